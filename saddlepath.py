"""Does a rational-expectations model have one stable solution, many or none, and why?

Start with `load_model`, then call the model's `solve` or `sweep`, and `plot` the result.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from solvers import (
    ModelError,
    Verdict,
    blanchard_kahn,
    determinacy,
    floquet,
    gensys,
    load_model,
    lyapunov_spectrum,
    parse_model,
    solve_switching,
)
from solvers.errors import shorten, unknown
from solvers.models.solution import Solution
from solvers.models.sweep import Grid
from solvers.switching.criteria import CRITERIA

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = [
    "ModelError",
    "Verdict",
    "blanchard_kahn",
    "determinacy",
    "floquet",
    "gensys",
    "load_model",
    "lyapunov_spectrum",
    "parse_model",
    "plot",
    "solve_switching",
]


def plot(
    result: Grid | Solution,
    shock: str | None = None,
    variables: Sequence[str] | None = None,
    periods: int | None = None,
    *,
    kind: str | None = None,
) -> "Figure":
    """Draw a result as the dashboard does.

    Args:
        result: What a model's `sweep` or `solve` returned.
        shock: For responses, the shock of size one; by default the first.
        variables: For responses, their names; by default the three that the dashboard shows.
        periods: For responses, how many to draw.
        kind: For a grid, "regions" (the default), "heatmap" or "contours" of the margin. For a
            solution, "responses" (the default) or "roots".

    Returns:
        A Plotly figure, which a notebook shows and `write_html` saves.
    """
    # Plotly takes a while to import, and most programs never draw.
    from plotly.graph_objects import Figure

    from layouts.figures.palette import coloured

    if not isinstance(result, Grid | Solution):
        raise ModelError(
            f"plot needs what sweep or solve returns, not {shorten(result)}.", "result"
        )
    kinds = _kinds(result)
    kind = kinds[0] if kind is None else kind
    if kind not in kinds:
        raise unknown("kind", kind, kinds)
    if kind != "responses" and (shock, variables, periods) != (None, None, None):
        raise ModelError(f"shock, variables and periods are for responses, not for {kind}.", "kind")
    if isinstance(result, Grid):
        drawn = _map(result, kind)
    else:
        drawn = _solution(result, kind, shock, variables, periods)
    return Figure(coloured(drawn)).update_layout(template="none")


def _kinds(result: Grid | Solution) -> tuple[str, ...]:
    if isinstance(result, Solution):
        return ("responses", "roots") if result.compiled.description.shocks else ("roots",)
    if result.setting is None:
        raise ModelError("This grid did not come from a model's sweep.", "result")
    exponents = ("heatmap", "contours")
    return exponents if result.setting.question.largest else ("regions", *exponents)


def _map(grid: Grid, kind: str) -> dict[str, object]:
    from layouts.figures.exponents import exponent_map
    from layouts.figures.maps import Frame, region_map

    assert grid.setting is not None
    question = grid.setting.question
    (across, up), regions = grid.in_rising_order()
    window = across[0], across[-1], up[0], up[-1]
    frame = Frame(
        (grid.x[0], grid.y[0]), grid.setting.labels, window, grid.setting.point, (across, up)
    )
    criterion = CRITERIA[question.criterion] if question.order is None else None
    if kind == "regions":
        return region_map(frame, regions, criterion, {}, [])
    name = "margin" if criterion and criterion.q != 0 else "smallest exponent"
    name = "largest exponent" if question.largest else name
    return exponent_map(frame, regions.margin, name, kind == "contours", [])


def _solution(
    solution: Solution,
    kind: str,
    shock: str | None,
    variables: Sequence[str] | None,
    periods: int | None,
) -> dict[str, object]:
    from layouts.figures import solutions

    if kind == "roots":
        return solutions.roots_figure(solution)
    description = solution.compiled.description
    names = [variables] if isinstance(variables, str) else variables
    for name in names or ():
        if name not in description.variables:
            raise unknown("variable", name, description.variables, "variables")
    return solutions.responses_figure(
        solution,
        description.shocks[0] if shock is None else shock,
        names or solutions.first_variables(solution.compiled),
        solutions.PERIODS if periods is None else periods,
    )
