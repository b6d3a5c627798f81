"""The verdict at the current point, for every page that shows the model."""

import math

from callbacks import links
from callbacks.caches import Cache
from callbacks.view import View
from layouts import verdicts
from layouts.screen import Content
from solvers import ModelError, Verdict, work
from solvers.models.linearise import LEAD
from solvers.models.margins import cell_cost
from solvers.models.solution import Solution
from solvers.switching.chains import closed_classes
from solvers.switching.criteria import CRITERIA
from solvers.switching.growth import CAPTION, DRAFT, SCREEN

MOST_WORK = 15 * work.SECOND  # for a whole request
TOO_MUCH = (
    "This is more work than one request may ask for. The command `saddlepath check` has no such"
    " limit."
)
MOST_SIZE = 1100  # variables, counting the forward-looking ones twice
MOST_COST = 2e6  # microseconds
WORTH_KEEPING = 30  # variables, counted in the same way
MOST_COMPARED = 8  # forward-looking variables; beyond that the other criteria take seconds
BYTES_AN_ENTRY = 400  # of a system matrix, with all that a solution derives from it
_SOLVED: Cache[Solution] = Cache(
    48, lambda solution: BYTES_AN_ENTRY * len(solution.transition) * solution.system.current[0].size
)


def solve(view: View, criterion: str | None = None) -> Solution:
    compiled = view.model.compiled
    effort = DRAFT if len(view.model.core) > MOST_COMPARED else SCREEN if view.draft else CAPTION
    question = view.question(effort, criterion)
    size = len(compiled.linear.variables) + len(compiled.linear.having(LEAD))
    if size**3 * len(view.in_play) > MOST_SIZE**3 or (
        not question.constant and cell_cost(compiled, question) > MOST_COST
    ):
        raise ModelError(TOO_MUCH)
    if size < WORTH_KEEPING:
        return Solution(compiled, view.parameters, question)
    # Each instalment of a slow map shows the same verdict beside it.
    key = links.digest(view.model.text), question, tuple(sorted(view.parameters.items()))
    return _SOLVED.find(key) or _SOLVED.keep(key, Solution(compiled, view.parameters, question))


def compared(view: View) -> list[str]:
    """The criteria that are shown side by side, strictest first."""
    if view["regimes"] != "markov" or view.model.lagged or len(view.model.core) > MOST_COMPARED:
        return []
    return [*CRITERIA[2::-1], CRITERIA[3]] + (["moment"] if view["criterion"] == "moment" else [])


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
    return verdicts.verdict_box(
        solution.verdict,
        solution.criterion,
        verdicts.with_margin(sentence, solution),
        verdicts.disagreement(results),
        *more,
        warnings=solution.warnings,
        q=view["q"],
        detail=verdicts.criteria_table(results, solution.criterion) if results else None,
    )
