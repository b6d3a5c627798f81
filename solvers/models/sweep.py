"""Verdicts over a grid of two parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from solvers.models.compiled import Compiled
from solvers.models.margins import Margins, Points, Question, cell_cost, margins_at
from solvers.verdict import VERDICTS, Array

Axis = tuple[str, Array]
CHUNK = 2**23  # numbers held at once, so that memory does not grow with the grid
SECONDS_PER_CHUNK = 1.0


@dataclass(frozen=True)
class Grid:
    """Arrays indexed [y, x]. `undefined` cells have no steady state or no finite coefficients;
    their margin is NaN and their verdict undecided.
    """

    x: Axis
    y: Axis
    margin: Array
    error: Array
    verdict: Array
    undefined: Array


def margins_on(
    model: Compiled,
    pins: Mapping[str, float],
    question: Question,
    x: Axis,
    y: Axis,
    columns: Array,
    rows: Array,
    progress: Callable[[int], object] | None = None,
) -> Margins:
    """Margins at the points (x[columns[k]], y[rows[k]])."""
    size = len(model.core.block.variables) + len(model.exogenous.block.variables)
    held = (
        len(question.order or model.regimes) * (3 * size**2 + len(model.linear.nodes))
        + len(question.order or ()) ** 2
    )
    if model.nonlinear:
        held += len(model.linear.variables) ** 2
    step = max(
        4, int(min(CHUNK / (held + 30), SECONDS_PER_CHUNK * 1e6 / cell_cost(model, question)))
    )
    parts = []
    for start in range(0, len(rows), step):
        piece = slice(start, start + step)
        points = Points(pins, {x[0]: (x[1], columns[piece]), y[0]: (y[1], rows[piece])})
        parts.append(margins_at(model, points, question))
        if progress:
            progress(len(points))
    return Margins.joined(parts)


def sweep(
    model: Compiled,
    pins: Mapping[str, float],
    question: Question,
    x: Axis,
    y: Axis,
    progress: Callable[[int], object] | None = None,
) -> Grid:
    shape = len(y[1]), len(x[1])
    # Cells that share their matrices go together, so they stay in one chunk.
    by_column = y[0] not in model.core.pins
    rows, columns = (index.ravel("F" if by_column else "C") for index in np.indices(shape))
    margins = margins_on(model, pins, question, x, y, columns, rows, progress)

    def arranged(values: Array) -> Array:
        return values.reshape(shape, order="F" if by_column else "C")

    return Grid(
        x,
        y,
        arranged(margins.margin),
        arranged(margins.error),
        VERDICTS[arranged(margins.codes)],
        arranged(margins.undefined),
    )
