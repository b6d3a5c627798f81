"""Roots, responses and equations of the current model, which several pages show."""

from collections.abc import Mapping

import numpy as np

from callbacks.judging import solve
from callbacks.view import View
from layouts import equations
from layouts.controls import draw_again, field_slider, fold, select
from layouts.fields import GLOSSARY
from layouts.figures.base import DASHES, regime_colour
from layouts.figures.roots import root_plane
from layouts.figures.series import Series, panels
from layouts.screen import Content, Picture
from solvers import ModelError, Verdict
from solvers.errors import listing
from solvers.models.linearise import LEAD, SHOCK
from solvers.models.model import Model
from solvers.models.solution import Solution
from solvers.switching import reduce_singular
from solvers.verdict import Array

PERIODS, SIMULATED = 21, 120
EXPLODED = "This path explodes, so it is cut short."


def regime_names(view: View) -> dict[int, str]:
    return (
        {index: f"Regime {index + 1}" for index in sorted(view.in_play)}
        if len(view.in_play) > 1
        else {}
    )


def shown_variables(view: View) -> list[str]:
    model = view.model
    chosen = view["variables_shown"].replace(",", " ").split()
    return (
        chosen
        or model.compiled.description.shown
        or list(
            dict.fromkeys(
                name for name in (*model.core, *model.variables) if name in model.variables
            )
        )
    )[:3]


def title_of(model: Model, name: str) -> str:
    label = model.labels.get(name)
    return (label.words or label.symbol) if label else name


def roots_picture(view: View, solution: Solution) -> Picture:
    """Stable roots of the shock processes decide nothing, and are left out."""
    compiled = view.model.compiled
    exogenous = (
        {compiled.linear.variables[k] for k in compiled.exogenous.block.variables}
        - set(view.model.core)
        if view.model.core
        else set()
    )
    groups = {}
    for index in sorted(view.in_play):
        roots = [
            root.value
            for root in solution.frozen(index + 1).diagnosis.roots
            if not (root.stable and root.variables and root.variables[0] in exogenous)
        ]
        groups[f"Regime {index + 1}" if view.switches else "roots"] = (
            index if view.switches else None,
            np.array(roots, complex),
        )
    return Picture(
        "Roots, if each regime lasted" if len(groups) > 1 else "Roots",
        root_plane(groups),
        help=GLOSSARY["root"] + " Arrows on the rim stand for larger roots.",
    )


def _responses(view: View, solution: Solution, shock: str) -> tuple[list[Series], Array | None]:
    names, order = shown_variables(view), view.order

    def paths(source: Solution, regime: int | None) -> list[Array]:
        response = source.impulse_response(shock, PERIODS, regime)
        return [response[name] for name in names]

    series = []
    if view.pinned:
        try:
            pinned = solve(view.pinned)
            regimes = sorted(view.pinned.in_play) if view.pinned["regimes"] == "markov" else [None]
            series = [
                Series(
                    "Pinned", paths(pinned, None if index is None else index + 1), "@ghost", width=4
                )
                for index in regimes
            ]
        except ModelError:
            pass  # a pinned setting with no solution has no ghost
    if order is None:
        return (
            series
            + [
                Series(name, paths(solution, index + 1), regime_colour(index), DASHES[index % 4])
                for index, name in regime_names(view).items()
            ],
            None,
        )
    return [*series, Series("Now", paths(solution, None))], (
        np.resize(order, PERIODS) if len(set(order)) > 1 else None
    )


