"""The matrices half of `/model`."""

from collections.abc import Mapping

import numpy as np
from scipy.interpolate import PchipInterpolator

from callbacks import scripts
from callbacks.pages.typed_system import (
    TypedSystem,
    matrix_in,
    typed_system,
    typed_texts,
    unused_texts,
)
from callbacks.view import View
from layouts.controls import (
    button,
    draw_again,
    fold,
    grid,
    group,
    select,
    text_area,
    text_box,
    toolbar,
)
from layouts.equations import matrix_table, remark, root_table
from layouts.fields import FORMS, GLOSSARY, TEXTS
from layouts.figures.roots import root_plane
from layouts.figures.series import Series, panels
from layouts.presets import EXAMPLES
from layouts.screen import Content, Picture, Screen
from layouts.verdicts import verdict_box
from solvers import ModelError, Verdict
from solvers.errors import counted
from solvers.verdict import Array

PERIODS, INTERVAL = 31, 0.25
TYPED = [key for key in TEXTS if key != "source"]
_BOXES = {
    "sims": ("g0", "g1", "c", "psi", "pi"),
    "continuous": ("g0", "g1", "c", "psi", "pi"),
    "saddle": ("a", "b"),
    "order": ("coefficients",),
}
_FORMULAS = {
    "sims": "Γ₀ yₜ = Γ₁ yₜ₋₁ + C + Ψ zₜ + Π ηₜ",
    "continuous": "Γ₀ ẏ = Γ₁ y + C + Ψ z + Π η",
    "saddle": "Eₜ xₜ₊₁ = A xₜ + B uₜ",
    "order": "yₜ₊₁ = N₁ yₜ + ⋯ + Nₖ yₜ₋ₖ₊₁ + uₜ",
}


def controls(view: View) -> list[Content]:
    texts = typed_texts(view)
    keys = {
        "order": ["predetermined", "initial"],
        "saddle": ["variables", "shocks", "predetermined", "initial"],
    }.get(texts["form"], ["variables", "shocks"])
    parts = [
        group(None, [text_box(key, texts[key]) for key in keys]),
        fold("future", "Announced shocks", text_area("future", texts["future"], "CSV")),
    ]
    if "predetermined" not in keys:
        limits = [
            text_box("bound", texts["bound"]),
            text_area("restrictions", texts["restrictions"], "CSV"),
        ]
        parts.append(
            fold("bounds", "Growth bounds", limits, "restrictions" in EXAMPLES[view["example"]][1])
        )
    reset = button(
        "Reset", "Return to the example's own numbers.", name="reset", set=dict.fromkeys(TYPED)
    )
    return [*parts, toolbar([reset], "dock")]


def editor(view: View) -> list[Content]:
    texts, titles = typed_texts(view), {name: title for name, (title, _) in EXAMPLES.items()}
    choosers = [
        select("example", view["example"], titles, clears=[*TYPED, "impulse", "tab"]),
        select("form", texts["form"], FORMS),
    ]
    boxes = [
        text_area(key, texts[key], "CSV", "" if key in ("c", "psi", "pi") else "wide")
        for key in _BOXES.get(texts["form"], ())
    ]
    advice = (
        "Type rows of numbers or [1 2; 3 4], with fractions if you like, or paste from a"
        " spreadsheet."
    )
    return [
        toolbar(choosers, "choosers"),
        remark(_FORMULAS.get(texts["form"], ""), "formula"),
        grid(boxes),
        remark(advice),
    ]


def _announced(system: TypedSystem, texts: Mapping[str, str], shock: int) -> tuple[Array, str]:
    """The typed path, or else the chosen shock as news of date 4."""
    future, count = matrix_in(texts, "future").values, len(system.shocks)
    note = "The path under “Announced shocks”, known at date 0."
    if count == 1 and len(future) == 1:
        future = future.T
    if not future.size:
        future, note = (
            np.outer(np.eye(7)[4], np.eye(count)[shock]),
            "A shock at date 4, known at date 0.",
        )
    if future.shape[1] != count:
        raise ModelError(
            f"The announced path needs {counted(count, 'column')}, one for each shock."
        )
    periods = max(PERIODS, len(future) + 5)
    if system.saddle:
        return system.saddle.path(None, future, periods), note + (
            " The last row lasts for ever." if future[-1].any() else ""
        )
    if not system.continuous:
        return (
            system.sims.anticipated_path(np.pad(future, ((0, periods - len(future)), (0, 0)))),
            note,
        )
    if len(future) > 50 or len(system.variables) > 60:
        raise ModelError("In continuous time this figure is limited to 50 dates and 60 variables.")
    times = np.arange(0, periods, INTERVAL)
    smooth = PchipInterpolator(
        np.arange(periods + 1), np.pad(future, ((0, periods + 1 - len(future)), (0, 0)), "edge")
    )
    return (
        system.sims.anticipated_path(smooth(times), times),
        note + " A smooth curve joins the dates.",
    )


