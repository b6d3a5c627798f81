"""Short Python scripts that reproduce a view through the public interface.

Anything a visitor typed goes in through repr(), so it can only be data.
"""

import json
from collections.abc import Mapping
from pprint import pformat

from plotly.io.json import to_json_plotly

from callbacks.state.text_fields import SOURCE
from callbacks.state.view import View
from layouts.figures.base import Figure
from layouts.figures.palette import coloured
from solvers.models.planning import Plan

PLOT_ROOTS = 'figure = saddlepath.plot(solution, kind="roots")'


def keywords(arguments: Mapping[str, object]) -> str:
    return "".join(f", {name}={value!r}" for name, value in arguments.items())


def script(imports: str, *lines: str) -> str:
    """`lines` must leave a Plotly figure in `figure`."""
    body = "\n".join([*lines, 'figure.write_html("view.html")'])
    libraries = {"np.": "import numpy as np", "go.": "import plotly.graph_objects as go"}
    needed = "\n".join(line for use, line in libraries.items() if use in body)
    title = '"""Reproduces a Saddlepath view, and draws it in view.html."""'
    return "\n\n".join(filter(None, [title, needed, imports, body])) + "\n"


def model_script(view: View, *lines: str, imports: str = "", criterion: str | None = None) -> str:
    """The lines find `model`, `parameters` and `solution` ready."""
    loading = f"load_model({view.model_name!r})"
    if view.is_own:
        loading = f"parse_model({pformat(view.texts[SOURCE])})"
    return script(
        f"import saddlepath\n{imports}".strip(),
        f"model = saddlepath.{loading}",
        f"parameters = {pformat(dict(view.parameters), sort_dicts=False)}",
        f"solution = model.solve(parameters{keywords(view.arguments(criterion))})",
        "print(solution.verdict, solution.margin, solution.reason, *solution.warnings)",
        *lines,
    )


def figure_script(figure: Figure) -> str:
    """For a picture that `saddlepath.plot` does not draw: its numbers and layout, to restyle."""
    drawn = json.loads(to_json_plotly(coloured(figure)))
    return script(
        "",
        f"figure = go.Figure({pformat(drawn, compact=True, width=100, sort_dicts=False)})",
        'figure.update_layout(template="none")',
    )


def map_script(view: View, plan: Plan, heatmap: bool = False) -> str:
    (left, right, bottom, top), count = plan.window, plan.even_side
    criterion = plan.question.criterion
    arguments = view.arguments(criterion) | ({"largest": True} if plan.question.largest else {})
    return model_script(
        view,
        f"x = ({view.x!r}, np.linspace({left!r}, {right!r}, {count}))",
        f"y = ({view.y!r}, np.linspace({bottom!r}, {top!r}, {count}))",
        f"grid = model.sweep(x, y, parameters=parameters{keywords(arguments)})",
        'figure = saddlepath.plot(grid, kind="heatmap")'
        if heatmap
        else "figure = saddlepath.plot(grid)",
        criterion=criterion,
    )
