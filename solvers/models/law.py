"""A case's law of motion, checked against the model's own equations."""

from dataclasses import dataclass

import numpy as np

from solvers.errors import ModelError
from solvers.misfit import GOOD, USABLE, accuracy_warnings
from solvers.models.case import Case
from solvers.models.compiled import System
from solvers.models.judgement import Judgement
from solvers.models.linearise import LAG, LEAD
from solvers.models.responses import minimal_state
from solvers.switching.history import least_squares
from solvers.switching.lagged import law_misfit
from solvers.verdict import UNIT_TOLERANCE, Array, Verdict
from solvers.work import BLOCKED_OPERATIONS, spend

REFINEMENTS = 200


class Withheld(ModelError):
    """A solution was computed, but it does not satisfy the equations."""


@dataclass(frozen=True)
class Law:
    """x_t = dynamics[s] x_{t-1} + impact[s] e_t in each state s of a case."""

    dynamics: Array
    impact: Array
    warnings: tuple[str, ...] = ()


def law_of(case: Case, judgement: Judgement) -> Law:
    """Raises ModelError, with the reason, if there is none to give."""
    if judgement.verdict == Verdict.no_stable_solution or np.isnan(judgement.margin):
        raise ModelError(f"There is no stable solution to follow. {judgement.reason}")
    unique = judgement.verdict == Verdict.determinate
    if case.question.constant and (unique or case.model.core.block.lagged):
        return frozen_law(case, int(case.states[0]))
    system = case.system.during(case.states)
    if _needs_history(case):
        return history_law(case)
    omega, impact = minimal_state(case.model, system, case.transition, _core_omega(case))
    return _checked(system, case.transition, omega, impact)


def _needs_history(case: Case) -> bool:
    lagged = case.question.order is None and case.model.core.block.lagged
    return bool(lagged and case.core_solution.history_growth[0] <= UNIT_TOLERANCE)


def history_law(case: Case) -> Law:
    """The solution of least variance. Its last entries keep account of the history of regimes."""
    system, (rows, units), bound = (
        case.system,
        case.model.scales,
        case.model.description.growth_bound,
    )
    size, leading = len(units), case.model.linear.having(LEAD)
    packed = np.concatenate([system.current, bound * system.lead, system.lag / bound], axis=2)
    scaled = rows[:, None] * packed * np.tile(units, 3)
    found = least_squares(
        scaled[None], np.array([case.transition]), (rows[:, None] * system.shock)[None]
    )
    if not found.growth[0] <= UNIT_TOLERANCE:
        raise ModelError(
            "The solution that depends on history could not be built for all variables."
        )
    kept, back = np.r_[:size, size + leading], np.r_[units, units[leading]]
    dynamics = bound * back[:, None] * found.dynamics[0][:, kept[:, None], kept] / back
    return Law(dynamics, back[:, None] * found.impact[0][:, kept])


def frozen_law(case: Case, regime: int) -> Law:
    """The law if `regime` lasted for ever. Under indeterminacy expectations are states too."""
    sims, linear = case.frozen(regime), case.model.linear
    size, shocks = len(linear.variables), len(case.model.description.shocks)
    if sims.dynamics is None or sims.impact is None:
        if sims.exists:
            raise Withheld(sims.warnings[0])
        raise ModelError(f"There is no stable solution to follow. {sims.reason}")
    if not sims.unique:
        return Law(sims.dynamics[None], sims.impact[None, :, :shocks], sims.warnings)
    omega = np.zeros((size, size))
    omega[:, linear.having(LAG)] = sims.impact[:size, shocks:]
    return Law(omega[None], sims.impact[None, :size, :shocks], sims.warnings)


def _core_omega(case: Case) -> Array:
    model, block = case.model, case.model.core.block
    if not block.lagged:
        return np.zeros((len(case.states), len(block.variables), 0))
    solved = case.core_solution
    if not solved.stable[0]:
        raise ModelError(
            "No solution with a finite variance was found that depends on last period's variables"
            " alone, so there is no simplest one to follow."
        )
    units = model.scales[1][block.variables]
    return model.description.growth_bound * units[:, None] * solved.omega[0] / units[: block.lagged]


def _checked(system: System, chain: Array, omega: Array, impact: Array) -> Law:
    """Refine by Ω ← -(current + lead·EΩ)⁻¹ lag, in the model's own units, until it passes."""
    matrices = system.lead, system.current, system.lag, system.shock
    worst = law_misfit(*matrices, chain, omega, impact)
    best, size = (omega, impact), omega.shape[1]
    for _ in range(REFINEMENTS):
        if worst <= GOOD:
            break
        spend(len(chain) * (100 + 30 * size**3 / BLOCKED_OPERATIONS))
        today = system.current + system.lead @ np.tensordot(chain, omega, 1)
        try:
            omega, impact = (np.linalg.solve(today, -push) for push in (system.lag, system.shock))
        except np.linalg.LinAlgError:
            break
        if (found := law_misfit(*matrices, chain, omega, impact)) < worst:
            worst, best = found, (omega, impact)
    if worst > USABLE:
        raise Withheld(accuracy_warnings(worst)[0])
    return Law(*best, accuracy_warnings(worst))
