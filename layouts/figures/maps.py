"""Maps over two parameters: regions of verdicts, and exponents."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
from scipy import ndimage

from layouts.fields import CRITERION_NAMES
from layouts.figures.base import (
    Trace,
    Window,
    area,
    axis,
    caption,
    dots,
    figure,
    here,
    joined,
    line,
    plain,
    plane,
    xy,
)
from layouts.screen import Figure
from solvers.models.description import Label
from solvers.models.tracing import Traced
from solvers.verdict import UNIT_TOLERANCE, Array

FRONTIER_DASHES = {
    "mean_square": "solid",
    "bounded": "dash",
    "lyapunov": "dot",
    "long_run_taylor": "dashdot",
    "moment": "longdash",
}
LEVELS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.5, 2)
# One scale for every map, steepest near zero, where the verdict changes.
SCALE = [
    [0, "@negative-3"],
    [0.35, "@negative-2"],
    [0.47, "@negative-1"],
    [0.5, "@neutral"],
    [0.53, "@positive-1"],
    [0.65, "@positive-2"],
    [1, "@positive-3"],
]


@dataclass(frozen=True)
class Frame:
    """The two parameters, the part of their plane on screen, and the current point."""

    keys: tuple[str, str]
    labels: tuple[Label, Label]
    window: Window
    point: tuple[float, float]

    def lattice(self, values: Array) -> tuple[Array, Array]:
        return np.linspace(*self.window[:2], values.shape[1]), np.linspace(
            *self.window[2:], values.shape[0]
        )

    def layout(self) -> dict[str, Any]:
        return plane(*self.labels, self.window) | {"meta": {"click": list(self.keys), "zoom": True}}

    def contours(self, values: Array) -> Any:
        return contourpy.contour_generator(
            *self.lattice(values), values, line_type="Separate", fill_type="OuterOffset"
        )

    def heatmap(self, values: Array, name: str, **options: Any) -> Trace:
        x, y = self.lattice(values)
        where = (
            f"{plain(self.labels[0].symbol)} = %{{x:.3f}}, {plain(self.labels[1].symbol)} ="
            " %{y:.3f}"
        )
        return {
            "type": "heatmap",
            "name": name,
            "x": x,
            "y": y,
            "z": values,
            "hoverongaps": False,
            "hovertemplate": f"{where}<br>{name} %{{z:+.3f}}<extra></extra>",
            **options,
        }


def _positive(frame: Frame, values: Array) -> list[Array]:
    if not (values > 0).any():
        return []
    outlines, offsets = frame.contours(values).filled(0, np.inf)
    return [
        ring
        for outline, cuts in zip(outlines, offsets, strict=True)
        for ring in np.split(outline, cuts[1:-1])
    ]


def frontier(frame: Frame, traced: Traced) -> tuple[Array, Array]:
    """The edge of the determinate region."""
    inside = np.minimum(
        traced.uniqueness - UNIT_TOLERANCE,
        np.where(traced.existence < -UNIT_TOLERANCE, traced.existence, np.inf),
    )
    return joined(frame.contours(inside).lines(0))


def _labels(frame: Frame, regions: Mapping[str, tuple[Array, str]]) -> list[dict[str, Any]]:
    """Name each region at its roomiest spot, away from the marker."""
    found = []
    for name, (mask, colour) in regions.items():
        coarse = mask[:: max(1, len(mask) // 32), :: max(1, len(mask) // 32)].copy()
        x, y = frame.lattice(coarse)
        coarse[
            np.ix_(
                np.abs(y - frame.point[1]) < np.ptp(y) / 30,
                np.abs(x - frame.point[0]) < np.ptp(x) / 30,
            )
        ] = False
        room = ndimage.distance_transform_edt(
            np.pad(coarse, 1), sampling=(2.5 / len(y), 1 / len(x))
        )[1:-1, 1:-1]
        if room.max() > 0.09:
            row, column = np.unravel_index(room.argmax(), room.shape)
            found.append(caption(x[column], y[row], name, colour, name="region"))
    return found


def ghost(frame: Frame, pinned: Traced | None, point: tuple[float, float] | None) -> list[Trace]:
    if pinned is None or point is None:
        return []
    return [
        line(*frontier(frame, pinned), "Pinned", "@ghost", 5),
        dots(*point, "pinned point", "@ghost", 14),
    ]


def region_map(
    frame: Frame,
    traced: Traced,
    criterion: str,
    others: Mapping[str, Traced],
    ghosts: list[Trace],
    bands: bool,
) -> Figure:
    if not traced.covered:
        return figure([*ghosts, *here(*frame.point)], showlegend=True, **frame.layout())
    unique, explosive = traced.uniqueness - UNIT_TOLERANCE, -traced.existence - UNIT_TOLERANCE
    unsure = np.where(
        np.isnan(unique),
        1.0,
        np.where(bands & (traced.error > 0), traced.error - np.abs(unique), -1.0),
    )
    unsure[traced.undefined | (explosive > 0)] = -1
    plain_verdict = ~(explosive > 0) & ~(unsure > 0) & ~traced.undefined
    x0, x1, y0, y1 = frame.window
    step = max(1, len(unique) // 48)
    hatch = {"fgcolor": "@faint", "size": 7, "solidity": 0.12}
    traces = [
        frame.heatmap(traced.margin[::step, ::step], "margin", showscale=False, opacity=0),
        area([np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])], "indeterminate", "@negative-1"),
        area(_positive(frame, unique), "determinate", "@positive-1"),
    ]
    for name, values, shape in (
        ("no stable solution", np.nan_to_num(explosive, nan=-1), "/"),
        ("undecided", unsure, "."),
        ("no steady state", traced.undefined - 0.25, "x"),
    ):
        if rings := _positive(frame, values):
            traces.append(
                area(
                    rings,
                    name,
                    "@blank",
                    True,
                    fillpattern=hatch | {"shape": shape, "bgcolor": "@blank"},
                )
            )
    traces += ghosts
    for name, other in ({criterion: traced} | dict(others)).items():
        chosen = name == criterion
        title = CRITERION_NAMES.get(name, "Frontier")
        x, y = frontier(frame, other)
        listed = name in CRITERION_NAMES and len(x) > 1
        colour, width = ("@ink", 2.5) if chosen else ("@soft", 1.5)
        traces.append(line(x, y, title, colour, width, FRONTIER_DASHES.get(name, "solid"), listed))
    regions = {
        "determinate": (plain_verdict & (unique > 0), "@positive-ink"),
        "indeterminate": (plain_verdict & (unique <= 0), "@negative-ink"),
        "no stable solution": (explosive > 0, "@ink"),
    }
    return figure(
        [*traces, *here(*frame.point)],
        annotations=_labels(frame, regions),
        showlegend=True,
        **frame.layout(),
    )


def _colours(name: str) -> dict[str, Any]:
    bar = {
        "title": {"text": name, "side": "right"},
        "thickness": 12,
        "outlinewidth": 0,
        "tickvals": [-1, -0.5, 0, 0.5, 1],
        "ticktext": ["≤ −1", "−0.5", "0", "0.5", "≥ 1"],
    }
    return {"colorscale": SCALE, "colorbar": bar}


def _level_label(
    frame: Frame, curve: Array, level: float, colour: str, others: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """A label on the curve, as far as can be from the others; none if there is no room."""
    size = np.diff(np.reshape(frame.window, (2, 2)))[:, 0] * [1.5, 1]
    taken = np.array([frame.point, *([note["x"], note["y"]] for note in others)])
    spots = curve[len(curve) // 5 : -len(curve) // 5]
    room = np.linalg.norm((spots[:, None] - taken) / size, axis=2).min(axis=1).clip(max=0.15)
    if len(curve) < 20 or room.max() < 0.06:
        return []
    return [
        caption(*xy(spots[room.argmax()]), f"{level:g}".replace("-", "−"), colour, bgcolor="@paper")
    ]


def exponent_map(
    frame: Frame, values: Array, name: str, contours: bool, ghosts: list[Trace]
) -> Figure:
    generator = frame.contours(values)
    notes: list[dict[str, Any]] = []
    traces = [
        frame.heatmap(
            values,
            name,
            zmin=-1,
            zmax=1,
            zsmooth="fast",
            opacity=0.35 if contours else 1,
            showscale=not contours,
            **_colours(name),
        )
    ]
    for level in [sign * level for level in LEVELS for sign in (-1, 1)] if contours else ():
        if curves := generator.lines(level):
            colour = "@positive-ink" if level > 0 else "@negative-ink"
            traces.append(
                line(
                    *joined(curves),
                    f"{level:g}",
                    colour,
                    1.2,
                    "solid" if level > 0 else "dash",
                    False,
                )
            )
            notes += _level_label(frame, max(curves, key=len), level, colour, notes)
    zero = line(*joined(generator.lines(UNIT_TOLERANCE)), "Exponent = 0", "@ink", 2.5)
    return figure(
        [*traces, *ghosts, zero, *here(*frame.point)],
        annotations=notes,
        showlegend=True,
        **frame.layout(),
    )


def exponent_surface(frame: Frame, values: Array, name: str, height: float) -> Figure:
    step = max(1, len(values) // 56)
    x, y = frame.lattice(values)
    zero_x, zero_y = joined(frame.contours(values).lines(UNIT_TOLERANCE))
    surface = {
        "type": "surface",
        "name": name,
        "x": x[::step],
        "y": y[::step],
        "z": values[::step, ::step],
        "cmin": -1,
        "cmax": 1,
        "lighting": {"ambient": 0.85, "diffuse": 0.3},
        **_colours(name),
    }
    zero = line(
        zero_x, zero_y, "Exponent = 0", "@ink", 6, type="scatter3d", z=np.full(len(zero_x), 0.004)
    )
    point = dots(*frame.point, "you are here", "@ink", 6, type="scatter3d", z=np.array([height]))
    axes = {
        f"{letter}axis": {"title": {"text": plain(title)}, "gridcolor": "@rule"}
        for letter, title in zip("xyz", (*frame.labels, name), strict=True)
    }
    scene = axes | {
        "camera": {"eye": {"x": -0.9, "y": -2.0, "z": 0.9}, "center": {"z": -0.15}},
        "aspectmode": "manual",
        "aspectratio": {"x": 1.1, "y": 1.1, "z": 0.7},
    }
    return figure(
        [surface, zero, point],
        scene=scene,
        uirevision="surface",
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def exponent_lines(
    frame: Frame, x: Array, switching: Array | None, frozen: Array, frozen_name: str, main: bool
) -> Figure:
    """`switching` and `frozen` have rows for the smallest and the largest exponent."""
    smallest = (frozen if switching is None else switching)[0]
    edges = np.flatnonzero(np.diff(np.r_[0, smallest > UNIT_TOLERANCE, 0])).reshape(-1, 2) - [0, 1]
    band = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "line": {"width": 0},
        "fillcolor": "@positive-1",
    }
    # Where a complex pair makes the two curves one, drawing both would fill in the dashes.
    same = np.isclose(frozen[1:], frozen[0])
    frozen = np.vstack([frozen[:1], np.where(same & np.roll(same, 1), np.nan, frozen[1:])])
    style = ("@ink", 2.5) if switching is None else ("@soft", 1.5, "dash")
    traces = [line(*joined(np.column_stack([x, row]) for row in frozen), frozen_name, *style)]
    if switching is not None:
        traces.append(
            line(
                *joined(np.column_stack([x, row]) for row in switching),
                "With switching",
                "@ink",
                2.5,
            )
        )
    now = {
        "type": "line",
        "x0": frame.point[0],
        "x1": frame.point[0],
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": "@faint", "width": 1.5},
    }
    return figure(
        traces,
        xaxis=axis(frame.labels[0], frame.window[:2]),
        yaxis=axis("λ, growth per period" if main else "λ", zeroline=True),
        shapes=[*(band | {"x0": x[low], "x1": x[high]} for low, high in edges), now],
        showlegend=True,
        meta={"click": [frame.keys[0], None]},
    )
