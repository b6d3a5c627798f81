"""Short Python scripts that reproduce a view through the public interface.

Anything a visitor typed goes in through repr(), so it can only be data.
"""

from collections.abc import Mapping
from pprint import pformat

from callbacks.texts import OWN
from callbacks.view import View
from layouts.figures.maps import Frame


def keywords(arguments: Mapping[str, object]) -> str:
    return "".join(f", {name}={value!r}" for name, value in arguments.items())


def script(imports: str, *lines: str) -> str:
    """`lines` must leave a Plotly figure in `figure`."""
    head = [
        '"""Reproduces a Saddlepath view, and draws it in view.html."""',
        "",
        "import numpy as np",
        "import plotly.graph_objects as go",
        "",
        imports,
        "",
    ]
    return "\n".join([*head, *lines, 'figure.write_html("view.html")', ""])


def model_script(view: View, *lines: str, imports: str = "") -> str:
    """The lines find `model`, `parameters` and `solution` ready."""
    loader, source = (
        ("parse_model", pformat(view.texts["source"]))
        if view["model"] == OWN
        else ("load_model", repr(view["model"]))
    )
    return script(
        f"from solvers import {loader}" + (f"\n{imports}" if imports else ""),
        f"model = {loader}({source})",
        f"parameters = {pformat(dict(view.parameters), sort_dicts=False)}",
        f"solution = model.solve(parameters{keywords(view.arguments())})",
        "print(solution.verdict, solution.margin, solution.reason, *solution.warnings)",
        *lines,
    )


def map_script(view: View, frame: Frame, arguments: Mapping[str, object], count: int) -> str:
    x0, x1, y0, y1 = frame.window
    return model_script(
        view,
        f"x = ({view['x']!r}, np.linspace({x0!r}, {x1!r}, {count}))",
        f"y = ({view['y']!r}, np.linspace({y0!r}, {y1!r}, {count}))",
        f"grid = model.sweep(x, y, parameters=parameters{keywords(arguments)})",
        'figure = go.Figure(go.Heatmap(x=x[1], y=y[1], z=grid.margin, zmid=0, colorscale="RdBu"))',
        'zero = {"start": 0, "end": 0, "coloring": "none"}',
        'figure.add_contour(x=x[1], y=y[1], z=grid.margin, contours=zero, line_color="black")',
        "figure.update_layout(xaxis_title=x[0], yaxis_title=y[0])",
    )
