"""`/model`: a model of one's own, as equations or matrices, and the smallest cases."""

import numpy as np

from callbacks import judging, model_pictures, scripts, sidebar
from callbacks.pages import matrices, small_cases
from callbacks.texts import OWN
from callbacks.view import View
from layouts.controls import fold, group, number_text, segments, table, text_area, text_box
from layouts.equations import MOST_ROWS, matrix_table, remark, root_table
from layouts.screen import Content, Screen
from layouts.verdicts import bullet_list
from solvers.models.model import Model
from solvers.models.solution import Solution

QUESTION = "And my own model?"


def controls(view: View) -> list[Content]:
    if view["input"] == "matrices":
        return matrices.controls(view)
    if view["input"] != "equations":
        return [*small_cases.controls(view), sidebar.dock(view)]
    shown = []
    if isinstance(view.source, Model) and len(view.model.variables) > 3:
        shown = [
            group(
                None,
                [
                    text_box(
                        "variables_shown",
                        view["variables_shown"],
                        ", ".join(model_pictures.shown_variables(view)),
                    )
                ],
            )
        ]
    chooser, *rest = sidebar.model_controls(view, presets=False)
    return [chooser, *shown, *rest, sidebar.dock(view, can_pin=True)]


def editor(view: View) -> list[Content]:
    chooser = segments("input", view["input"], clears=["tab"])
    if view["input"] == "equations":
        return [
            chooser,
            text_area(
                "source",
                view.texts.get("source", "") if view["model"] == OWN else view.model.text,
                "Open a .mod file",
                "source",
            ),
        ]
    return [chooser, *(matrices.editor(view) if view["input"] == "matrices" else ())]


def _solution_fold(view: View, solution: Solution) -> Content:
    model, dynamics, impact = view.model, solution.dynamics, solution.impact
    if dynamics is None or impact is None:
        return None
    linear, count = model.compiled.linear, len(model.variables)
    states = [
        f"{name}({date - 1})" for name, date in zip(linear.variables, linear.dates, strict=True)
    ]
    states += [f"forecast {k + 1}" for k in range(dynamics.shape[1] - len(states))]
    used, parts = np.flatnonzero(np.abs(dynamics).max(axis=(0, 1)) > 1e-12), []
    for k in range(min(len(dynamics), 9)):
        when = (
            ""
            if len(dynamics) == 1
            else (
                f" in regime {k + 1}"
                if view["regimes"] == "markov"
                else f" in period {k + 1} of the pattern"
            )
        )
        values = np.hstack([dynamics[k][:count, used], impact[k][:count]])
        parts.append(
            matrix_table(
                f"Each variable{when}, from last period's states and today's shocks",
                values,
                model.variables,
                [*(states[j] for j in used), *model.shocks],
            )
        )
    if model.compiled.nonlinear and (steady := solution.steady_state):
        parts.append(
            table(
                ["", "Steady state"],
                [[name, number_text(value, 6)] for name, value in list(steady.items())[:MOST_ROWS]],
                "Steady state",
            )
        )
    return fold(
        "solution",
        "The solution" if solution.verdict == "determinate" else "One solution of many",
        parts,
    )


def _folds(view: View, solution: Solution) -> list[Content]:
    skipped, roots = view.model.skipped, []
    for index in sorted(view.in_play):
        roots += ([remark(f"Regime {index + 1} on its own")] if view.switches else []) + [
            root_table(solution.frozen(index + 1).diagnosis.roots)
        ]
    lines = bullet_list(
        [*skipped[:200], *([f"and {len(skipped) - 200} more"] if len(skipped) > 200 else [])]
    )
    return [
        _solution_fold(view, solution),
        fold("roots", "Roots, and the variables they move", roots),
        model_pictures.equations_fold(view, solution),
        fold("skipped", f"Skipped lines ({len(skipped)})", lines) if skipped else None,
    ]


def screen(view: View) -> Screen:
    if view["input"] != "equations":
        return matrices.screen(view) if view["input"] == "matrices" else small_cases.screen(view)
    model, solution = view.model, judging.solve(view)
    lines = ["figure = go.Figure()"]
    if model.shocks:
        lines += [
            "if solution.dynamics is not None:",
            (
                f"    response = solution.impulse_response({view['shock'] or model.shocks[0]!r},"
                f" {model_pictures.PERIODS})"
            ),
            (
                "    figure.add_traces([go.Scatter(y=response[name], name=name) for name in"
                f" {model_pictures.shown_variables(view)!r}])"
            ),
        ]
    return Screen(
        judging.verdict_box(view, solution, False, *solution.hints[:6]),
        None,
        lambda: scripts.model_script(view, *lines),
        lambda: [
            model_pictures.roots_picture(view, solution),
            model_pictures.paths_picture(view, solution),
        ],
        lambda: _folds(view, solution),
    )
