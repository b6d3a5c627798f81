"""Parts of `/phase` that constant and switching systems share."""

from collections.abc import Mapping, Sequence

import numpy as np

from callbacks import mapping
from callbacks.model_pictures import EXPLODED
from callbacks.view import View, read_numbers
from layouts.controls import button, select
from layouts.figures.phase import trace_determinant
from layouts.figures.series import Series, panels
from layouts.screen import Content, Picture
from solvers.models.description import Label
from solvers.verdict import Array


def starts(view: View) -> list[Array]:
    return list(np.reshape(read_numbers(view["start"]), (-1, 2)))


def tools(view: View) -> tuple[list[Content], list[Content]]:
    """Above the diagram, and below it."""
    clear = (
        [
            button(
                "Clear paths",
                "Remove the paths that you started.",
                name="clear-paths",
                set={"start": None},
            )
        ]
        if view["start"]
        else []
    )
    hint = mapping.zoom_out(view) or ["Click to start a path; drag to zoom."]
    return [select("system", view["system"], clears=["start", "zoom", "date"])], [*clear, *hint]


def plane_picture(matrices: Mapping[str, tuple[int | None, Array]], continuous: bool) -> Picture:
    explanation = (
        "These two numbers fix the type of a 2×2 system; above the dotted curve the roots are"
        " complex. Click to try another system."
    )
    return Picture(
        "Trace and determinant", trace_determinant(matrices, continuous), help=explanation
    )


def paths_over_time(
    path: Array,
    labels: Sequence[Label],
    regimes: Array | None,
    interval: float = 1,
    title: str = "One path over time",
) -> Picture:
    far = np.flatnonzero(np.abs(path).max(axis=1) > 100 * (1 + np.abs(path[0]).max()))
    shown = path[: far[0] + 1] if far.size else path
    figure = panels(
        [label.symbol for label in labels],
        [Series("Path", list(shown.T))],
        None if regimes is None else regimes[: len(shown)],
        interval=interval,
        time="period" if interval == 1 else "time",
    )
    return Picture(
        title,
        figure,
        EXPLODED if far.size else None,
        help="The path that was started last.",
    )
