"""The equations half of `/model`."""

import numpy as np

from callbacks.exports import scripts
from callbacks.pages.page import Screen
from callbacks.panels import responses, sidebar
from callbacks.panels.equations import equations_fold, written_fold
from callbacks.panels.roots import roots
from callbacks.panels.verdict import solve, verdict_box
from callbacks.state.text_fields import SOURCE, TEXTS
from callbacks.state.view import View
from layouts.controls import fold, group, number_text, table, text_area
from layouts.equations import MOST_ROWS, matrix_table, remark, root_table
from layouts.figures.solutions import MOST_SHOWN
from layouts.screen import Content
from layouts.verdicts import bullet_list
from solvers import Verdict
from solvers.models import limits
from solvers.models.solution import Solution

MOST_HINTS, MOST_SKIPPED = 6, 200
NEGLIGIBLE = 1e-12


def controls(view: View) -> list[Content]:
    chooser, *rest = sidebar.model_controls(view, presets=False)
    if view.has_model and len(view.model.variables) > MOST_SHOWN:
        box = View.variables_shown.control(
            view, placeholder=", ".join(responses.shown_variables(view))
        )
        rest.insert(0, group(None, [box]))
    return [chooser, *rest, sidebar.dock(view, can_pin=True)]


def editor(view: View) -> list[Content]:
    text = view.texts.get(SOURCE, "") if view.is_own else view.model.text
    return [text_area(TEXTS[SOURCE], text, "Open a .mod file", "source")]


def _when(view: View, state: int, states: int) -> str:
    if states == 1:
        return ""
    return f" in regime {state + 1}" if view.at_random else f" in period {state + 1} of the pattern"


def _solution_fold(view: View, solution: Solution) -> Content:
    model, dynamics, impact = view.model, solution.dynamics, solution.impact
    if dynamics is None or impact is None:
        return None
    linear, count = model.compiled.linear, len(model.variables)
    states = [
        f"{name}({date - 1})" for name, date in zip(linear.variables, linear.dates, strict=True)
    ]
    states += [f"forecast {k + 1}" for k in range(dynamics.shape[1] - len(states))]
    used = np.flatnonzero(np.abs(dynamics).max(axis=(0, 1)) > NEGLIGIBLE)
    parts = [
        matrix_table(
            f"Each variable{_when(view, k, len(dynamics))},"
            " from last period's states and today's shocks",
            np.hstack([dynamics[k][:count, used], impact[k][:count]]),
            model.variables,
            [*(states[j] for j in used), *model.shocks],
        )
        for k in range(min(len(dynamics), limits.REGIMES))
    ]
    if model.compiled.nonlinear and (steady := solution.steady_state):
        rows = [[name, number_text(value, 6)] for name, value in list(steady.items())[:MOST_ROWS]]
        parts.append(table(["", "Steady state"], rows, "Steady state"))
    unique = solution.verdict == Verdict.determinate
    return fold("solution", "The solution" if unique else "One solution of many", parts)


def _folds(view: View, solution: Solution) -> list[Content]:
    skipped, tables = view.model.skipped, []
    for regime in view.in_play:
        if view.switches:
            tables.append(remark(f"Regime {regime + 1} on its own"))
        tables.append(root_table(solution.frozen(regime + 1).diagnosis.roots))
    lines = list(skipped[:MOST_SKIPPED])
    if len(skipped) > MOST_SKIPPED:
        lines.append(f"and {len(skipped) - MOST_SKIPPED} more")
    return [
        _solution_fold(view, solution),
        fold("roots", "Roots, and the variables they move", tables),
        written_fold(view),
        equations_fold(view, solution.system),
        fold("skipped", f"Skipped lines ({len(skipped)})", bullet_list(lines)) if skipped else None,
    ]


def _script(view: View) -> str:
    if not view.model.shocks or solve(view).dynamics is None:
        return scripts.model_script(view, scripts.PLOT_ROOTS)
    shock, names = responses.chosen_shock(view), responses.shown_variables(view)
    return scripts.model_script(view, f"figure = saddlepath.plot(solution, {shock!r}, {names!r})")


def screen(view: View) -> Screen:
    solution = solve(view)
    return Screen(
        view,
        verdict_box(view, solution, *solution.hints[:MOST_HINTS]),
        [None, roots, responses.responses],
        lambda: _script(view),
        lambda: _folds(view, solution),
    )
