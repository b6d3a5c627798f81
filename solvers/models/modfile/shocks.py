"""The shocks block: variances, standard deviations, covariances and correlations."""

import re

from solvers.errors import suggestion
from solvers.models.description import Description
from solvers.models.graph import ZERO, Node
from solvers.models.modfile.statements import Statement
from solvers.models.modfile.values import Values

_ENTRY = re.compile(r"(var|corr|skew)\s+(\w+)((?:\s*,\s*\w+)*)\s*(=?)|(stderr|periods|values)\b")


def read_shocks(model: Description, values: Values, blocks: list[Statement]) -> None:
    source, graph = values.source, model.graph
    correlations: dict[tuple[str, str], Node] = {}
    for block in blocks:
        if "overwrite" in source.bare[block.start : block.end]:
            model.covariance.clear()
            correlations.clear()
        pair = None
        for start, end in block.body:
            entry = _ENTRY.match(source.bare, start, end)
            if not entry or (entry[5] and not pair):
                raise source.error(
                    start, "Write 'var e; stderr 0.01;', 'var e = 0.0001;' or 'corr e, u = 0.5;'."
                )
            if entry[1]:
                names = sorted([entry[2], entry[3].split(",")[-1].strip() or entry[2]])
                pair = names[0], names[1]
                for name in pair:
                    if name not in model.shocks and name not in model.variables:
                        raise source.error(
                            entry.start(2),
                            f"Unknown shock '{name}'. {suggestion(name, model.shocks)}",
                        )
                if not entry[4] and entry.end() < end:
                    raise source.error(
                        entry.end(3), "A semicolon is missing. End this statement with ';'."
                    )
            if entry[5] == "periods" or entry[1] == "skew":
                model.skipped.append(source.quote(start, end))
            elif pair and set(pair) <= set(model.shocks) and (entry[4] or entry[5] == "stderr"):
                size = values.formula(entry.end(), end)
                if values.problem([size]):
                    model.warnings.append(
                        f"The size of {pair[0]} on {source.place(start)} is not known, so"
                        " simulations leave it out."
                    )
                elif entry[1] == "corr":
                    correlations[pair] = size
                else:
                    model.covariance[pair] = graph.multiply(size, size) if entry[5] else size
    for (first, second), correlation in correlations.items():
        variances = graph.multiply(
            *(model.covariance.get((name, name), ZERO) for name in (first, second))
        )
        model.covariance[first, second] = graph.multiply(correlation, graph.power(variances, 0.5))
