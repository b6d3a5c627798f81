"""Maps for the screen: how fine they are, and how much work one request may do."""

import base64
import binascii
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from callbacks import links
from callbacks.caches import Cache
from callbacks.view import View, read_numbers
from layouts.controls import button, fold, select, text_box
from layouts.figures.maps import Frame
from layouts.screen import Content, Rows
from solvers import ModelError, work
from solvers.models.instalments import CellTooCostly, Instalment
from solvers.models.margins import Margins, Question, cell_cost, iterates
from solvers.models.sweep import margins_on, sweep
from solvers.models.tracing import Lattice, Traced, trace
from solvers.spreadsheet import grid_rows
from solvers.switching.growth import DRAFT, INTERPOLATED
from solvers.verdict import Array

# Costs are in the units of solvers.work. Guesses from sizes choose how fine a map is, and the work
# that is counted as it is done decides where a request stops.
QUICK, SLOW, TOO_SLOW = 60, 2000, 300_000
BUDGET, DRAFT_BUDGET = 500_000, 60_000
LONGEST_GRID = 4 * work.SECOND
UNDERESTIMATE = 40  # how far a guess can fall short where the cells need a search
SAMPLED = ("lyapunov", "bounded", "moment")
Result = TypeVar("Result")
_MAPS: Cache[Traced] = Cache(
    24, lambda traced: 1000 + 3 * traced.error.nbytes + traced.computed.nbytes
)


def frame_of(view: View) -> Frame:
    model, names = view.model, (view["x"], view["y"])
    if not all(names):
        raise ModelError("A map needs two parameters, and this model has fewer.")
    x, y = (read_numbers(view[f"{axis}range"]) or model.range_of(view[axis]) for axis in "xy")
    return Frame(
        (f"p.{names[0]}", f"p.{names[1]}"),
        (model.labels[names[0]], model.labels[names[1]]),
        view.window((x[0], x[1], y[0], y[1])),
        (view.values[names[0]], view.values[names[1]]),
    )


def cost_of(view: View, question: Question) -> float:
    cost = cell_cost(view.model.compiled, question)
    if cost > TOO_SLOW:
        raise CellTooCostly
    return cost


def region_lattice(view: View, cost: float, overlay: bool) -> Lattice:
    if cost > SLOW:
        return Lattice(65, 49, 16, 8)
    if cost > QUICK:
        return Lattice(129, 97, 16, 4) if not overlay else Lattice(33, 25, 8, 8)
    if view.draft and cost < 4:
        return Lattice(65, 49, 2, 2)
    if view.draft:
        return Lattice(33, 25, 2, 2) if overlay else Lattice(65, 49, 4, 4)
    if overlay:
        return Lattice(129, 97, 4, 4) if cost < 4 else Lattice(65, 49, 4, 4)
    return Lattice(257, 193, 4, 4) if cost < 4 else Lattice(257, 193, 8, 8)


def heat_lattice(view: View, cost: float) -> Lattice:
    if cost > QUICK:
        return Lattice(65, 49, 16, 1) if cost < SLOW else Lattice(33, 25, 8, 1)
    # Along a probability the exponent is smooth, and cheap because the matrices stay the same.
    smooth, bumpy = (16, 101) if view.draft else (48, 257)
    if view.order is None and view["y"] not in view.model.compiled.core.pins:
        return Lattice(bumpy, smooth, 1, 1)
    if view.order is None and view["x"] not in view.model.compiled.core.pins:
        return Lattice(smooth, bumpy, 1, 1)
    if view.draft:
        return Lattice(49, 37, 1, 1)
    return Lattice(241, 161, 1, 1) if cost < 4 else Lattice(161, 121, 8, 8, bend=8e-3)


def script_side(cost: float) -> int:
    """Cells along each axis of the map in an exported script."""
    return 201 if cost <= QUICK else 41


def _earlier(carry: str) -> Array:
    try:
        values = np.frombuffer(base64.b64decode(carry), "<f4").reshape(-1, 3)
    except (binascii.Error, ValueError):
        return np.zeros((0, 3))
    return values if not np.isinf(values).any() else values[:0]


def carry_of(traced: Traced) -> str:
    return (
        base64.b64encode(traced.computed.astype("<f4").tobytes()).decode()
        if traced.progress < 1
        else ""
    )