def paths_picture(view: View, solution: Solution) -> Picture:
    model = view.model
    if not model.shocks:
        return Picture("Responses", None, "The model has no shocks.")
    tabs = {"responses": "Responses", "simulation": "Simulation"} | (
        {"announced": "Announced spell"} if view.switches else {}
    )
    tab, shock = (
        view["tab"] if view["tab"] in tabs else "responses",
        view["shock"] or model.shocks[0],
    )
    shocks = {name: f"to {title_of(model, name)}"[:32] for name in model.shocks}
    tools = [
        select("tab", tab, tabs),
        draw_again(view["seed"]) if tab == "simulation" else select("shock", shock, shocks),
    ]
    names = shown_variables(view)
    titles = [title_of(model, name) for name in names]
    note: Content = "One solution of many." if solution.verdict == Verdict.indeterminate else None
    try:
        if tab == "simulation":
            regimes, paths = solution.simulate(SIMULATED, view["seed"])
            figure = panels(
                titles,
                [Series("Simulation", [paths[name] for name in names], width=1.3)],
                regimes - 1 if regime_names(view) else None,
                regime_names(view),
            )
            note = EXPLODED if len(regimes) < SIMULATED else note
        elif tab == "announced":
            length = view["spell"]
            paths = solution.announced_spell(shock, length, max(10, length + 4))
            figure = panels(
                titles,
                [Series("Announced", [paths[name] for name in names])],
                np.ones(length, int),
                across=True,
            )
            note = field_slider("spell", length)
        else:
            series, shading = _responses(view, solution, shock)
            figure = panels(
                titles,
                series,
                shading,
                regime_names(view) if shading is not None else None,
                across=True,
            )
    except ModelError as error:
        return Picture(tabs[tab], None, str(error), tools)
    return Picture(tabs[tab], figure, note, tools, GLOSSARY["response"])


def _terms(
    view: View, solution: Solution, regime: int, row: int
) -> tuple[list[equations.Term], int | None]:
    model, linear = view.model, view.model.compiled.linear
    system, description = solution.system, model.compiled.description
    matrices = system.current, system.lead, system.lag, system.shock
    left = [
        key[1:]
        for key in description.graph.keys_below(description.equations[row].left)
        if key[0] == "variable"
    ]
    terms: list[equations.Term] = []
    subject = None
    exogenous = model.compiled.exogenous.block.variables
    here = np.flatnonzero(linear.rows == row)
    for slot, column in sorted(
        zip(linear.slots[here].tolist(), linear.columns[here].tolist(), strict=True),
        key=lambda entry: (entry[0] == SHOCK, entry[1] in exogenous, entry[0] != LEAD, entry[0]),
    ):
        name, date = (
            (model.shocks[column], 0)
            if slot == SHOCK
            else (linear.variables[column], linear.dates[column] + (0, 1, -1)[slot])
        )
        if coefficient := float(matrices[slot][regime, row, column]):
            if subject is None and date == 0 and (name, 0) in left:
                subject = len(terms)
            terms.append(
                (coefficient, model.labels[name].symbol if name in model.labels else name, date)
            )
    return terms, subject


def _core_sentence(view: View, solution: Solution) -> str:
    model = view.model
    if not model.core:
        return "Nothing looks forward, so only the stability of the past matters."
    sentence = (
        "Without shock processes and static variables, the verdict rests on"
        f" {listing(dict.fromkeys(title_of(model, name) for name in model.core), 6)}."
    )
    if not model.lagged and len(model.variables) <= 30:
        try:
            reduced = reduce_singular(solution.system.lead, -solution.system.current)
        except ModelError:
            return sentence
        sentence += (
            f" The lead matrix is singular, with index {reduced.index}."
            if reduced.index > 0
            else ""
        )
    return sentence


def equations_fold(view: View, solution: Solution) -> Content:
    model, lines = view.model, []
    for row, described in enumerate(model.compiled.description.equations[: equations.MOST_ROWS]):
        versions: Mapping[int, tuple[list[equations.Term], int | None]] = {
            index: _terms(view, solution, index, row) for index in sorted(view.in_play)
        }
        name = (
            described.name.rpartition(" (")[0].strip("'") if described.name.startswith("'") else ""
        )
        first = next(iter(versions.values()))
        if all(version == first for version in versions.values()):
            lines.append(equations.equation(*first, name))
        else:
            lines += [
                equations.equation(*version, ", ".join(filter(None, [name, f"regime {index + 1}"])))
                for index, version in versions.items()
            ]
    remarks = []
    if model.compiled.nonlinear:
        distance = "log distance" if model.compiled.description.loglinear else "distance"
        remarks.append(f"Linearised: each variable is its {distance} from the steady state.")
    remarks += (
        [f"The first {equations.MOST_ROWS} of {len(model.variables)} equations."]
        if len(model.variables) > equations.MOST_ROWS
        else []
    )
    return fold(
        "equations",
        "The equations, with these numbers",
        [*lines, equations.remark(" ".join([*remarks, _core_sentence(view, solution)]))],
    )
