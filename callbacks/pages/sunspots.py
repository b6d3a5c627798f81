"""`/sunspots`: the other equilibria."""

from dataclasses import replace

import numpy as np

from callbacks import judging, mapping, model_pictures, scripts, sidebar
from callbacks.view import View, read_number
from layouts.controls import button, draw_again, field_slider, fold, number_text, table, term
from layouts.equations import matrix_table, remark
from layouts.fields import GLOSSARY
from layouts.figures.base import Window
from layouts.figures.series import Series, panels
from layouts.figures.sunspots import curve_picture
from layouts.screen import Content, Picture, Screen
from solvers import ModelError, Verdict
from solvers.models.solution import Solution
from solvers.switching import first_persistence, most_stable_sunspot, scalar_sunspot, sunspot_curve
from solvers.switching.curve import Curve, persistence_radius
from solvers.switching.sunspots import Sunspot
from solvers.verdict import Array

QUESTION = "Which other equilibria exist?"
WINDOW = (-1.5, 1.5, -1.5, 2.25)
MOST_STATES = 24  # variables times regimes


def _under_the_chain(view: View) -> View:
    """This page uses the chain and mean square, whatever the other pages are set to."""
    if isinstance(view.source, ModelError) or not view.has_chain:
        return view
    return replace(
        view, settings={**view.settings, "regimes": "markov", "criterion": "mean_square"}
    )


def controls(view: View) -> list[Content]:
    chained = _under_the_chain(view)
    return [
        *sidebar.model_controls(chained, choose_regimes=chained is view),
        sidebar.dock(view, can_pin=True),
    ]


def _system(view: View) -> tuple[Array, Array]:
    model = view.model
    if not view.has_chain:
        raise ModelError(
            "This picture needs regimes that switch at random, and this model has no transition"
            " matrix."
        )
    if model.lagged:
        raise ModelError(f"The c₁–c₂ picture does not apply. {model.refusal('lyapunov')}")
    if len(model.core) * len(model.regimes) > MOST_STATES:
        raise ModelError(
            f"This picture is limited to {MOST_STATES} forward-looking variables, counted over all"
            " regimes."
        )
    return model.matrices(view.parameters), model.transition(view.parameters)


def _region(transition: Array) -> Array:
    """The edge of (21), whose radius is homogeneous of degree two in c."""
    angles = np.linspace(0, 2 * np.pi, 721)
    rays = np.column_stack([np.cos(angles), *[np.sin(angles)] * (len(transition) - 1)])
    return rays[:, :2] / np.sqrt(persistence_radius(rays, transition).clip(1e-4))[:, None]


def _clicked(view: View, system: tuple[Array, Array], curve: Curve, window: Window) -> Array | None:
    """The exact solution of (24) nearest to the click."""
    if not view["c1"] or not view["c2"] or not curve.branches:
        return None
    click, points = (
        np.array([read_number(view["c1"]), read_number(view["c2"])]),
        np.vstack(curve.branches)[:, :2],
    )
    nearest = points[
        np.linalg.norm(
            (points - click) / [window[3] - window[2], window[1] - window[0]], axis=1
        ).argmin()
    ]
    others = [nearest[1]] * (len(system[0]) - 1)
    exact = first_persistence(*system, others)
    return np.array(
        [next((first for first in exact if abs(first - nearest[0]) < 1e-6), nearest[0]), *others]
    )


def _explanation(solution: Solution, curve: Curve, best: Sunspot) -> str:
    if solution.verdict == Verdict.determinate:
        return "No branch enters the shaded region, as the exact test requires."
    if curve.stable:
        return "Each point of the thick stretch is another stable equilibrium."
    if best.radius >= 1:
        return ""
    directions = max(basis.shape[1] for basis in best.bases)
    why = (
        f"move in {directions} directions within a regime"
        if directions > 1
        else "have a persistence that also depends on the next regime"
    )
    return (
        "No branch enters the shaded region here, but the curve shows only the simplest sunspots."
        f" The stable ones {why}; the best is simulated."
    )


def _simulation(view: View, solution: Solution, sunspot: Sunspot, title: str) -> Picture:
    model, size = view.model, view["size"]
    names = [name for name in model.states if name in model.variables][:2]
    try:
        regimes, plain = solution.simulate(model_pictures.SIMULATED, view["seed"])
    except ModelError as error:
        return Picture(title, None, str(error))
    beliefs = size * sunspot.simulate(
        regimes - 1,
        np.random.default_rng([view["seed"], 2]).normal(size=(len(regimes), len(model.states))),
    )
    both = [plain[name][: len(beliefs)] + beliefs[:, model.states.index(name)] for name in names]
    series = [
        Series("Without", [plain[name] for name in names], "@soft", "dot", 1.3),
        Series("With", both, width=1.5),
    ]
    figure = panels(
        [model_pictures.title_of(model, name) for name in names],
        series,
        regimes - 1,
        model_pictures.regime_names(view),
    )
    note = [
        field_slider("size", size),
        model_pictures.EXPLODED if len(beliefs) < model_pictures.SIMULATED else None,
    ]
    return Picture(
        title,
        figure,
        note,
        [draw_again(view["seed"])],
        GLOSSARY["sunspot"] + " Both paths have the same regimes and the same ordinary shocks.",
    )


