"""`/phase`: how the state moves, in the current model or in any 2×2 system."""

from dataclasses import replace

import numpy as np

from callbacks import judging, model_pictures, scripts, sidebar
from callbacks.pages import phase_switching
from callbacks.pages.phase_common import paths_over_time, plane_picture, starts, tools
from callbacks.view import View, read_number
from layouts.controls import field_slider, group, number_text, segments
from layouts.figures import phase
from layouts.figures.base import Window
from layouts.screen import Content, Picture, Screen
from layouts.verdicts import statement
from solvers import ModelError
from solvers.constant import phase_portrait
from solvers.constant.diagnosis import root_text
from solvers.constant.phase import Portrait, with_trace_determinant
from solvers.errors import listing
from solvers.models.description import Label
from solvers.switching import planar_example
from solvers.switching.examples import Planar
from solvers.verdict import Array

QUESTION = "How does the state move?"
ENTRIES = ("a11", "a12", "a21", "a22")
PLAIN = (Label("x₁", "first variable"), Label("x₂", "second variable"))
INTERVAL = 0.04
_KINDS = {
    "saddle": (
        "Paths on the stable line converge, and all others leave. With one predetermined variable,"
        " the other jumps onto that line."
    ),
    "node": "Paths move straight in or out, without circling.",
    "spiral": "The roots are complex, so paths circle the rest point.",
    "centre": "Paths circle the rest point for ever, neither closing in nor leaving.",
    "degenerate": "A borderline case: a small change in A changes the picture.",
}


def _matrix(view: View) -> Array:
    return np.array([view[key] for key in ENTRIES], float).reshape(2, 2)


def settle(view: View) -> View:
    """A click in the trace-determinant plane becomes entries of A."""
    if not view["trace"] or not view["determinant"]:
        return view
    moved = with_trace_determinant(
        _matrix(view), read_number(view["trace"]), read_number(view["determinant"])
    )
    entries = dict(zip(ENTRIES, moved.ravel().clip(-1000, 1000).round(3).tolist(), strict=True))
    return replace(view, settings={**view.settings, **entries, "trace": "", "determinant": ""})


def controls(view: View) -> list[Content]:
    if view["system"] == "model":
        return [*sidebar.model_controls(view, shocks=False), sidebar.dock(view)]
    if view["system"] == "free":
        matrix = [field_slider(key, view[key]) for key in ENTRIES]
        pushes = [field_slider(key, view[key]) for key in ("b1", "b2")]
        return [
            group("Time", [segments("time", view["time"])]),
            group("The matrix A", matrix),
            group("The constant b", pushes),
            sidebar.dock(view),
        ]
    return [*phase_switching.controls(view), sidebar.dock(view)]


def _window(portrait: Portrait) -> Window:
    """The first fixed window that holds the rest point, so that a slider shows it moving."""
    rest = np.zeros(2) if portrait.rest is None else portrait.rest
    near = np.array([-4, 2]) if portrait.offset.any() else np.zeros(2)
    for centre, reach in ((near, 7), (np.zeros(2), 16), (rest.round(-1).clip(-1e5, 1e5), 32)):
        if np.abs(rest - centre).max() < 0.9 * reach:
            break
    x, y = centre.tolist()
    return x - reach, x + reach, y - reach, y + reach


def _description(portrait: Portrait) -> str:
    roots = listing(dict.fromkeys(root_text(np.round(root, 10)) for root in portrait.roots))
    if portrait.rest is None:
        return f"Roots: {roots}. There is no rest point."
    place = ", ".join(number_text(round(x, 10)) for x in portrait.rest)
    return f"Roots: {roots}. {'One' if 'edge' in portrait.name else 'The'} rest point is ({place})."


def _with_article(name: str) -> str:
    return (
        f"an {name}"
        if name.startswith("u")
        else f"a {name.replace('degenerate,', 'degenerate case,')}"
    )


