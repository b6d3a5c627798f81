"""Roots in the complex plane, against the unit circle or the imaginary axis."""

from collections.abc import Mapping

import numpy as np

from layouts.figures.base import SYMBOLS, area, axis, caption, dots, figure, line, regime_colour, xy
from layouts.screen import Figure
from solvers.verdict import Array


def root_plane(groups: Mapping[str, tuple[int | None, Array]], continuous: bool = False) -> Figure:
    """Each group has a regime (or None) and its roots.

    Far roots are drawn on the rim, as arrows.
    """
    sizes = np.abs(np.concatenate([roots for _, roots in groups.values()]))
    finite = sizes[np.isfinite(sizes)].max(initial=0)
    reach = (
        1.25 * (finite or 1)
        if continuous
        else next((edge for edge in (1.5, 2, 3) if finite < 0.95 * edge), 3)
    )
    if continuous:
        outline = reach * np.array([[0, -9], [0, 9], [-9, 9], [-9, -9]])
    else:
        angles = np.linspace(0, 2 * np.pi, 121)
        outline = np.column_stack([np.cos(angles), np.sin(angles)])
    traces = [
        area([outline], "stable", "@negative-1"),
        line(*xy(outline), "edge of stability", "@negative-ink", 1, legend=False),
    ]
    for name, (regime, roots) in groups.items():
        colour, symbol = (
            ("@ink", "circle") if regime is None else (regime_colour(regime), SYMBOLS[regime % 4])
        )
        far = ~(np.abs(roots) < reach)
        hover = {
            "hoverinfo": "text",
            "text": [
                f"{root:.4g}, modulus {abs(root):.4g}".replace("j", "i").replace("+0i", "")
                for root in roots[~far]
            ],
        }
        traces.append(
            dots(
                roots[~far].real,
                roots[~far].imag,
                name,
                colour,
                11,
                symbol,
                len(groups) > 1,
                **hover,
            )
        )
        if far.any():
            angles = np.angle(roots[far])
            rim = dots(
                reach * np.cos(angles),
                reach * np.sin(angles),
                f"{name}, far",
                colour,
                11,
                "triangle-right-open",
                hoverinfo="text",
                text=[f"modulus {size:.4g}" for size in np.abs(roots[far])],
            )
            rim["marker"]["angle"] = (-np.degrees(angles)).tolist()
            traces.append(rim)
    imaginary = np.abs(np.concatenate([roots.imag for _, roots in groups.values()]))
    tall = max(1.15 * min(imaginary.max(initial=0), reach), reach if continuous else 1.15)
    return figure(
        traces,
        xaxis=axis(
            "real part",
            (
                (
                    -1.1 * reach
                    if continuous or any((roots.real < -1).any() for _, roots in groups.values())
                    else -1.2
                ),
                1.1 * reach,
            ),
            zeroline=True,
            zerolinecolor="@rule",
            constrain="domain",
        ),
        yaxis=axis(
            "imaginary",
            (-tall, tall),
            zeroline=True,
            zerolinecolor="@rule",
            **({} if continuous else {"scaleanchor": "x", "constrain": "domain"}),
        ),
        annotations=[
            caption(
                -reach / 2 if continuous else -0.02,
                -0.6 * (tall if continuous else 1),
                "stable",
                "@negative-ink",
                **({} if continuous else {"bgcolor": "@negative-1"}),
            )
        ],
    )