def _paths(view: View, system: TypedSystem, texts: Mapping[str, str]) -> Picture:
    sims, tabs = system.sims, {}
    if system.shocks:
        tabs = {"responses": "Responses", "simulation": "Simulation", "announced": "Announced"}
    tabs |= {"sunspot": "Sunspot"} if sims.degree else {}
    tabs |= {"start": "From first values"} if system.saddle and system.saddle.predetermined else {}
    if (
        sims.dynamics is None
        or not tabs
        or (system.saddle or sims).verdict == Verdict.no_stable_solution
    ):
        return Picture(
            "Responses",
            None,
            "There is no solution to follow." if tabs else "The model has no shocks.",
        )
    tab = view["tab"] if view["tab"] in tabs else next(iter(tabs))
    choices = (
        [f"sunspot {k + 1}" for k in range(sims.degree)] if tab == "sunspot" else system.shocks
    )
    which, interval = min(view["impulse"], len(choices)) - 1, INTERVAL if system.continuous else 1
    chooser = select(
        "impulse", str(which + 1), {str(k + 1): f"to {name}" for k, name in enumerate(choices)}
    )
    tools = [
        select("tab", tab, tabs),
        *{"simulation": [draw_again(view["seed"])], "start": []}.get(tab, [chooser]),
    ]
    periods, note = int(PERIODS / interval), ("One solution of many." if sims.degree > 0 else "")
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            if tab == "announced":
                path, note = _announced(system, texts, which)
            elif tab == "start" and system.saddle:
                path = system.saddle.path(matrix_in(texts, "initial").values, None, PERIODS)
            elif tab == "simulation":
                path = sims.simulate(4 * periods, view["seed"], interval=interval)
                note += (
                    " This path may explode: the growth bound allows a root above one."
                    if any(
                        root.stable
                        and not root.unit
                        and (root.value.real > 0 if system.continuous else abs(root.value) > 1)
                        for root in sims.diagnosis.roots
                    )
                    else ""
                )
            else:
                path = (sims.sunspot_response if tab == "sunspot" else sims.impulse_response)(
                    which, periods, interval
                )
    except ModelError as error:
        return Picture(tabs[tab], None, str(error), tools)
    shown = system.variables[:6]
    figure = panels(
        shown,
        [Series(tabs[tab], list(path.T), width=1.2 if tab == "simulation" else 2)],
        interval=interval,
        across=True,
        time="time" if system.continuous else "period",
    )
    rows: list[list[object]] = [
        ["date", *system.variables],
        *([t * interval, *row[: len(system.variables)]] for t, row in enumerate(path)),
    ]
    return Picture(
        tabs[tab],
        figure,
        note + (" The first six variables; the CSV has all." if len(system.variables) > 6 else ""),
        tools,
        GLOSSARY["response"],
        lambda: rows,
    )


def _beside(*parts: Array | None) -> Array:
    return np.column_stack([part for part in parts if part is not None])


def _solution_tables(system: TypedSystem) -> list[Content]:
    sims, saddle, names, shocks = system.sims, system.saddle, system.variables, system.shocks
    if saddle and saddle.policy is not None:
        states = [*saddle.predetermined, *shocks]
        return [
            matrix_table(
                "The policy function: jump variables, from the state and today's inputs",
                _beside(saddle.policy, saddle.feedthrough),
                saddle.jumps,
                states,
            ),
            matrix_table(
                "Next period's state",
                _beside(saddle.dynamics, saddle.impact),
                saddle.predetermined,
                states,
            ),
        ]
    if saddle or sims.dynamics is None:
        return []
    modes = [f"root {k + 1}" for k in range(sims.diagnosis.unstable)]
    tables = [
        (
            "Θ₁, on " + ("the levels" if system.continuous else "last period's values"),
            sims.dynamics,
            names,
            names,
        ),
        (
            "Θ_c and Θ₀: the constant and today's shocks",
            _beside(sims.constant, sims.impact),
            names,
            ["constant", *shocks],
        ),
        (
            "Directions in which a sunspot can move y",
            sims.sunspots,
            names,
            [f"sunspot {k + 1}" for k in range(sims.degree)],
        ),
    ]
    if system.continuous and sims.levels:
        tables.append(
            (
                "The restriction on levels: each row times y equals the last column",
                np.column_stack(sims.levels),
                modes,
                [*names, "="],
            )
        )
    else:
        tables += [
            ("Θ_y, for anticipated shocks", sims.theta_y, names, modes),
            ("Θ_f", sims.theta_f, modes, modes),
            ("Θ_z", sims.theta_z, modes, shocks),
        ]
    return [
        matrix_table(title, values, rows, columns)
        for title, values, rows, columns in tables
        if values is not None
    ]


