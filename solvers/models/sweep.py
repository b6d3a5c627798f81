"""Verdicts over a grid of two parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from solvers.errors import ModelError
from solvers.models.compiled import Compiled
from solvers.models.description import Label
from solvers.models.margins import Margins, Points, Question, cell_cost, margins_at
from solvers.models.regions import FAR, UNDEFINED, Regions
from solvers.switching.criteria import PLANAR
from solvers.verdict import VERDICTS, Array

Axis = tuple[str, Array]
CHUNK = 2**23  # numbers held at once, so that memory does not grow with the grid
SECONDS_PER_CHUNK = 1.0


@dataclass(frozen=True)
class Setting:
    """What a grid shows: the axes' labels, the point that its parameters mark, and the question."""

    labels: tuple[Label, Label]
    point: tuple[float, float]
    question: Question
    regions: Regions


@dataclass(frozen=True)
class Grid:
    """Verdicts over two parameters. The arrays are indexed [y, x].

    Attributes:
        x, y: Each axis's parameter and its values.
        margin: A growth rate per period that is positive where the model is determinate.
        error: The margin's numerical error.
        verdict: A `Verdict` for each cell.
        undefined: Cells with no steady state or no finite coefficients. Their margin is NaN and
            their verdict undecided.
        setting: What `saddlepath.plot` needs to draw it.
    """

    x: Axis
    y: Axis
    margin: Array
    error: Array
    verdict: Array
    undefined: Array
    setting: Setting | None = field(default=None, repr=False)

    def in_rising_order(self) -> tuple[tuple[Array, Array], Regions]:
        """The distinct values along each axis, and the regions over them."""
        assert self.setting is not None
        (across, columns), (up, rows) = (
            np.unique(axis[1], return_index=True) for axis in (self.x, self.y)
        )
        if min(len(across), len(up)) < 2:
            raise ModelError("A map needs at least two different values along each axis.", "result")
        whole, cells = self.setting.regions, np.ix_(rows, columns)
        margins = (values[cells].clip(-FAR, FAR) for values in (whole.uniqueness, whole.existence))
        return (across, up), Regions(next(margins), next(margins), whole.error[cells], whole.bands)


def margins_on(
    model: Compiled,
    overrides: Mapping[str, float],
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
        points = Points(overrides, {x[0]: (x[1], columns[piece]), y[0]: (y[1], rows[piece])})
        parts.append(margins_at(model, points, question))
        if progress:
            progress(len(points))
    return Margins.joined(parts)


def sweep(
    model: Compiled,
    overrides: Mapping[str, float],
    question: Question,
    x: Axis,
    y: Axis,
    progress: Callable[[int], object] | None = None,
) -> Grid:
    shape = len(y[1]), len(x[1])
    # Cells that share their matrices go together, so they stay in one chunk.
    by_column = y[0] not in model.core.moved_by
    rows, columns = (index.ravel("F" if by_column else "C") for index in np.indices(shape))
    margins = margins_on(model, overrides, question, x, y, columns, rows, progress)

    def arranged(values: Array) -> Array:
        return values.reshape(shape, order="F" if by_column else "C")

    regions = Regions(
        arranged(margins.uniqueness),
        arranged(margins.existence),
        arranged(np.where(margins.undefined, UNDEFINED, margins.error)),
        bands=len(model.core.block.variables) > PLANAR,
    )
    labels, values = model.description.labels, model.values(overrides)
    return Grid(
        x,
        y,
        arranged(margins.margin),
        arranged(margins.error),
        VERDICTS[arranged(margins.codes)],
        arranged(margins.undefined),
        Setting((labels[x[0]], labels[y[0]]), (values[x[0]], values[y[0]]), question, regions),
    )
