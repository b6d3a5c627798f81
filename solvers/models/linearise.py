"""First derivatives of a model's equations, arranged with one lead and one lag."""

from dataclasses import dataclass

import numpy as np

from solvers.errors import ModelError
from solvers.models import limits
from solvers.models.description import Description
from solvers.models.graph import ONE, ZERO, Key, Node
from solvers.verdict import Array

CURRENT, LEAD, LAG, SHOCK = range(4)


@dataclass(frozen=True)
class Linearisation:
    """Entry k of the matrix `slots[k]` is at (rows[k], columns[k]) and has the formula nodes[k].

    Variables added for long leads and lags follow the declared ones, under their owner's name.
    """

    variables: tuple[str, ...]
    dates: tuple[int, ...]
    equations: tuple[str, ...]
    slots: Array
    rows: Array
    columns: Array
    nodes: tuple[Node, ...]

    def having(self, slot: int) -> Array:
        return np.unique(self.columns[self.slots == slot])


def at_steady_state(model: Description, nodes: list[Node]) -> list[Node]:
    """The formulas with every date at rest, so that they read only ("steady", variable)."""
    graph, variables = model.graph, set(model.variables)
    helpers: dict[str, Node] = {}

    def rest(key: Key) -> Node | None:
        kind, name, _ = key
        if kind not in ("variable", "shock", "steady"):
            return None
        return (
            graph.input("steady", name)
            if name in variables
            else helpers.get(name, model.steady.get(name))
        )

    for name, formula in model.expectations.items():
        helpers[name] = graph.substitute([formula], rest)[0]
    return graph.substitute(nodes, rest)


def linearise(model: Description) -> Linearisation:
    graph = model.graph
    residuals = [graph.subtract(equation.left, equation.right) for equation in model.equations]
    residuals += [
        graph.subtract(graph.input("variable", name), node)
        for name, node in model.expectations.items()
    ]
    columns = {(name, 0): k for k, name in enumerate([*model.variables, *model.expectations])}
    shocks = {name: k for k, name in enumerate(model.shocks)}
    entries: list[tuple[int, int, int, Node]] = []

    def place(name: str, date: int) -> tuple[int, int]:
        """The slot and column of name(date), adding the helpers that carry it between periods."""
        side = (date > 0) - (date < 0)
        for step in range(0, date or 1, side or 1):
            if (name, step) not in columns:
                row = columns[name, step] = len(columns)
                if row >= limits.VARIABLES:
                    raise ModelError(
                        f"With its long leads and lags the model needs over {limits.VARIABLES:,}"
                        " variables, which is the limit."
                    )
                source = (
                    (LEAD if side > 0 else LAG, columns[name, step - side])
                    if step
                    else (SHOCK, shocks[name])
                )
                entries.extend(
                    [(CURRENT, row, row, ONE), (source[0], row, source[1], graph.number(-1))]
                )
        return (CURRENT, LEAD, LAG)[side], columns[name, date - side]

    for row, residual in enumerate(residuals):
        for (kind, name, date), node in graph.gradient(residual, ("variable", "shock")).items():
            if kind == "variable" or date < 0:
                slot, column = place(name, date)
                entries.append((slot, row, column, node))
            elif date == 0:  # a future shock is expected to be zero
                entries.append((SHOCK, row, shocks[name], node))
    nodes = at_steady_state(model, [entry[3] for entry in entries])
    kept = [k for k, node in enumerate(nodes) if node != ZERO]
    table = np.array([entries[k][:3] for k in kept], np.int64).reshape(-1, 3)
    names = [equation.name for equation in model.equations]
    return Linearisation(
        tuple(name for name, _ in columns),
        tuple(date for _, date in columns),
        (*names, *[""] * (len(columns) - len(names))),
        table[:, 0],
        table[:, 1],
        table[:, 2],
        tuple(nodes[k] for k in kept),
    )
