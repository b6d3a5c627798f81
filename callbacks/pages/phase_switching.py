"""`/phase` when the matrix changes over time."""

from dataclasses import replace

import numpy as np

from callbacks import scripts
from callbacks.pages.phase_common import paths_over_time, plane_picture, starts, tools
from callbacks.view import View
from layouts.controls import draw_again, field_slider, fold, group
from layouts.equations import matrix_table, remark
from layouts.figures import phase
from layouts.figures.base import Window, dots, xy
from layouts.figures.roots import root_plane
from layouts.figures.series import Series, panels
from layouts.screen import Content, Picture, Screen
from layouts.verdicts import margin_text, statement
from solvers import ModelError, floquet, lyapunov_spectrum
from solvers.constant import phase_portrait
from solvers.constant.phase import Line
from solvers.errors import listing
from solvers.models.description import Label
from solvers.switching import (
    floquet_spaces,
    follow,
    mean_square_radius,
    oseledets_spaces,
    planar_example,
    second_moments,
)
from solvers.switching.examples import Planar
from solvers.switching.splitting import Splitting
from solvers.verdict import Array

PERIODS, CLOUD = 30, 6000
_ROTATION = (
    "The matrix is the same at every date but for a turn, so its roots never change. Each turn"
    " moves the state to where it is stretched most."
)
STORIES = {
    "appendix_b": (
        "Two matrices take turns, with a push that alternates too. The stable and unstable"
        " directions turn with the phase."
    ),
    "appendix_d": (
        "Two triangular matrices come at random. The unstable direction stays put; the stable one"
        " depends on all the regimes to come, which are taken as known."
    ),
    "rotation_1": _ROTATION,
    "rotation_2": _ROTATION,
    "fwz_12": (
        "Each matrix alone halves the state, but every change of regime doubles it. Frequent"
        " changes make the variance explode."
    ),
    "fractal": (
        "Each regime pulls the state towards its own rest point. The state never settles, and"
        " traces a fractal."
    ),
}
STARTS = {"model": [[0, 0.6], [0, -0.6], [-0.2, 0], [0.2, 0]], "fwz_12": [[-4.0, -2.0], [1.0, 2.0]]}
WINDOWS = {
    "appendix_b": (-2.0, 8.0, -3.0, 8.0),
    "fractal": (-1.4, 2.8, -1.2, 2.0),
    "rotation_1": (-12.0, 12.0, -12.0, 12.0),
    "rotation_2": (-12.0, 12.0, -12.0, 12.0),
}


def controls(view: View) -> list[Content]:
    system, names = planar_example(view["system"], view["stay"]), ["x₁", "x₂"]
    shown = [
        matrix_table(
            f"A at date {k}" if system.averaged is not None else f"A in regime {k + 1}",
            matrix.round(3),
            names,
            names,
        )
        for k, matrix in enumerate(system.matrices[:2])
    ]
    chain = [field_slider("stay", view["stay"])] if system.transition is not None else []
    return [group("This example", [remark(STORIES[view["system"]]), *chain, *shown])]


def _splitting(view: View, system: Planar) -> Splitting | None:
    """None if there is no saddle to draw."""
    try:
        if system.transition is None:
            split = floquet_spaces(system.matrices[list(system.order)])
        else:
            split = oseledets_spaces(
                system.matrices, system.transition, 2 * PERIODS, view["seed"], 150
            )
    except (ModelError, np.linalg.LinAlgError):
        return None
    return split if split.hyperbolic and split.stable.shape[2] == 1 else None


def _fold(split: Splitting, date: int, labels: tuple[Label, Label]) -> Content:
    names, known = (
        [label.symbol for label in labels],
        (
            "The pattern is known to all."
            if split.periodic
            else "The drawn path of regimes is taken as known, past and future."
        ),
    )
    condition = split.rank_condition([[1, 0]])[1]
    words = f"{known} If {names[0]} alone is predetermined: {condition[0].lower()}{condition[1:]}"
    return fold(
        "spaces",
        "Stable and unstable spaces",
        [
            remark(words),
            matrix_table(
                f"Projection onto the stable space at t = {date}",
                split.projections[date % len(split.projections)],
                names,
                names,
            ),
        ],
    )


