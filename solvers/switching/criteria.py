"""Determinacy of E_t x_{t+1} = A_{s_t} x_t when nothing is predetermined.

With F = A⁻¹ and m(q) = -lim (1/qt) log E‖F_{s_1} ⋯ F_{s_t}‖^q, the margins are m(0) for
`lyapunov`, m(1) for `bounded`, m(2) for `mean_square`, m(q) for `moment`, and -log ρ([p_ij F_i])
for `long_run_taylor`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.errors import ModelError, unknown
from solvers.kernels.linear import solve_each
from solvers.switching.cells import Cells
from solvers.switching.chains import closed_classes
from solvers.switching.growth import POINT, Effort, Estimate, mean_square_growth, moment_growth
from solvers.switching.radii import first_moment_radius
from solvers.verdict import RULED_OUT, VERDICTS, Array, Verdict, classify

CRITERIA = ("lyapunov", "bounded", "mean_square", "long_run_taylor")
SMALLEST_Q, LARGEST_Q = 0.01, 4.0


@dataclass(frozen=True)
class Determinacy:
    """`margin` is a growth rate per period, positive where the criterion holds, within ±`error`."""

    verdict: Verdict
    margin: float
    error: float
    criterion: str
    reason: str


def check_criterion(criterion: str, q: float | None, size: int) -> None:
    if not isinstance(criterion, str) or criterion not in (*CRITERIA, "moment"):
        raise unknown("criterion", criterion, (*CRITERIA, "moment"))
    if criterion != "moment":
        if q is not None:
            raise ModelError(f"q is {q}, but only criterion='moment' takes a q.", "q")
        return
    if checks.number(q, "q") != 0 and not SMALLEST_Q <= checks.number(q, "q") <= LARGEST_Q:
        raise ModelError(f"q is {q}; give 0 or a value from {SMALLEST_Q} to {LARGEST_Q:g}.", "q")
    if size > 2 and q not in (0, 1, 2):
        raise ModelError(
            f"m(q) for any q needs at most two forward-looking variables, and there are {size}. "
            "Use q = 0, 1 or 2.",
            "criterion",
        )


def solve_stack(left: Array, right: Array) -> Array:
    """left⁻¹ right for stacks of small matrices; infinite where `left` is exactly singular."""
    size = left.shape[-1]
    rows = np.concatenate([left, right], axis=-1)
    weakest = np.empty(left.shape[:-2])
    solve_each(rows.reshape(weakest.size, *rows.shape[-2:]), weakest.reshape(-1))
    return np.where(weakest[..., None, None] > 0, rows[..., size:], np.inf)


def forward_margin(cells: Cells, criterion: str, q: float | None, effort: Effort) -> Estimate:
    """The margin and its error in each cell, whose matrices are the F_i.

    An infinite F is a zero root.
    """
    margin, error = np.full(len(cells), -np.inf), np.zeros(len(cells))
    power = {"lyapunov": 0.0, "bounded": 1.0, "mean_square": 2.0}.get(criterion, q)
    singular = ~checks.finite_items(cells.matrices, 2)
    chosen = np.arange(len(cells))
    if singular.any():
        fatal = singular[cells.matrix_of]
        if power == 0:  # only regimes that recur count
            for cell in np.flatnonzero(
                fatal.any(axis=1) & (cells.chains == 0).any(axis=(1, 2))[cells.chain_of]
            ):
                fatal[cell] &= np.isin(
                    np.arange(fatal.shape[1]),
                    np.concatenate(closed_classes(cells.at(int(cell))[1])),
                )
        chosen = np.flatnonzero(~fatal.any(axis=1))
        if not chosen.size:
            return margin, error
        finite = np.where(singular[..., None, None], 0, cells.matrices)
        cells = Cells(finite, cells.chains, cells.matrix_of, cells.chain_of).take(chosen)
    if power is None:
        with np.errstate(divide="ignore"):
            margin[chosen] = -np.log(first_moment_radius(cells))
    elif criterion == "mean_square" or (power == 2 and cells.matrices.shape[-1] > 2):
        margin[chosen] = -mean_square_growth(cells)
    else:
        growth, error[chosen] = moment_growth(cells, power, effort)
        margin[chosen] = -growth
    return margin, error


def judge(margin: float, error: float, criterion: str, transition: Array) -> Determinacy:
    verdict = VERDICTS[classify([margin], error)[0]]
    size = f"{margin:.4g}" + (f" ± {error:.1g}" if error else "")
    reason = {
        Verdict.determinate: f"The {criterion} margin is {size}: {RULED_OUT[criterion]}.",
        Verdict.indeterminate: f"The {criterion} margin is {size}: other solutions stay stable.",
        Verdict.undecided: f"The {criterion} margin is {size}, which cannot be told from zero.",
    }[verdict]
    if len(closed_classes(transition)) > 1:
        reason += " The long run depends on the first regime, so this is the worst case."
    return Determinacy(verdict, float(margin), float(error), criterion, reason)


def determinacy(
    matrices: ArrayLike,
    transition: ArrayLike,
    criterion: str = "mean_square",
    q: float | None = None,
) -> Determinacy:
    """Is x = 0 the only stable solution of E_t x_{t+1} = matrices[s_t] x_t?"""
    stack = checks.matrix_stack(matrices)
    chain = checks.transition_matrix(transition, len(stack))
    check_criterion(criterion, q, stack.shape[1])
    inverses = solve_stack(stack, np.broadcast_to(np.eye(stack.shape[1]), stack.shape))
    margin, error = forward_margin(Cells.single(inverses, chain), criterion, q, POINT)
    return judge(margin[0], error[0], criterion, chain)
