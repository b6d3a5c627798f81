"""Follow a file's assignments in order, to its parameters, starting values and shocks."""

from dataclasses import replace

import numpy as np

from solvers.models.graph import ONE, ZERO, Node
from solvers.models.modfile.scanner import Scanner
from solvers.models.modfile.script import Assignment, Event, Rest, ShockBlock
from solvers.models.modfile.shocks import Shocks
from solvers.models.modfile.values import Values

_NO_START = (
    "The file has no initval or steady_state_model block. If its steady state is in a separate"
    " _steadystate.m file, copy it into such a block."
)
SAME_VALUE = 1e-12


class Calibration:
    """`needed` are the names in the equations. Parameters that switch are left as inputs.

    `stages` receives the model as it stood at each `steady` whose result the file goes on to use.
    """

    def __init__(
        self, scanner: Scanner, values: Values, needed: set[str], switching: set[str]
    ) -> None:
        self.scanner, self.values, self.switching = scanner, values, switching
        self.model, self.graph = scanner.model, scanner.model.graph
        self.levels = [*self.model.variables, *self.model.shocks]
        self.starts = dict.fromkeys(self.levels, ZERO)
        self.stages: list[tuple[dict[str, Node], dict[str, Node]]] = []  # formulas, starts
        self.closed_form = [
            item
            for block in scanner.closed_form
            for item in scanner.assignments(block)
            if item.name not in switching
        ]
        self.last: dict[str, Assignment] = {}  # the one that a parameter's slider replaces
        self.needed = needed | {*self.levels, *self._mentioned(self.closed_form)}

    def _mentioned(self, assignments: list[Assignment]) -> set[str]:
        return {
            name
            for item in assignments
            for name in self.values.source.names(item.at, max(item.end, item.at))
        }

    def run(self, external: str) -> None:
        values, shocks = self.values, Shocks(self.model, self.values)
        values.formulas = dict(self.starts)
        values.formulas |= {name: self.graph.input("switch", name) for name in self.switching}
        events = self._events()
        followed = [item for item, counts in events if counts and isinstance(item, Assignment)]
        self.last = {item.name: item for item in followed + self.closed_form if not item.for_matlab}
        for position, (event, counts) in enumerate(events):
            if isinstance(event, Assignment):
                follow = self._assign if counts else self._too_late
                follow(event)
            elif isinstance(event, ShockBlock):
                shocks.read_block(event.block)
            elif not isinstance(event, Rest):
                shocks.read_size(event)
            elif position + 1 < len(events) and not isinstance(events[position + 1][0], Rest):
                self._rest()
        guesses = dict(self.starts)
        for item in self.closed_form:
            self._assign(item)
        self._set_steady_state(guesses, external)

    def _events(self) -> list[tuple[Event, bool]]:
        """Each event, and whether it counts. After `check` the model itself may not change."""
        events: list[tuple[Event, bool]] = []
        assigned: set[str] = set()
        for position, event in enumerate(self.scanner.script.events):
            counts = True
            if isinstance(event, Assignment):
                if event.name in self.switching:
                    continue
                # Dynare would be left with no value at all, which nobody means.
                event = replace(event, for_matlab=event.for_matlab and event.name in assigned)
                assigned.add(event.name)
                counts = position < self.scanner.late or event.name not in self.needed
            events.append((event, counts))
        return events

    def _assign(self, item: Assignment) -> None:
        values = self.values
        values.apply(item, item.name in values.parameters and self.last.get(item.name) is item)
        if item.starts and item.name in self.starts:
            self.starts[item.name] = values.formulas[item.name]
            self.model.started.add(item.name)
        if item.for_matlab and self._differs(values.in_matlab[item.name], item.name):
            self.model.warnings.append(
                f"On {values.source.place(item.at)}, '{item.name}' follows MATLAB code, so Dynare"
                " hands it to MATLAB and the model keeps the earlier value. So does Saddlepath."
                " Move it to a line of its own to make it count."
            )

    def _too_late(self, item: Assignment) -> None:
        """Guesses for variables change nothing, unless there are several steady states."""
        moves_the_model = item.name in self.values.parameters or (
            item.starts and item.name in self.model.shocks
        )
        if moves_the_model and self._differs(self.values.value_of(item), item.name):
            self.model.warnings.append(
                f"'{item.name}' changes on {self.values.source.place(item.at)}, between check and"
                " stoch_simul. The value at check is used, so Dynare's responses will differ."
            )

    def _differs(self, node: Node | None, name: str) -> bool:
        """Whether the formula's value is not the one that the name has now."""
        present = self.values.formulas.get(name)
        if node is None or present is None:
            return True
        tape = self.graph.tape([node, present])
        new, old = tape(np.full((1, len(tape.inputs)), np.nan))[0]
        return node != present and not abs(new - old) <= SAME_VALUE * abs(old)

    def _rest(self) -> None:
        values = self.values
        if not self.closed_form:
            stage = len(self.stages)
            self.stages.append((dict(values.formulas), dict(self.starts)))
            for name in self.model.variables:
                values.formulas[name] = self.graph.input("solved", name, stage)
            return
        before = dict(values.formulas)
        for item in self.closed_form:
            values.apply(item, item.name in values.parameters and self.last[item.name] is item)
        declared = self.model.labels
        values.formulas = before | {k: node for k, node in values.formulas.items() if k in declared}

    def _set_steady_state(self, guesses: dict[str, Node], external: str) -> None:
        model, values = self.model, self.values
        model.steady, model.steady_is_guess = self.starts, not self.closed_form
        problem = values.problem(list(model.steady.values()))
        if problem is None:
            if external or not model.started:
                model.steady_advice = external or _NO_START
            return
        # Values that MATLAB would compute can often be found by solving the equations.
        model.steady_is_guess = True
        model.steady_advice = f"Some starting values are not known. {problem}"
        for name, node in model.steady.items():
            if values.problem([node]):
                if name in model.shocks:
                    raise problem
                usable = guesses[name] != ZERO and not values.problem([guesses[name]])
                model.steady[name] = guesses[name] if usable else ONE
                model.started.discard(name)
        model.warnings.append(
            "The steady state is solved numerically, as part of it needs MATLAB."
            f" {str(problem).splitlines()[0]}"
        )
