"""Compute as many cells of a map as a budget of counted work allows."""

from collections.abc import Callable

import numpy as np

from solvers import work
from solvers.errors import ModelError
from solvers.models.questions import Margins
from solvers.verdict import Array

DEAREST_CELL = 3 * work.SECOND
LONGEST_BATCH = 2 * work.SECOND
CAUTION = 16  # how much dearer cells are taken to be after a batch that ran over
GROWTH = 8  # a few cheap cells say little about many more
LEFT_OVER = 0.05  # the share of a budget that is not worth another batch


class CellTooCostly(ModelError):
    def __init__(self) -> None:
        super().__init__(
            "This map is more work than a browser may ask for. The command `saddlepath map` has no"
            " such limit."
        )


class Instalment:
    """Stands in for compute(columns, rows), and returns only the cells that the budget covers.

    `expected` is a guess at one cell's cost. It sizes the first batch; what each batch really cost
    sizes the next. At least one cell is always computed, so that a map always moves on.
    """

    def __init__(
        self, compute: Callable[[Array, Array], Margins], budget: float, expected: float
    ) -> None:
        self.compute, self.budget = compute, budget
        self.expected = self.each = expected
        self.spent, self.cells = 0.0, 0

    def __call__(self, columns: Array, rows: Array) -> Margins:
        parts, done = [], 0
        while done < len(rows) and (self.spent < (1 - LEFT_OVER) * self.budget or not self.cells):
            affordable = (self.budget - self.spent) / self.each
            trusted = max(self.budget / self.expected, GROWTH * self.cells)
            count = int(np.clip(min(affordable, trusted), 1, len(rows) - done))
            batch = slice(done, done + count)
            if part := self._attempt(columns[batch], rows[batch]):
                parts.append(part)
                done += count
        return Margins.joined(parts)

    def _attempt(self, columns: Array, rows: Array) -> Margins | None:
        limit = DEAREST_CELL if len(rows) == 1 else LONGEST_BATCH
        part, spent = work.within(limit, lambda: self.compute(columns, rows))
        self.spent, self.each = self.spent + spent, spent / len(rows)
        if part is not None:
            self.cells += len(rows)
        elif len(rows) == 1:
            raise CellTooCostly
        else:
            self.each *= CAUTION
        return part
