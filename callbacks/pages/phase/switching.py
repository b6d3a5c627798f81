"""`/phase` when the matrix changes over time."""

from collections.abc import Sequence

from callbacks.pages.page import Screen
from callbacks.pages.phase import shared
from callbacks.panels.panel import panel
from callbacks.state.view import View
from layouts.controls import draw_again, fold
from layouts.equations import matrix_table, remark
from layouts.figures import phase
from layouts.figures.base import Trace, Window, dots, xy
from layouts.screen import Content, Picture
from solvers.constant import phase_portrait
from solvers.switching.examples import Planar
from solvers.switching.planar_paths import PlanarPaths, planar_paths
from solvers.switching.splitting import Splitting

MODEL_STARTS = ((0, 0.6), (0, -0.6), (-0.2, 0), (0.2, 0))


def _regime_names(system: Planar) -> dict[int, str]:
    if system.turns:
        return {}
    regimes = sorted(set(system.order) or range(len(system.matrices)))
    return {regime: f"Regime {regime + 1}" for regime in regimes}


def _layers(view: View, system: Planar, found: PlanarPaths, window: Window) -> list[Trace]:
    date = view.date
    regime = found.regimes[date]
    layers: list[Trace | None] = [
        phase.flow(phase_portrait(system.matrices[regime], system.pushes[regime]), window)
    ]
    if found.bounded is not None:
        layers.append(phase.bounded(found.bounded))
    layers += [phase.direction(line, name, window) for name, line in found.lines(date).items()]
    if system.turns:
        last = date + 1 if view.lesson else None  # a lesson asks where the path will go
        layers += phase.trajectories([path[:last] for path in found.paths], window, False)
    else:
        layers += phase.switching_paths(found.paths, found.regimes, _regime_names(system), window)
    if date < len(found.paths[-1]):
        layers.append(dots(*xy(found.paths[-1][date]), f"the path at t = {date}", "@ink", 12))
    return [layer for layer in layers if layer]


def _fold(split: Splitting, date: int, labels: shared.Labels) -> Content:
    names = [label.symbol for label in labels]
    known = "The drawn path of regimes is taken as known, past and future."
    if split.periodic:
        known = "The pattern is known to all."
    _, outcome = split.rank_condition([[1, 0]])
    words = f"{known} Suppose that {names[0]} alone is predetermined. {outcome}"
    projection = split.projections[date % len(split.projections)]
    table = matrix_table(
        f"Projection onto the stable space at t = {date}", projection, names, names
    )
    return fold("spaces", "Stable and unstable spaces", [remark(words), table])


def screen(
    view: View,
    system: Planar,
    labels: shared.Labels,
    default: Window,
    verdict: Content,
    first_starts: Sequence[Sequence[float]] = MODEL_STARTS,
) -> Screen:
    window = view.zoom or default
    found = planar_paths(system, view.start, first_starts, view.seed)

    @panel("diagram")
    def diagram(view: View, _large: bool) -> Picture:
        tools = [View.date.control(view)]
        if system.transition is not None:
            tools.append(draw_again(View.seed, view.seed))
        figure = phase.diagram(_layers(view, system, found, window), labels, window)
        return shared.diagram_picture(view, figure, tools)

    names = _regime_names(system) or {0: "every date"}
    plane = shared.plane_panel({name: (k, system.matrices[k]) for k, name in names.items()}, False)
    shading = None if system.turns else found.regimes
    over_time = shared.time_panel(found.paths[-1], labels, shading)
    if found.bounded is not None and not view.start:
        title = "The bounded solution over time"
        over_time = shared.time_panel(found.bounded, labels, shading, title=title)
    return Screen(
        view,
        verdict,
        [diagram, plane, over_time],
        lambda: [_fold(found.split, view.date, labels)] if found.split else [],
    )