def _folds(system: TypedSystem) -> list[Content]:
    sims, names, tables = system.sims, system.variables, _solution_tables(system)
    folds = [
        fold(
            "roots",
            "Roots, and the variables they move",
            root_table((system.saddle or sims).diagnosis.roots, system.continuous),
        )
    ]
    if tables:
        moments, count = sims.moments(), len(names)
        spread = np.sqrt(moments.covariance.diagonal().clip(0))
        summary = matrix_table(
            "Under independent shocks of variance one",
            np.column_stack([moments.mean, spread])[:count],
            names,
            ["mean", "standard deviation"],
        )
        covariance = matrix_table("Covariances", moments.covariance[:count, :count], names, names)
        folds = [
            fold(
                "solution", "The solution" if sims.unique else "One solution of many", tables, True
            ),
            *folds,
            fold(
                "moments",
                "Unconditional moments",
                [
                    summary,
                    covariance,
                    remark("A dash marks a variable that a unit root keeps from settling."),
                ],
            ),
        ]
    return folds


def _conditions(system: TypedSystem) -> str:
    sims, word = system.sims, {True: "holds", False: "fails"}
    if sims.verdict == Verdict.undecided:
        return ""
    facts = (
        f"Existence {word[sims.exists]} for surprises (Sims's A′) and"
        f" {word[sims.exists_anticipated]} for news (A); uniqueness (B) {word[sims.unique]}."
    )
    if system.saddle:
        facts = (
            f"The rank condition {word[system.saddle.rank_condition]}."
            if system.saddle.verdict == Verdict.indeterminate
            else ""
        )
    if sims.residual is None or (
        system.saddle and system.saddle.verdict == Verdict.no_stable_solution
    ):
        return facts
    return (
        facts
        + (f" The degree of indeterminacy is {sims.degree}." if sims.degree > 0 else "")
        + f" Largest residual: {sims.residual:.0e}."
    )


def _script(system: TypedSystem) -> str:
    def literal(value: object) -> object:
        return (
            value.tolist()
            if isinstance(value, np.ndarray)
            else list(map(literal, value))
            if isinstance(value, list | tuple)
            else value
        )

    function = "blanchard_kahn" if system.saddle else "gensys"
    call = [
        f"solution = {function}(",
        *(f"    {name}={literal(value)!r}," for name, value in system.arguments.items()),
        ")",
    ]
    return scripts.script(
        f"from solvers import {function}",
        *call,
        "print(solution.verdict, solution.reason, solution.dynamics, solution.impact, sep='\\n')",
        "roots = solution.eigenvalues[np.isfinite(solution.eigenvalues)]",
        'figure = go.Figure(go.Scatter(x=roots.real, y=roots.imag, mode="markers"))',
    )


def screen(view: View) -> Screen:
    texts = typed_texts(view)
    system = typed_system(texts)
    result = system.saddle or system.sims
    warnings = [*unused_texts(texts, system), *result.warnings, *system.sims.warnings]
    roots = (
        root_plane({"roots": (None, result.eigenvalues)}, system.continuous)
        if result.eigenvalues.size
        else None
    )
    return Screen(
        verdict_box(
            result.verdict,
            "",
            result.reason,
            _conditions(system),
            warnings=list(dict.fromkeys(warnings)),
        ),
        None,
        lambda: _script(system),
        lambda: [
            Picture(
                "Roots",
                roots,
                None if roots else "With a 0/0 root, any number is a root.",
                help=GLOSSARY["root"],
            ),
            _paths(view, system, texts),
        ],
        lambda: _folds(system),
    )
