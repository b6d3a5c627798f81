"""Exact growth rates: spectral radii of a chain's block matrix and of a pattern's product."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from solvers.constant.pencil import merge_repeated
from solvers.kernels.radius import chain_radius, scaled_products
from solvers.kernels.threads import in_parallel
from solvers.switching.cells import Cells
from solvers.verdict import UNIT_TOLERANCE, Array

LARGEST_BY_SQUARING = 24
LARGEST_DENSE = 320


def block_matrix(blocks: Array, transition: Array) -> Array:
    """[p_ij K_i]."""
    size = blocks.shape[0] * blocks.shape[1]
    return np.einsum("ij,iab->iajb", transition, blocks).reshape(size, size)


def spectral_radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0))


def first_moment_radius(cells: Cells) -> Array:
    """ρ([p_ij K_i]) in each cell."""
    size = cells.matrices.shape[1] * cells.matrices.shape[2]
    if size > LARGEST_BY_SQUARING:
        return np.array([spectral_radius(block_matrix(*cells.at(c))) for c in range(len(cells))])
    radius = np.zeros(len(cells))
    blocks, chains = np.ascontiguousarray(cells.matrices), np.ascontiguousarray(cells.chains)

    def work(start: int, stop: int) -> None:
        part = slice(start, stop)
        chain_radius(blocks, chains, cells.matrix_of[part], cells.chain_of[part], radius[part])

    in_parallel(work, len(cells), size**3 / 400)
    return radius


def symmetric_square(matrices: Array) -> Array:
    """X ↦ K X Kᵀ on the upper triangle of symmetric X. It has the spectral radius of K⊗K."""
    rows, columns = np.triu_indices(matrices.shape[-1])
    a, b = rows[:, None], columns[:, None]
    straight = matrices[..., a, rows] * matrices[..., b, columns]
    return straight + (rows != columns) * matrices[..., a, columns] * matrices[..., b, rows]


def second_moment_radius(cells: Cells) -> Array:
    """ρ([p_ij K_i⊗K_i]) in each cell."""
    regimes, size = cells.matrices.shape[1:3]
    if regimes * size * (size + 1) // 2 <= LARGEST_DENSE:
        return first_moment_radius(replace(cells, matrices=symmetric_square(cells.matrices)))
    return np.array([_large_second_moment(*cells.at(c)) for c in range(len(cells))])


def _large_second_moment(matrices: Array, transition: Array) -> float:
    """Arnoldi on the map itself, whose matrix would not fit. NaN if it does not converge."""

    def step(flat: Array) -> Array:
        mean = np.tensordot(transition, flat.reshape(matrices.shape), 1)
        return (matrices @ mean @ matrices.swapaxes(1, 2)).ravel()

    start = probe = np.tile(np.eye(matrices.shape[1]).ravel(), len(matrices))
    for _ in range(matrices.shape[1]):
        probe = step(probe)
        if not probe.any():
            return 0.0
        probe /= np.abs(probe).max()
    operator = LinearOperator((start.size, start.size), step, dtype=float)
    try:
        # The map is positive, so its spectral radius is also its rightmost eigenvalue.
        values = eigs(operator, 1, which="LR", v0=start, ncv=40, tol=1e-11, maxiter=200)[0]
    except ArpackError:
        return np.nan
    return float(abs(values[0]))


def pattern_growth(matrices: Array, order: Array) -> Array:
    """(1/p) log ρ(M[order[0]] ⋯ M[order[p - 1]]) for each stack of matrices[c]."""
    count, size = len(matrices), matrices.shape[-1]
    product, log_scale = np.empty((count, size, size)), np.empty(count)
    scaled_products(np.ascontiguousarray(matrices), np.array(order, np.int64), product, log_scale)
    index = np.arange(count)
    radius = first_moment_radius(Cells(product[:, None], np.ones((1, 1, 1)), index, 0 * index))
    with np.errstate(divide="ignore"):
        growth = np.log(radius) + log_scale
    # Rounding moves a repeated unit root by more than the tolerance for unit roots.
    for cell in np.flatnonzero((growth > UNIT_TOLERANCE) & (growth < 1e-3)):
        roots = np.linalg.eigvals(product[cell]) * np.exp(log_scale[cell]) + 0j
        growth[cell] = np.log(np.abs(merge_repeated(roots, 1.0, False)).max())
    return growth / len(order)
