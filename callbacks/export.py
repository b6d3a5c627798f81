"""A figure's numbers as CSV, a view as a script, and a link as a QR code."""

import html
import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import segno

from callbacks.judging import MOST_WORK
from callbacks.pages import phase
from callbacks.reading import read_view
from callbacks.render import PAGE_MODULES
from callbacks.request import Request
from layouts.screen import Figure
from layouts.shell import CARDS
from solvers import ModelError, work
from solvers.spreadsheet import write_rows

MOST_IN_A_CODE = 2900  # bytes


def figure_rows(figure: Figure) -> Iterator[Iterable[object]]:
    yield "series", "panel", "x", "y"
    for trace in figure["data"]:
        for x, y in zip(trace["x"], trace["y"], strict=False):
            if not np.isnan(y):
                yield html.unescape(trace["name"]), trace.get("meta", ""), x, y


def _code(link: str) -> str:
    address = link.encode("utf-8", "replace")
    if len(address) > MOST_IN_A_CODE:
        raise ModelError("This link is too long for a QR code. Copy it, or save it as a file.")
    return segno.make_qr(address, error="l").svg_data_uri(scale=6, border=4, light="white")


def export(request: Request) -> dict[str, Any]:
    if request.export == "qr":
        return {"code": _code(request.link)}
    view = phase.settle(read_view(request).view)
    with np.errstate(all="ignore"), work.counting(MOST_WORK):
        screen = PAGE_MODULES[view.path].screen(view)
        if request.export == "py":
            return {"name": "saddlepath_view.py", "text": screen.script()}
        picture = dict(zip(CARDS, [screen.main, *screen.sides()], strict=False)).get(request.card)
        if picture is None or picture.figure is None:
            raise ModelError("There is no figure here to export.")
        # The mark lets a spreadsheet read Greek letters.
        file = io.StringIO("\ufeff")
        file.seek(1)
        write_rows(file, picture.table() if picture.table else figure_rows(picture.figure))
    return {"name": "saddlepath.csv", "text": file.getvalue()}