def _statistics(view: View, solution: Solution, sunspot: Sunspot) -> Picture:
    model, name = view.model, view.model.states[0]
    bounded = {
        True: "It stays bounded.",
        False: "It is not bounded: a long enough run of regimes takes it anywhere.",
        None: "Whether it is bounded is not known.",
    }[sunspot.bounded]
    radius = [
        term(
            "r(M₁)",
            "The factor by which the sunspot's variance grows each period. Below 1 it is stable.",
        ),
        f" = {sunspot.radius:.4f}. ",
    ]
    variable = model_pictures.title_of(model, name)
    plain, extra = (
        (solution.moments() if solution.dynamics is not None else None),
        sunspot.moments(),
    )
    if extra is None or plain is None:
        why = (
            "Its variance explodes, so it is not an equilibrium."
            if sunspot.radius >= 1
            else f"{bounded} Long-run variances do not exist here."
        )
        return Picture("This sunspot", None, remark([*radius, why]))
    k = model.compiled.linear.variables.index(name)
    rows = []
    for regime in range(len(model.regimes)):
        without = np.array([moment[regime, k, k] for moment in plain])
        total = without + view["size"] ** 2 * np.array([moment[regime, 0, 0] for moment in extra])
        persistences = [
            number_text(ahead / variance if variance else np.nan, 2)
            for variance, ahead in (without, total)
        ]
        rows.append(
            [
                f"Regime {regime + 1}",
                f"{number_text(without[0], 3)} → {number_text(total[0], 3)}",
                " → ".join(persistences),
            ]
        )
    header = [
        "",
        "Variance",
        term("Persistence", "The slope of next period's value on today's, within this regime."),
    ]
    return Picture(
        f"Without → with sunspots: {variable}",
        None,
        [table(header, rows, f"Variance of {variable}"), remark([*radius, bounded])],
    )


def _matrices_fold(view: View, sunspot: Sunspot) -> Content:
    states, regimes = view.model.states, range(len(sunspot.bases))
    parts = [
        remark(
            "wₜ = Λᵢⱼ wₜ₋₁ + Vⱼ Vⱼ′ γₜ as the regime moves from i to j. The largest error in FWZ's"
            f" condition (17) is {sunspot.residual:.1e}."
        )
    ]
    parts += [
        matrix_table(
            f"V, regime {i + 1}",
            sunspot.bases[i],
            states,
            [f"direction {k + 1}" for k in range(sunspot.bases[i].shape[1])],
        )
        for i in regimes
    ]
    parts += [
        matrix_table(f"Λ, from {i + 1} to {j + 1}", sunspot.steps[i, j], states, states)
        for i in regimes[:3]
        for j in regimes[:3]
    ]
    return fold("sunspot", "This sunspot's matrices", parts)


def screen(view: View) -> Screen:
    view = _under_the_chain(view)
    system, solution, window = _system(view), judging.solve(view), view.window(WINDOW)
    points = 241 if view.draft else 601
    curve = sunspot_curve(*system, window[:2], points)
    best, c = most_stable_sunspot(*system), _clicked(view, system, curve, window)
    sunspot = best if c is None else scalar_sunspot(*system, c)
    pinned = (
        sunspot_curve(*_system(_under_the_chain(view.pinned)), window[:2], points)
        if view.pinned
        else None
    )
    figure = curve_picture(
        curve,
        _region(system[1]),
        window,
        c,
        pinned,
        "regime 2" if len(system[0]) == 2 else "the other regimes",
    )
    back = (
        []
        if c is None
        else [
            button(
                "Most stable sunspot",
                "Simulate the sunspot whose variance grows slowest.",
                name="most-stable",
                set={"c1": None, "c2": None},
            )
        ]
    )
    title = (
        "The most stable sunspot"
        if c is None
        else f"c₁ = {number_text(c[0], 3)}, c₂ = {number_text(c[1], 3)}"
    )
    explanation = (
        "Each point on a curve is a solution driven by beliefs, FWZ's (24). It has a finite"
        " variance in the shaded region, (21), and is bounded inside the dotted box."
    )
    script = (
        (
            "curve = sunspot_curve(model.matrices(parameters), model.transition(parameters),"
            f" {window[:2]!r})"
        ),
        (
            'figure = go.Figure([go.Scatter(x=b[:, 1], y=b[:, 0], line_color="black") for b in'
            " curve.branches])"
        ),
        (
            'figure.add_traces([go.Scatter(x=s[:, 1], y=s[:, 0], line_color="orange") for s in'
            " curve.stable])"
        ),
        (
            f'figure.update_layout(xaxis_title="c2", yaxis_title="c1", yaxis_range={window[2:]!r},'
            " showlegend=False)"
        ),
    )
    return Screen(
        judging.verdict_box(
            view,
            solution,
            False,
            _explanation(solution, sunspot_curve(*system) if view["zoom"] else curve, best),
        ),
        Picture(
            "Solutions driven by beliefs",
            figure,
            [
                *back,
                *(
                    mapping.zoom_out(view)
                    or ["Click a curve to simulate that solution; drag to zoom."]
                ),
            ],
            help=explanation,
        ),
        lambda: scripts.model_script(
            view, *script, imports="from solvers.switching import sunspot_curve"
        ),
        lambda: [_simulation(view, solution, sunspot, title), _statistics(view, solution, sunspot)],
        lambda: [model_pictures.equations_fold(view, solution), _matrices_fold(view, sunspot)],
    )
