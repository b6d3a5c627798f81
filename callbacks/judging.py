"""The verdict at the current point, for every page that shows the model."""

import math

from callbacks.view import View
from layouts import verdicts
from layouts.screen import Content
from solvers import Verdict
from solvers.models.solution import Solution
from solvers.switching.chains import closed_classes
from solvers.switching.criteria import CRITERIA
from solvers.switching.growth import CAPTION, DRAFT, SCREEN

MOST_COMPARED = 8  # forward-looking variables; beyond that the other criteria take seconds


def solve(view: View, criterion: str | None = None) -> Solution:
    effort = DRAFT if len(view.model.core) > MOST_COMPARED else SCREEN if view.draft else CAPTION
    return Solution(view.model.compiled, view.parameters, view.question(effort, criterion))


def compared(view: View) -> list[str]:
    """The criteria that are shown side by side, strictest first."""
    if view["regimes"] != "markov" or view.model.lagged or len(view.model.core) > MOST_COMPARED:
        return []
    return [*CRITERIA[2::-1], CRITERIA[3]] + ["moment"] * (view["criterion"] == "moment")


def verdict_box(view: View, solution: Solution, compare: bool = False, *more: Content) -> Content:
    forward = (
        solution.criterion != "roots"
        and not view.model.lagged
        and solution.verdict != Verdict.no_stable_solution
    )
    sentence = (
        verdicts.forward_sentence(solution.verdict, solution.criterion)
        if forward and not math.isnan(solution.margin)
        else solution.reason
    )
    if solution.criterion == "lyapunov" and len(closed_classes(solution.transition)) > 1:
        sentence += " The regimes never meet, so this is the worse of them."
    results = {
        name: solution if name == solution.criterion else solve(view, name)
        for name in compared(view)
        if compare
    }
    doubts = (
        f"The file gave {len(view.model.warnings)} warning(s); see the Model page."
        if view.model.warnings and view.path != "/model"
        else None
    )
    return verdicts.verdict_box(
        solution.verdict,
        solution.criterion,
        verdicts.with_margin(sentence, solution),
        verdicts.disagreement(results),
        *more,
        doubts,
        q=view["q"],
        detail=verdicts.criteria_table(results, solution.criterion) if results else None,
    )
