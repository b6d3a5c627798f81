"""Point at timing slips that can lie behind a failed Blanchard-Kahn check.

Re-dating any forward-looking variable changes the count of roots, so that it would work is no
evidence. A hint needs an equation with the shape of a law of motion, in a block that has a stable
root too many. Names count for nothing.
"""

import numpy as np

from solvers.constant.blocks import failing_variables
from solvers.errors import listing
from solvers.models.case import Case
from solvers.models.compiled import Compiled
from solvers.models.linearise import LEAD, SHOCK
from solvers.verdict import UNIT_TOLERANCE, Array, Verdict


def forward_looking(model: Compiled) -> list[str]:
    return list(dict.fromkeys(model.linear.variables[k] for k in model.linear.having(LEAD)))


def timing_hints(case: Case) -> list[str]:
    names = forward_looking(case.model)
    if not names:
        return ["No variable has a lead, so none can jump."]
    hints = [f"Counted as forward-looking: {listing(names, 40)}."]
    if case.first.verdict != Verdict.indeterminate:
        return hints
    linear, description = case.model.linear, case.model.description
    system, regime = case.system, case.states[0]
    matrices = system.lead[regime], system.current[regime], system.lag[regime]
    at_fault = failing_variables(*matrices, Verdict.indeterminate, description.growth_bound)
    for row in range(len(description.equations)):
        leads = linear.columns[(linear.rows == row) & (linear.slots == LEAD)]
        if len(leads) == 1 and leads[0] < len(description.variables) and at_fault[leads[0]]:
            hints += filter(None, [_hint(case, row, int(leads[0]))])
    return hints


def _hint(case: Case, row: int, column: int) -> str | None:
    """For an equation whose only lead is on the variable in `column`."""
    linear, description = case.model.linear, case.model.description
    graph, equation, name = description.graph, description.equations[row], linear.variables[column]
    here = np.flatnonzero(linear.rows == row)
    left = {key[1:] for key in graph.keys_below(equation.left) if key[0] == "variable"}
    if left == {(name, 0)}:  # written for today's value, as a price is
        return None
    lead = case.system.lead[case.states[0], row, column]
    carried = -case.system.current[case.states[0], row, column] / lead if lead else np.inf
    moving = here[linear.slots[here] != SHOCK]
    others = linear.columns[moving][linear.columns[moving] != column]
    written_for_tomorrow = (name, 1) in left and (name, 0) not in left
    if not others.size or (written_for_tomorrow and _are_exogenous(case.model, others)):
        return (
            f"In {equation.name}, {name}(+1) makes {name} free to jump. If {name} is a shock"
            f" process, write {name} = … {name}(-1) … instead. If it does look forward, the cause"
            f" is {_parameters_of(case, moving)}."
        )
    depreciates = 0 < carried < 1 - UNIT_TOLERANCE
    (lead_entry,) = here[linear.slots[here] == LEAD]
    discounted = any(key[0] == "override" for key in graph.keys_below(linear.nodes[lead_entry]))
    accumulates = written_for_tomorrow and not discounted
    if not (depreciates or accumulates) or _are_exogenous(case.model, others):
        return None
    if not carried and left == {(name, 1)}:  # p(+1) = i - r says nothing of p's own motion
        return None
    return (
        f"In {equation.name}, {name}(+1) has the shape of a stock's law of motion. If {name}(+1) is"
        f" decided today, date it {name} and the old stock {name}(-1), or add"
        f" 'predetermined_variables {name};'. If it is an expectation, leave it: re-dating would"
        " hide the real cause."
    )


def _are_exogenous(model: Compiled, columns: Array) -> bool:
    return set(columns) <= {*model.exogenous.block.variables, *model.exogenous.block.statics}


def _parameters_of(case: Case, entries: Array) -> str:
    linear, graph = case.model.linear, case.model.description.graph
    keys = (key for entry in entries for key in graph.keys_below(linear.nodes[entry]))
    names = dict.fromkeys(name for kind, name, _ in keys if kind == "override")
    return f"the value of {listing(names, 4, 'or')}" if names else "this equation's coefficients"
