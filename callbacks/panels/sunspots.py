"""The c₁–c₂ picture, and one sunspot solution on it or beside it."""

import numpy as np

from callbacks.panels import maps
from callbacks.panels.panel import panel
from callbacks.panels.responses import EXPLODED
from callbacks.panels.verdict import solve
from callbacks.state.view import View, once_per_view
from layouts.controls import button, draw_again, number_text, table, term
from layouts.equations import remark
from layouts.figures.base import Window
from layouts.figures.series import Series, panels
from layouts.figures.solutions import regime_names, title_of
from layouts.figures.sunspots import curve_picture
from layouts.glossary import GLOSSARY
from layouts.screen import Content, Picture
from solvers import ModelError
from solvers.switching import most_stable_sunspot, scalar_sunspot, sunspot_curve
from solvers.switching.criteria import DEFAULT_CRITERION
from solvers.switching.curve import Curve, nearest_solution, stable_region
from solvers.switching.sunspots import Sunspot
from solvers.verdict import Array

WINDOW = (-1.5, 1.5, -1.5, 2.25)
SIMULATED = 120  # periods
MOST_STATES = 24  # variables times regimes
FINE_CURVE, DRAFT_CURVE = 601, 241  # points
BELIEFS = 2  # the stream of random draws, apart from those of regimes and shocks
_BOUNDED = {
    True: "It stays bounded.",
    False: "It is not bounded: a long enough run of regimes takes it anywhere.",
    None: "Whether it is bounded is not known.",
}


def under_the_chain(view: View) -> View:
    """These pictures use the chain and mean square, whatever the other pages are set to."""
    if not view.has_model or not view.has_chain:
        return view
    return view.having(View.regimes, "markov").having(View.criterion, DEFAULT_CRITERION)


@once_per_view
def system_of(view: View) -> tuple[Array, Array]:
    """The matrices and the chain."""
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


def window_of(view: View) -> Window:
    return view.zoom or WINDOW


@once_per_view
def curve_of(view: View, window: Window) -> Curve:
    return sunspot_curve(*system_of(view), window[:2], DRAFT_CURVE if view.draft else FINE_CURVE)


@once_per_view
def most_stable(view: View) -> Sunspot:
    return most_stable_sunspot(*system_of(view))


@once_per_view
def _clicked(view: View) -> Array | None:
    left, right, bottom, top = window = window_of(view)
    drawn = curve_of(view, window)
    if view.c1 is None or view.c2 is None or not drawn.branches:
        return None
    return nearest_solution(
        *system_of(view), drawn, (view.c1, view.c2), (top - bottom, right - left)
    )


@once_per_view
def chosen_sunspot(view: View) -> Sunspot:
    c = _clicked(view)
    return most_stable(view) if c is None else scalar_sunspot(*system_of(view), c)


@panel("curve")
def curve(view: View, _large: bool) -> Picture:
    window, c, chain = window_of(view), _clicked(view), system_of(view)[1]
    ghost = curve_of(under_the_chain(view.pinned), window) if view.pinned else None
    others = "regime 2" if len(chain) == 2 else "the other regimes"
    back = button(
        "Most stable sunspot",
        "Simulate the sunspot whose variance grows slowest.",
        name="most-stable",
        set={View.c1.key: None, View.c2.key: None},
    )
    hints = maps.zoom_out(view) or ["Click a curve to simulate that solution; drag to zoom."]
    return Picture(
        "Solutions driven by beliefs",
        curve_picture(curve_of(view, window), stable_region(chain), window, c, ghost, others),
        hints if c is None else [back, *hints],
        help=(
            "Each point on a curve is a solution driven by beliefs, FWZ's (24). It has a finite"
            " variance in the shaded region, (21), and is bounded inside the dotted box."
        ),
    )


@panel("sunspot")
def simulation(view: View, _large: bool) -> Picture:
    model, c = view.model, _clicked(view)
    title = "The most stable sunspot"
    if c is not None:
        title = f"c₁ = {number_text(c[0], 3)}, c₂ = {number_text(c[1], 3)}"
    try:
        regimes, plain = solve(view).simulate(SIMULATED, view.seed)
    except ModelError as error:
        return Picture(title, None, str(error))
    draws = np.random.default_rng([view.seed, BELIEFS]).normal(
        size=(len(regimes), len(model.states))
    )
    beliefs = view.size * chosen_sunspot(view).simulate(regimes - 1, draws)
    names = [name for name in model.states if name in model.variables][:2]
    both = [plain[name][: len(beliefs)] + beliefs[:, model.states.index(name)] for name in names]
    series = [
        Series("Without", [plain[name] for name in names], "@soft", "dot", 1.3),
        Series("With", both, width=1.5),
    ]
    titles = [title_of(model.labels, name) for name in names]
    return Picture(
        title,
        panels(titles, series, regimes - 1, regime_names(view.in_play)),
        [View.size.control(view), EXPLODED if len(beliefs) < SIMULATED else None],
        tools=[draw_again(View.seed, view.seed)],
        help=GLOSSARY["sunspot"]
        + " Both paths have the same regimes and the same ordinary shocks.",
    )


def _moment_row(regime: int, without: Array, added: Array) -> list[Content]:
    """Each array holds a variance and the covariance with next period."""
    variances, persistences = [], []
    for variance, ahead in (without, without + added):
        variances.append(number_text(variance, 3))
        persistences.append(number_text(ahead / variance if variance else np.nan, 2))
    return [f"Regime {regime + 1}", " → ".join(variances), " → ".join(persistences)]


@panel("sunspot-statistics")
def statistics(view: View, _large: bool) -> Picture:
    model, solution, sunspot = view.model, solve(view), chosen_sunspot(view)
    meaning = "The factor by which the sunspot's variance grows each period. Below 1 it is stable."
    radius, bounded = (
        [term("r(M₁)", meaning), f" = {sunspot.radius:.4f}. "],
        _BOUNDED[sunspot.bounded],
    )
    plain, extra = None if solution.dynamics is None else solution.moments(), sunspot.moments()
    if extra is None or plain is None:
        why = f"{bounded} Long-run variances do not exist here."
        if sunspot.radius >= 1:
            why = "Its variance explodes, so it is not an equilibrium."
        return Picture("This sunspot", None, remark([*radius, why]))
    k = model.compiled.linear.variables.index(model.states[0])
    without, added = np.array(plain)[..., k, k].T, view.size**2 * np.array(extra)[..., 0, 0].T
    rows = [_moment_row(regime, without[regime], added[regime]) for regime in view.in_play]
    slope = term("Persistence", "The slope of next period's value on today's, within this regime.")
    variable = title_of(model.labels, model.states[0])
    return Picture(
        f"Without → with sunspots: {variable}",
        None,
        [
            table(["", "Variance", slope], rows, f"Variance of {variable}"),
            remark([*radius, bounded]),
        ],
    )
