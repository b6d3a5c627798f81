"""How far a solution is from satisfying its equations, in the model's own units."""

from collections.abc import Sequence

import numpy as np

from solvers.verdict import Array

GOOD = 1e-7  # no other route is tried
USABLE = 1e-4  # above this an answer is withheld; between the two it comes with a warning
# A variable that should not move at all shows rounding noise. Each counts as moving by at least
# this share of the largest response, so that noise is not judged against noise.
FLOOR = 1e-4
ROUNDING = 1e-13


def without_noise(values: Array, sizes: Array | None = None) -> Array:
    """Exact zeros in place of rounding noise beside `sizes`, by default each column's largest.

    In a variable with large units such noise would dwarf the true responses of the others.
    """
    sizes = np.abs(values).max(axis=0, initial=0) if sizes is None else sizes
    return np.where(np.abs(values) < ROUNDING * sizes, 0.0, values)


def misfit(products: Sequence[tuple[Array, Array]], forcing: Array | float = 0.0, scale: Array | float = 0.0) -> float:
    """The largest entry of Σ matrix·values + forcing, relative to the terms that make it up.

    Each column is one experiment, such as one shock, and its largest response is at least `scale`.
    The result is infinite if a term is.
    """
    with np.errstate(all="ignore"):
        gap = forcing + sum(matrix @ values for matrix, values in products)
        terms = np.abs(forcing) + sum(np.abs(matrix) @ np.abs(values) for matrix, values in products)
        weights = sum(np.abs(matrix).sum(axis=1, keepdims=True) for matrix, _ in products)
        pushes = np.where(weights > 0, np.abs(forcing) / weights, 0)
        moves = [np.broadcast_to(pushes, gap.shape), *(np.abs(values) for _, values in products)]
        largest = np.maximum(scale, np.vstack(moves).max(axis=0, initial=0))
        shares = np.where(gap == 0, 0, np.abs(gap) / (terms + FLOOR * weights * largest))
    return float(np.nan_to_num(shares, nan=np.inf, posinf=np.inf).max(initial=0))


def accuracy_warnings(worst: float) -> tuple[str, ...]:
    """What to tell the user about a solution whose misfit is `worst`."""
    if worst <= GOOD:
        return ()
    if worst <= USABLE:
        return (
            f"The solution satisfies the equations only to about {worst:.0e} of their terms."
            " Measuring the variables in units of similar size may help.",
        )
    return (
        "No solution that was found satisfies the equations, so no responses are given and the"
        " verdict is in doubt. Measuring the variables in units of similar size may help.",
    )
