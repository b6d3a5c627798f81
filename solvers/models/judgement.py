"""The verdict on a case, with its margin and its reason."""

from dataclasses import dataclass

import numpy as np

from solvers.constant.sims import SimsSolution
from solvers.models.case import Case
from solvers.switching.criteria import CRITERION_TABLE, judge
from solvers.switching.lagged import explain_radii
from solvers.switching.periodic_lags import pattern_margins
from solvers.verdict import UNIT_TOLERANCE, VERDICTS, Verdict

LARGEST_RECOUNT = 100  # states; up to here a point's margin comes from the same kernel as a map's


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    margin: float
    error: float = 0.0


def judge_case(case: Case) -> Judgement:
    if case.question.constant:
        return Judgement(case.first.verdict, case.first.reason, _margin_by_roots(case))
    margins = case.margins
    verdict = VERDICTS[margins.codes[0]]
    margin, error = float(margins.margin[0]), float(margins.error[0])
    return Judgement(verdict, _reason(case, verdict, margin, error), margin, error)


def radii(case: Case) -> tuple[float, float]:
    """The core's solution radius and sunspot radius."""
    block = case.model.core.block
    if case.question.order is not None and block.lagged:
        uniqueness, existence = pattern_margins(case.cores[None], block.leading, case.states)
        solution, sunspot = -existence, -uniqueness
    else:
        solution, sunspot = case.core_solution.solution_growth, case.core_solution.sunspot_growth
    return float(np.exp(2 * solution[0])), float(np.exp(2 * sunspot[0]))


def _margin_by_roots(case: Case) -> float:
    sims, block = case.first, case.model.core.block
    if sims.verdict == Verdict.undecided:
        return np.nan
    large = block.lagged + len(block.leading) > LARGEST_RECOUNT
    # A determinate model needs no second count: its smallest unstable root is the one.
    if not (large and sims.verdict == Verdict.determinate):
        margins = case.margins
        if VERDICTS[margins.codes[0]] == sims.verdict:
            return float(margins.margin[0])
    return _margin_from(sims, case.model.description.growth_bound)


def _margin_from(sims: SimsSolution, bound: float) -> float:
    """The margin by the whole model's roots."""
    roots = sims.diagnosis.roots
    with np.errstate(divide="ignore"):
        rates = np.log(np.abs(sims.eigenvalues) / bound)
    if sims.verdict == Verdict.determinate:
        return float(rates[[not root.stable for root in roots]].min(initial=np.inf))
    at_fault = rates[[root.at_fault for root in roots]]
    if sims.verdict == Verdict.indeterminate:
        return float(at_fault.min(initial=0))
    return float(-at_fault.max(initial=0))


def _reason(case: Case, verdict: Verdict, margin: float, error: float) -> str:
    lagged = case.model.core.block.lagged
    if case.margins.undefined[0]:
        return _singular(case, "In one regime the equations do not determine the static variables.")
    solution_radius, sunspot_radius = radii(case) if lagged else (0.0, 0.0)
    core_is_stable = np.log(max(solution_radius, 1)) <= 2 * UNIT_TOLERANCE
    if verdict == Verdict.no_stable_solution and (core_is_stable or np.isnan(solution_radius)):
        by_chain = case.question.order is None
        sense = CRITERION_TABLE[case.criterion].explodes if by_chain else "over the pattern"
        return f"An exogenous process explodes {sense}, at the rate {-margin:.4g} a period."
    if lagged and np.isnan(solution_radius) and case.question.order is not None:
        return _singular(case, "Over the pattern the equations repeat or contradict one another.")
    if lagged:
        return explain_radii(verdict, solution_radius, sunspot_radius)
    if np.isnan(margin):
        return (
            "It could not be told whether the exogenous processes are stable by the criterion"
            f" {case.criterion}."
        )
    return judge(margin, error, case.criterion, case.transition).reason


def _singular(case: Case, otherwise: str) -> str:
    """The reason of the first regime whose equations are singular."""
    frozen = (case.frozen(int(regime)) for regime in case.states)
    return next((sims.reason for sims in frozen if sims.verdict == Verdict.undecided), otherwise)
