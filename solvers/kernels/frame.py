"""A basis in which a set of 2×2 matrices is as close to rotations as it can be."""

import numpy as np

from solvers.kernels.jit import kernel
from solvers.verdict import Array


@kernel
def balance_frames(matrices: Array) -> None:
    """Replace each cell's matrices B_i by S⁻¹ B_i S, with S making Σ ‖B_i‖² / |det B_i| small.

    Growth rates do not change, but the directions that matter spread over the whole circle, where
    an even grid resolves them. S alternates stretches along the axes and the diagonals.
    """
    for cell in range(len(matrices)):
        group = matrices[cell]
        for _ in range(8):
            upper = lower = 1e-300
            for i in range(len(group)):
                a, b, c, d = group[i, 0, 0], group[i, 0, 1], group[i, 1, 0], group[i, 1, 1]
                weight = 1 / (abs(a * d - b * c) + 1e-3 * (a * a + d * d + abs(b * c)) + 1e-200)
                upper += weight * b * b
                lower += weight * c * c
            stretch = min(max(np.sqrt(np.sqrt(lower / upper)), 1e-8), 1e8)
            for i in range(len(group)):
                a, d = group[i, 0, 0], group[i, 1, 1]
                b, c = group[i, 0, 1] * stretch, group[i, 1, 0] / stretch
                group[i, 0, 0], group[i, 0, 1] = (a + b + c + d) / 2, (b + d - a - c) / 2
                group[i, 1, 0], group[i, 1, 1] = (c + d - a - b) / 2, (a + d - b - c) / 2
