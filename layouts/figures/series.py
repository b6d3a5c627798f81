"""Variables over time, one small panel each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from layouts.figures.base import area, axis, caption, figure, line, regime_colour
from layouts.screen import Figure
from solvers.switching.sampling import RunningEstimate
from solvers.verdict import Array


@dataclass(frozen=True)
class Series:
    """One scenario: a path for each panel."""

    name: str
    paths: Sequence[Array]
    colour: str = "@ink"
    dash: str = "solid"
    width: float = 2


def spells(regimes: Array, first: float = -0.5, **options: Any) -> list[dict[str, Any]]:
    """A band behind each spell of a regime."""
    shapes, start = [], first
    for regime, run in groupby(regimes.tolist()):
        end = start + len(list(run))
        band = {
            "type": "rect",
            "x0": start,
            "x1": end,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "layer": "below",
            "line": {"width": 0},
        }
        shapes.append(band | {"fillcolor": regime_colour(regime), "opacity": 0.11} | options)
        start = end
    return shapes


def _suffix(panel: int) -> str:
    """Plotly's axes are x, x2, x3 and so on."""
    return str(panel + 1) if panel else ""


def panels(
    titles: Sequence[str],
    series: Sequence[Series],
    regimes: Array | None = None,
    regime_names: Mapping[int, str] | None = None,
    interval: float = 1,
    across: bool = False,
    time: str = "period",
    **y_options: Any,
) -> Figure:
    """Panels are stacked, or side by side with `across`. `regimes` shades the background."""
    count, traces, notes = len(titles), [], []
    layout: dict[str, Any] = {}
    y_options = {"rangemode": "tozero", "tickformat": ".3~g", **y_options}
    first = {one.name: one for one in reversed(series)}
    columns = min(count, 3) if across else 1
    rows = -(-count // columns)
    for k, title in enumerate(titles):
        row, column, suffix = k // columns, k % columns, _suffix(k)
        left, right = (column + 0.3 * (columns > 1)) / columns, (column + 1) / columns
        low, high = 1 - (row + 1) / rows, 1 - (row + min(0.12 * rows, 0.3)) / rows
        bottom = k + columns >= count
        layout[f"xaxis{suffix}"] = axis(
            time * (bottom and column == columns // 2),
            domain=[left, right],
            anchor=f"y{suffix}",
            showticklabels=bottom,
            ticks=("outside" if bottom else ""),
            showline=bottom,
            nticks=3 if columns > 1 else 8,
        )
        layout[f"yaxis{suffix}"] = axis(
            domain=[low, high],
            anchor=f"x{suffix}",
            zeroline=True,
            nticks=4,
            **y_options,
        )
        words = title if len(title) <= 48 // columns else title[: 47 // columns] + "…"
        notes.append(
            caption(
                right if columns > 1 else left,
                high,
                words,
                "@ink",
                xref="paper",
                yref="paper",
                xanchor="right" if columns > 1 else "left",
                yanchor="bottom",
            )
        )
        for one in series:
            path = one.paths[k]
            path = np.where(np.abs(path) < 1e-12, 0, np.where(np.abs(path) < 1e30, path, np.nan))
            traces.append(
                line(
                    np.arange(len(path)) * interval,
                    path,
                    one.name,
                    one.colour,
                    one.width,
                    one.dash,
                    k == 0 and one is first[one.name],
                    xaxis=f"x{suffix}",
                    yaxis=f"y{suffix}",
                    hoverinfo="x+y",
                    meta=title,
                )
            )
    if regimes is not None:
        layout["shapes"] = (
            spells(regimes)
            if columns == 1
            else [
                shape
                for k in range(count)
                for shape in spells(regimes, xref=f"x{_suffix(k)}", yref=f"y{_suffix(k)} domain")
            ]
        )
        traces += [_shading_key(name, index) for index, name in (regime_names or {}).items()]
    margin = {"l": 4 if columns > 1 else 40, "r": 8, "t": 6, "b": 32}
    return figure(
        traces,
        annotations=notes,
        showlegend=len(series) > 1 or bool(regime_names),
        margin=margin,
        **layout,
    )


def _shading_key(name: str, regime: int) -> dict[str, Any]:
    """A legend entry for a regime's shading."""
    marker = {"symbol": "square", "size": 12, "color": regime_colour(regime), "opacity": 0.4}
    return line([np.nan], [np.nan], name, regime_colour(regime), mode="markers", marker=marker)


def plan_bars(plans: Mapping[str, Sequence[float]]) -> Figure:
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": ["x₁, effort at date 1", "x₂, effort at date 2"],
            "y": np.array(efforts),
            "marker": {"color": colour, "pattern": {"shape": shape}},
            "texttemplate": "%{y:.3f}",
            "textposition": "outside",
            "hoverinfo": "skip",
        }
        for (name, efforts), colour, shape in zip(
            plans.items(), ("@ink", "@soft", "@faint"), ("", "/", ""), strict=True
        )
    ]
    return figure(bars, xaxis=axis(), yaxis=axis("effort", (0, 0.7), showgrid=True))


def convergence(running: RunningEstimate, column: int, exact: float, shown: int = 100) -> Figure:
    """The QR estimate with its band, above the start of the regime path that drives it."""
    steps, estimate, error = running.steps, running.exponents[:, column], running.error[:, column]
    band = np.column_stack(
        [np.r_[steps, steps[::-1]], np.r_[estimate + error, (estimate - error)[::-1]]]
    )
    reach = 6 * max(error[-1], 1e-4) + abs(estimate[-1] - exact)
    traces = [
        area([band], "± 2 s.e.", "@blank", True),
        line(steps, estimate, "QR", "@ink", 1.5),
        line(steps[[0, -1]], [exact] * 2, "Limit", "@soft", 1.5, "dash"),
    ]
    traces.append(
        line(
            np.arange(shown),
            running.path[:shown] + 1,
            "regime",
            "@ink",
            0,
            legend=False,
            xaxis="x2",
            yaxis="y2",
        )
    )
    return figure(
        traces,
        xaxis=axis("periods simulated", (0, steps[-1]), anchor="y"),
        yaxis=axis("λ", (exact - reach, exact + reach), domain=[0, 0.8], zeroline=True, nticks=5),
        xaxis2={"range": [-0.5, shown - 0.5], "visible": False, "anchor": "y2", "fixedrange": True},
        yaxis2={"domain": [0.85, 0.93], "visible": False, "anchor": "x2", "fixedrange": True},
        shapes=spells(running.path[:shown], xref="x2", y0=0.85, y1=0.93, opacity=0.85),
        annotations=[
            caption(
                0, 0.89, "regime ", xref="paper", yref="paper", xanchor="right", yanchor="middle"
            )
        ],
    )
