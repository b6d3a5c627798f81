"""Point at timing slips that often lie behind a failed Blanchard-Kahn check."""

import re

import numpy as np

from solvers.errors import listing
from solvers.models.compiled import Compiled
from solvers.models.linearise import LEAD, SHOCK

_STOCK = re.compile(
    r"^(log_?|ln_?)?(k|kap|cap|b|nfa)(_?hat|_?t|_\w+|\d)?$|capital|debt|bond|stock|asset|wealth",
    re.IGNORECASE,
)


def forward_looking(model: Compiled) -> list[str]:
    return list(dict.fromkeys(model.linear.variables[k] for k in model.linear.having(LEAD)))


def timing_hints(model: Compiled) -> list[str]:
    linear, description = model.linear, model.description
    names = forward_looking(model)
    hints = [
        f"Counted as forward-looking: {listing(names, 40)}."
        if names
        else "No variable has a lead, so none can jump."
    ]
    for row, equation in enumerate(description.equations):
        here = linear.rows == row
        leads = np.unique(linear.columns[here & (linear.slots == LEAD)])
        if len(leads) != 1 or leads[0] >= len(description.variables):
            continue
        name = linear.variables[leads[0]]
        alone = set(linear.columns[here & (linear.slots != SHOCK)]) == set(leads)
        has_shock = bool((linear.slots[here] == SHOCK).any())
        left = [key for key in description.graph.keys_below(equation.left) if key[0] == "variable"]
        if alone and (has_shock or left == [("variable", name, 1)]):
            hints.append(
                f"In {equation.name}, {name} looks like a shock process dated a period ahead. Write"
                f" {name} = … {name}(-1) … instead, or it counts as free to jump."
            )
        elif _STOCK.search(name) or _STOCK.search(description.labels[name].words):
            hints.append(
                f"In {equation.name}, {name}(+1) looks like a stock that is decided today. Date it"
                f" {name} and the old stock {name}(-1), or add 'predetermined_variables {name};'."
            )
    return hints