def screen(
    view: View, system: Planar, labels: tuple[Label, Label], default: Window, verdict: Content
) -> Screen:
    window, date, turning = view.window(default), view["date"], system.averaged is not None
    split = None if turning else _splitting(view, system)
    regimes = (
        split.regimes[:PERIODS]
        if split and not split.periodic
        else system.regimes(PERIODS, view["seed"])
    )
    matrices, pushes = system.matrices[regimes], system.pushes[regimes]
    names = (
        {}
        if turning
        else {
            index: f"Regime {index + 1}"
            for index in sorted(set(system.order) or range(len(system.matrices)))
        }
    )
    layers = [phase.flow(phase_portrait(matrices[date], pushes[date]), window)]
    points, bounded = (
        starts(view) or list(np.array(STARTS.get(view["system"], [[1, 0.5]]), float)),
        None,
    )
    if split:
        centre = np.zeros((PERIODS, 2))
        if system.pushes.any():
            forcing = system.pushes[list(system.order) if split.periodic else split.regimes]
            rows, values = (None, None) if split.periodic else ([[0, 1]], [2])
            found = split.bounded_path(forcing, rows, values, PERIODS)
            bounded = centre = centre if found.path is None else found.path
            layers.append(phase.bounded(centre))
        at = date % len(split.stable)
        layers += [
            phase.direction(Line(centre[date], bases[at, :, 0]), name, window)
            for name, bases in (("stable", split.stable), ("unstable", split.unstable))
        ]
        points = starts(view) or [
            centre[0] + 2 * split.stable[0, :, 0] * np.sign(split.stable[0, 0, 0] or 1)
        ]
    # Rounding carries a path off the stable line in the end, so the one drawn on it is short.
    length = PERIODS if starts(view) or not split else 12
    paths = [follow(matrices[:length], pushes[:length], point) for point in points]
    layers += (
        phase.trajectories(paths, window, False)
        if turning
        else phase.switching_paths(paths, regimes, names, window)
    )
    if date < len(paths[-1]):
        layers.append(dots(*xy(paths[-1][date]), f"the path at t = {date}", "@ink", 12))
    above, below = tools(view)
    above += [
        field_slider("date", date),
        *([draw_again(view["seed"])] if system.transition is not None else []),
    ]
    frozen = {name: (index, system.matrices[index]) for index, name in names.items()} or {
        "every date": (0, system.matrices[0])
    }
    script = (
        f"matrices = np.array({system.matrices[:PERIODS].tolist()!r})",
        f"pushes = np.array({system.pushes[:PERIODS].tolist()!r})",
        f"regimes = {regimes[:length].tolist()!r}",
        (
            "paths = [follow(matrices[regimes], pushes[regimes], start) for start in"
            f" {np.array(points).tolist()!r}]"
        ),
        "figure = go.Figure([go.Scatter(x=path[:, 0], y=path[:, 1]) for path in paths])",
    )
    shading = None if turning else regimes
    return Screen(
        verdict,
        Picture("Phase diagram", phase.diagram(layers, labels, window), below, above),
        lambda: scripts.script("from solvers.switching import follow", *script),
        lambda: [
            plane_picture(frozen, False),
            (
                paths_over_time(paths[-1], labels, shading)
                if bounded is None or starts(view)
                else paths_over_time(
                    bounded, labels, shading, title="The bounded solution over time"
                )
            ),
        ],
        lambda: [_fold(split, date, labels)] if split else [],
    )


def _second_moment(view: View, system: Planar, transition: Array) -> Picture:
    start = (starts(view) or STARTS["fwz_12"])[-1]
    regimes = system.regimes(60, view["seed"])
    one = (follow(system.matrices[regimes], system.pushes[regimes], start) ** 2).sum(axis=1)
    series = [
        Series("Mean of all paths", [second_moments(system.matrices, transition, start, 61)]),
        Series("One path", [one], "@soft", "dot", 1.5),
    ]
    figure = panels(
        ["squared distance from zero"], series, type="log", rangemode="normal", tickformat=".0e"
    )
    return Picture(
        "The second moment over time",
        figure,
        help=(
            "The mean of the squared length of x over all possible paths of regimes, on a"
            " logarithmic scale."
        ),
    )