def _constant(
    view: View,
    portrait: Portrait,
    labels: tuple[Label, Label],
    default: Window,
    verdict: Content = None,
) -> Screen:
    window = view.window(default)
    middle = (
        np.array([sum(window[:2]), sum(window[2:])]) / 2 if portrait.rest is None else portrait.rest
    )
    span = np.array([window[1] - window[0], window[3] - window[2]])
    on_stable = [
        middle + 0.3 * span.min() * line.line.direction
        for line in portrait.manifolds
        if line.stability == "stable" and portrait.kind == "saddle"
    ]
    points = starts(view) or [
        *on_stable,
        middle + span * [-0.1, 0.16],
        middle + span * [0.1, -0.16],
    ]
    steps = 250 if portrait.continuous else 30
    paths = [portrait.trajectory(point, steps, INTERVAL) for point in points]
    layers = [
        phase.flow(portrait, window),
        *phase.geometry(portrait, window, [label.symbol for label in labels]),
        *phase.trajectories(paths, window, portrait.continuous),
    ]
    above, below = tools(view)
    script = (
        f"matrix, offset = {portrait.matrix.tolist()}, {portrait.offset.tolist()}",
        f"portrait = phase_portrait(matrix, offset, continuous={portrait.continuous})",
        "print(portrait.name, portrait.roots, portrait.rest)",
        f"starts = {np.array(points).tolist()}",
        f"paths = [portrait.trajectory(start, {steps}, {INTERVAL}) for start in starts]",
        "figure = go.Figure([go.Scatter(x=path[:, 0], y=path[:, 1]) for path in paths])",
        f"figure.update_layout(xaxis_range={window[:2]}, yaxis_range={window[2:]})",
    )
    latest = paths[-1 if starts(view) else 0]
    return Screen(
        verdict
        or statement(
            portrait.name.capitalize(), "plain", _KINDS[portrait.kind], _description(portrait)
        ),
        Picture("Phase diagram", phase.diagram(layers, labels, window), below, above),
        lambda: scripts.script("from solvers.constant import phase_portrait", *script),
        lambda: [
            plane_picture({"A": (None, portrait.matrix)}, portrait.continuous),
            paths_over_time(latest, labels, None, INTERVAL if portrait.continuous else 1),
        ],
    )


def _model(view: View) -> Screen:
    model = view.model
    if len(model.states) != 2:
        raise ModelError(
            "A phase diagram needs exactly two state variables, and this model has"
            f" {len(model.states)}. Choose another system above."
        )
    solution, matrices = judging.solve(view), model.matrices(view.parameters)
    first, second = (model.labels.get(name, Label(name)) for name in model.states)
    labels = (
        replace(first, words=f"{first.words} last period".strip()) if model.lagged else first,
        second,
    )
    order, window = view.order, (-4.0, 4.0, -4.0, 4.0)
    portraits = {index: phase_portrait(matrices[index]) for index in sorted(view.in_play)}
    if len(portraits) == 1:
        (portrait,) = portraits.values()
        words = f"The picture is {_with_article(portrait.name)}. {_description(portrait)}"
        drawn = _constant(
            view, portrait, labels, window, judging.verdict_box(view, solution, False, words)
        )
    else:
        system = Planar(
            matrices,
            np.zeros((len(matrices), 2)),
            solution.transition if order is None else None,
            order or (),
        )
        frozen = listing(
            f"regime {index + 1} is {_with_article(portrait.name)}"
            for index, portrait in portraits.items()
        )
        drawn = phase_switching.screen(
            view,
            system,
            labels,
            window,
            judging.verdict_box(view, solution, False, f"On its own, {frozen}."),
        )
    return replace(
        drawn, folds=lambda: [model_pictures.equations_fold(view, solution), drawn.folds()]
    )


def screen(view: View) -> Screen:
    if view["system"] == "free":
        portrait = phase_portrait(
            _matrix(view), [view["b1"], view["b2"]], view["time"] == "continuous"
        )
        return _constant(view, portrait, PLAIN, _window(portrait))
    if view["system"] != "model":
        return phase_switching.example(view, planar_example(view["system"], view["stay"]), PLAIN)
    try:
        return _model(view)
    except ModelError as error:
        if error.culprit:
            raise
        return Screen(
            None,
            Picture("Phase diagram", None, str(error), tools(view)[0]),
            lambda: scripts.model_script(view, "figure = go.Figure()"),
        )