def traced_map(
    view: View, frame: Frame, question: Question, lattice: Lattice, resume: bool = False
) -> Traced:
    """The map on the frame's window. Only the main map is `resume`d over several requests."""
    model, names = view.model, [key[2:] for key in frame.keys]
    if lattice.bend < np.inf:
        question = replace(question, effort=INTERPOLATED)
    if view.path == "/" and model.compiled.downstream.formulas.pins.keys() & set(names):
        # A root that the axes move draws a frontier of its own, where the margin must not jump.
        question = replace(question, sets_aside=False)
    # Moving the point along an axis does not change the map.
    pins = {name: value for name, value in view.parameters.items() if name not in names}
    key = (
        links.digest(model.text),
        question,
        tuple(sorted(pins.items())),
        frame.keys,
        frame.window,
        lattice,
    )
    earlier = _earlier(view.carry if resume else "")
    if not len(earlier) and (found := _MAPS.find(key)):
        return found
    x = names[0], np.linspace(*frame.window[:2], lattice.columns)
    y = names[1], np.linspace(*frame.window[2:], lattice.rows)
    cost = cost_of(view, question)
    hurried = cost > QUICK and view.draft

    def evaluate(columns: Array, rows: Array) -> Margins:
        if (
            not lattice.signs_only
            or view.draft
            or question.criterion not in SAMPLED
            or len(model.core) != 2
        ):
            return margins_on(model.compiled, pins, question, x, y, columns, rows)
        # A region needs only the sign, so sketch first and work hard only where that is in doubt.
        found = margins_on(
            model.compiled, pins, replace(question, effort=DRAFT), x, y, columns, rows
        )
        unsure = np.flatnonzero(np.abs(found.uniqueness) < found.error)
        if unsure.size:
            better = margins_on(model.compiled, pins, question, x, y, columns[unsure], rows[unsure])
            found.uniqueness[unsure], found.error[unsure] = better.uniqueness, better.error
        return found

    expected = cost * UNDERESTIMATE if iterates(model.compiled) else cost
    instalment = Instalment(evaluate, DRAFT_BUDGET if hurried else BUDGET, expected)
    traced = trace(
        instalment, lattice, lattice.columns * lattice.rows, earlier, len(model.core) > 2
    )
    # What a browser sent back may be made up, so a map that used it is that visitor's alone.
    ours = not len(earlier) and traced.progress == 1
    return _MAPS.keep(key, traced) if ours and cost <= QUICK else traced


def as_fine_as_allowed(
    count: int, fewest: int, axes: int, compute: Callable[[int], Result]
) -> Result:
    """compute(count) for a grid with `count` points along each of its axes.

    If that proves too much work, the smallest grid shows how many points can be afforded.
    """
    result, _ = work.within(LONGEST_GRID, lambda: compute(count))
    if result is not None:
        return result
    sketch, spent = work.within(LONGEST_GRID, lambda: compute(fewest))
    if sketch is None:
        raise CellTooCostly
    affordable = int(np.clip(fewest * (LONGEST_GRID / 2 / spent) ** (1 / axes), fewest, count / 2))
    result, _ = work.within(LONGEST_GRID, lambda: compute(affordable))
    return sketch if result is None else result


def map_rows(view: View, frame: Frame, question: Question) -> Rows:
    """The window on as fine an even grid as one request can afford."""

    def rows(count: int) -> Rows:
        x, y = (
            (key[2:], np.linspace(*ends, count))
            for key, ends in zip(frame.keys, (frame.window[:2], frame.window[2:]), strict=True)
        )
        return grid_rows(sweep(view.model.compiled, view.parameters, question, x, y))

    side = int(np.clip(np.sqrt(6 * BUDGET / cost_of(view, question)), 3, 201))
    return as_fine_as_allowed(side, 3, 2, rows)


def pinned_map(
    view: View, frame: Frame, question: Question
) -> tuple[Traced | None, tuple[float, float] | None]:
    if view.pinned is None:
        return None, None
    asked = replace(
        view.pinned.question(
            question.effort,
            question.criterion if view.path == "/lyapunov" and not view.model.lagged else None,
        ),
        largest=question.largest,
    )
    lattice = region_lattice(view, cost_of(view, asked), True)
    return traced_map(view.pinned, frame, asked, lattice), (
        view.pinned.values[view["x"]],
        view.pinned.values[view["y"]],
    )


def axis_tools(view: View) -> list[Content]:
    idle = view.idle_parameters()
    names = {
        name: str(view.model.labels[name])[:36]
        for name in view.model.parameters
        if name not in idle
    }
    return [
        select(axis, view[axis], names, swap=other, clears=[f"{axis}range", "zoom"])
        for axis, other in ("xy", "yx")
    ]


def zoom_out(view: View) -> list[Content]:
    return (
        [button("Reset zoom", "Show the whole picture again.", name="zoom-out", set={"zoom": None})]
        if view["zoom"]
        else []
    )


def range_fold(view: View) -> Content:
    if isinstance(view.source, ModelError):
        return None
    boxes = [
        text_box(
            f"{axis}range",
            view[f"{axis}range"],
            "{:g}, {:g}".format(*view.model.range_of(view[axis])),
        )
        for axis in "xy"
        if view[axis]
    ]
    return fold("ranges", "Axis ranges", boxes) if boxes else None