def _cloud(view: View, system: Planar, labels: tuple[Label, Label], drawn: Screen) -> Screen:
    regimes, window = (
        system.regimes(CLOUD // (1 + 2 * view.draft), view["seed"]),
        view.window(WINDOWS["fractal"]),
    )
    path = follow(
        system.matrices[regimes], system.pushes[regimes], (starts(view) or [np.zeros(2)])[-1]
    )
    above, below = tools(view)
    figure = phase.diagram(
        phase.cloud(path, regimes, {0: "After regime 1", 1: "After regime 2"}), labels, window
    )
    script = (
        f"system = planar_example('fractal', {view['stay']!r})",
        f"regimes = system.regimes({CLOUD}, {view['seed']})",
        f"path = follow(system.matrices[regimes], system.pushes[regimes], {path[0].tolist()!r})",
        'figure = go.Figure(go.Scatter(x=path[:, 0], y=path[:, 1], mode="markers", marker_size=2))',
    )
    main = Picture("The cloud of visited states", figure, below, [*above, draw_again(view["seed"])])
    return replace(
        drawn,
        main=main,
        script=lambda: scripts.script(
            "from solvers.switching import follow, planar_example", *script
        ),
    )


def _example_verdict(system: Planar) -> Content:
    frozen = max(np.abs(np.linalg.eigvals(system.matrices)).max(axis=1))
    alone = (
        f"Frozen, every matrix is stable: no root exceeds {frozen:.3f} in size. "
        if frozen < 1
        else ""
    )
    if system.transition is not None and frozen < 1:
        radius = mean_square_radius(system.matrices, system.transition)
        return statement(
            f"{'Stable' if radius < 1 else 'Explosive'} in mean square",
            "plain",
            f"{alone}Under switching the second moment is multiplied by {radius:.4f} each period.",
        )
    try:
        exponents = (
            lyapunov_spectrum(system.matrices, system.transition).exponents
            if system.transition is not None
            else floquet(
                system.matrices if system.averaged is None else [system.averaged]
            ).exponents
        )
    except ModelError as error:
        return statement("No one growth rate", "plain", str(error))
    headline = (
        "Explosive"
        if alone and exponents[0] > 0
        else (
            "A saddle"
            if exponents[0] > 0 > exponents[1]
            else "Stable"
            if exponents[0] < 0
            else "Unstable"
        )
    )
    return statement(
        f"{headline} by"
        f" {'Floquet' if system.transition is None and system.averaged is None else 'Lyapunov'}"
        " exponents",
        "plain",
        f"{alone}The exponents of the moving system are {listing(map(margin_text, exponents))}.",
    )


def example(view: View, system: Planar, labels: tuple[Label, Label]) -> Screen:
    name = view["system"]
    drawn = screen(
        view, system, labels, WINDOWS.get(name, (-5.0, 5.0, -5.0, 5.0)), _example_verdict(system)
    )
    if (averaged := system.averaged) is not None:
        groups = {
            "Frozen": (0, np.linalg.eigvals(system.matrices[0]) + 0j),
            "With the turn": (None, np.linalg.eigvals(averaged) + 0j),
        }
        roots = Picture(
            "Roots",
            root_plane(groups),
            help=(
                "The roots of each matrix, and those that govern the path once the turning is"
                " counted."
            ),
        )
        return replace(drawn, sides=lambda: [roots, drawn.sides()[1]])
    if name == "fwz_12" and (transition := system.transition) is not None:
        return replace(
            drawn, sides=lambda: [_second_moment(view, system, transition), drawn.sides()[1]]
        )
    return _cloud(view, system, labels, drawn) if name == "fractal" else drawn
