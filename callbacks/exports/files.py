"""A figure's numbers as CSV, a view as a script, a model as its text, and a link as a QR code."""

import html
import io
from collections.abc import Iterable, Iterator

import numpy as np
import segno

from callbacks.pages import PAGES
from callbacks.pages.page import Screen
from callbacks.panels.verdict import MOST_WORK
from callbacks.state import links
from callbacks.state.reading import read_view
from callbacks.state.request import Request
from callbacks.state.text_fields import SOURCE
from layouts.figures.base import Figure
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


def _table(screen: Screen, card: str) -> str:
    picture = screen.picture(card)
    if picture is None or picture.figure is None:
        raise ModelError("There is no figure here to export.")
    file = io.StringIO()
    file.write("\ufeff")  # the mark lets a spreadsheet read Greek letters
    write_rows(file, picture.table() if picture.table else figure_rows(picture.figure))
    return file.getvalue()


def export(request: Request) -> dict[str, str]:
    if request.export == "qr":
        return {"code": _code(request.link)}
    if request.export == "mod":
        return {"name": "model.mod", "text": links.unpack(request.own).get(SOURCE, "")}
    view = read_view(request, PAGES).view
    with np.errstate(all="ignore"), work.counting(MOST_WORK):
        screen = PAGES[view.path].screen(view)
        if request.export == "py":
            return {"name": "saddlepath_view.py", "text": screen.script()}
        return {"name": "saddlepath.csv", "text": _table(screen, request.card)}
