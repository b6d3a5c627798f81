"""Write CSV that a spreadsheet will not mistake for formulas."""

import csv
from collections.abc import Iterable, Iterator
from typing import TextIO

import numpy as np

from solvers.models.sweep import Grid


def _cell(value: object) -> object:
    if isinstance(value, str):
        return (
            "'" + value
            if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
            else value
        )
    return "" if isinstance(value, float | np.floating) and np.isnan(value) else f"{value:.10g}"


def write_rows(file: TextIO, rows: Iterable[Iterable[object]]) -> None:
    csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def grid_rows(grid: Grid) -> Iterator[Iterable[object]]:
    yield grid.x[0], grid.y[0], "margin", "error", "verdict", "note"
    for row, column in np.ndindex(grid.margin.shape):
        cell = row, column
        note = "no steady state, or a coefficient is not finite" if grid.undefined[cell] else ""
        yield (
            grid.x[1][column],
            grid.y[1][row],
            grid.margin[cell],
            grid.error[cell],
            str(grid.verdict[cell]),
            note,
        )
