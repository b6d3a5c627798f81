"""Margins of a constant model with lags, from the roots on either side of the split."""

import numpy as np

from solvers.constant.linear_model import solve_constant
from solvers.kernels.roots import count_roots
from solvers.kernels.threads import in_parallel
from solvers.models.compiled import Part
from solvers.models.structure import Block
from solvers.verdict import UNIT_TOLERANCE, Array, Verdict


def margins_by_roots(part: Part, cores: Array, regime: int) -> tuple[Array, Array]:
    """Uniqueness and existence: log of the first root that must be unstable, and -log of the last
    that must be stable.
    """
    block, cores = part.block, np.ascontiguousarray(cores)
    width = block.lagged + len(block.leading)
    moduli, sure = np.full((len(cores), width), np.nan), np.zeros(len(cores), bool)

    def count(start: int, stop: int) -> None:
        piece = slice(start, stop)
        count_roots(cores[piece], block.lagged, block.leading, moduli[piece], sure[piece])

    if not block.irregular:
        in_parallel(count, len(cores), width**2 / 10 + width**3 / 400)
    explosive = np.zeros(len(cores))
    for cell in np.flatnonzero(~sure):
        moduli[cell], explosive[cell] = _by_qz(block, cores[cell])
    inner, outer = _either_side(moduli, block.lagged, np.zeros(len(cores), int))
    on_the_edge = _is_unit(inner) | _is_unit(outer)
    if on_the_edge.any():
        levels = np.minimum(_is_unit(moduli).sum(axis=1), part.levels[regime])
        inner, outer = _either_side(moduli, block.lagged, levels)
    with np.errstate(divide="ignore"):
        return np.log(outer), -np.log(np.maximum(inner, explosive))


def _is_unit(moduli: Array) -> Array:
    return np.abs(moduli - 1) <= UNIT_TOLERANCE


def _either_side(moduli: Array, lagged: int, levels: Array) -> tuple[Array, Array]:
    """The moduli around the split, once each cell has given `levels` unit roots to as many states.

    Such a root never crosses the circle, so it says nothing about how near a frontier is.
    """
    unit = _is_unit(moduli)
    given_away = unit & (unit.cumsum(axis=1) <= levels[:, None])
    ends = (np.zeros(len(moduli)), np.where(given_away, 0, moduli), np.full(len(moduli), np.inf))
    ranked = np.sort(np.column_stack(ends), axis=1)
    failed = np.isnan(moduli).any(axis=1)
    return np.where(failed, np.nan, ranked[:, lagged]), np.where(
        failed, np.nan, ranked[:, lagged + 1]
    )


def _by_qz(block: Block, core: Array) -> tuple[Array | float, float]:
    """The moduli, and the largest one at fault if there is no stable solution."""
    size = len(block.variables)
    current, lead, lag = np.hsplit(core, [size, 2 * size])
    lag = np.pad(lag, ((0, 0), (0, size - block.lagged)))
    solution = solve_constant(
        lead, current, lag, lag[:, :0], None, block.leading, np.arange(block.lagged)
    )
    if solution.verdict == Verdict.undecided:
        return np.nan, 0.0
    explosive = 0.0
    if solution.verdict == Verdict.no_stable_solution:
        explosive = max(abs(root.value) for root in solution.diagnosis.roots if root.at_fault)
    return np.abs(solution.eigenvalues), explosive
