"""The model block."""

import re
from dataclasses import replace

from solvers.errors import ModelError, suggestion
from solvers.models import limits
from solvers.models.description import Description, Equation
from solvers.models.graph import Key, Node
from solvers.models.modfile.formulas import FUNCTIONS, build
from solvers.models.modfile.grammar import Complain, Postfix, Step, parse
from solvers.models.modfile.source import Source

LONGEST_TAG = 60
_TAGS = re.compile(r"(\[[^]]*\]\s*)+")
_LOCAL = re.compile(r"#\s*([^\W\d]\w*)\s*=")


class EquationReader:
    """Parameters stay as ("parameter", name) inputs, to be replaced once their values are known."""

    def __init__(
        self, model: Description, source: Source, parameters: set[str], predetermined: set[str]
    ) -> None:
        self.model, self.graph, self.source = model, model.graph, source
        self.names = {name: self.graph.input("parameter", name) for name in sorted(parameters)}
        self.names |= {name: self.graph.input("shock", name) for name in model.shocks}
        self.names |= {
            name: self.graph.input("variable", name, -(name in predetermined))
            for name in model.variables
        }
        model.predetermined = set(predetermined)
        self.first_use: dict[str, int] = {}

    def shifted(self, node: Node, periods: int) -> Node:
        def move(key: Key) -> Node | None:
            kind, name, date = key
            if kind not in ("variable", "shock", "parameter"):  # a parameter may switch
                return None
            if abs(date + periods) > limits.SHIFT:
                raise ModelError(
                    f"'{name}' has a lead or lag of over {limits.SHIFT} periods, which is the"
                    " limit."
                )
            return self.graph.input(kind, name, date + periods)

        return self.graph.substitute([node], move)[0]

    def at_rest(self, node: Node) -> Node:
        def rest(key: Key) -> Node | None:
            kind = {"variable": "steady", "shock": "steady", "parameter": "parameter"}.get(key[0])
            return None if kind is None else self.graph.input(kind, key[1])

        return self.graph.substitute([node], rest)[0]

    def _formula(self, steps: Postfix, start: int, complain: Complain) -> Node:
        def date(step: Step, node: Node) -> int:
            value = self.graph.numbers.get(node, 0.5)
            if not value.is_integer():
                raise complain(
                    step.offset,
                    f"The bracket after '{step.text}' must hold a whole number of periods. To"
                    f" multiply, write {step.text}*(…).",
                )
            if abs(value) > limits.SHIFT:
                raise complain(
                    step.offset, f"Leads and lags are limited to {limits.SHIFT} periods."
                )
            return int(value)

        def resolve(step: Step, operands: list[Node]) -> Node:
            name = step.text
            if name in self.names and len(operands) == (step.kind == "call"):
                self.first_use.setdefault(name, start + step.offset)
                return (
                    self.shifted(self.names[name], date(step, operands[0]))
                    if operands
                    else self.names[name]
                )
            match name.lower(), operands:
                case "steady_state", [inner]:
                    return self.at_rest(inner)
                case "diff", [inner]:
                    return self.graph.subtract(inner, self.shifted(inner, -1))
                case "expectation", [when, inner]:
                    # E_{t-k} f_t is last period's value, k times over, of a variable equal to
                    # E_t f_{t+k}.
                    helper = f"expectation {len(self.model.expectations) + 1}"
                    self.model.expectations[helper] = self.shifted(inner, -date(step, when))
                    return self.graph.input("variable", helper, date(step, when))
            if name in self.names:
                raise complain(
                    step.offset, f"'{name}' takes one number in brackets, its lead or lag."
                )
            hint = suggestion(name, [*self.names, *(FUNCTIONS if operands else ())])
            advice = (
                "External functions are not run"
                if step.kind == "call"
                else "Declare it with var, varexo or parameters"
            )
            raise complain(
                step.offset,
                f"Unknown name '{name}'. " + (hint if hint.startswith("Did") else advice + "."),
            )

        return build(self.graph, steps, self.names.__contains__, resolve, complain)

    def _sides(self, start: int, end: int) -> list[Node]:
        complain = self.source.errors_from(start)
        return [
            self._formula(side, start, complain)
            for side in parse(self.source.code[start:end], "equation", complain)
        ]

    def read(self, body: list[tuple[int, int]]) -> None:
        found: list[tuple[Equation, bool]] = []
        static_only: list[Node] = []
        for start, end in body:
            if local := _LOCAL.match(self.source.bare, start):
                if local[1] in self.names:
                    raise self.source.error(
                        local.start(1),
                        f"'{local[1]}' is already declared. Give the local another name.",
                    )
                self.names[local[1]] = self._sides(local.end(), end)[0]
                continue
            tags: dict[str, str] = {}
            if tagged := _TAGS.match(self.source.bare, start, end):
                tags = parse(
                    self.source.code[start : tagged.end()], "tags", self.source.errors_from(start)
                )
                start = tagged.end()
            left, right = [*self._sides(start, end), self.graph.number(0)][:2]
            if "bind" in tags:
                self.model.warnings.append(
                    f"The equation on {self.source.place(start)} holds only while a constraint"
                    " binds, and is left out."
                )
            elif "static" in tags:
                static_only.append(self.graph.subtract(left, right))
            else:
                tag = tags.get("name", "")[:LONGEST_TAG]
                title = f"'{tag}'" if tag else f"equation {len(found) + 1}"
                name = f"{title} ({self.source.place(start)})"
                equation = Equation(
                    name,
                    left,
                    right,
                    self.graph.subtract(left, right),
                    tag,
                    self.source.code[start:end],
                    self.source.own_line(start),
                )
                found.append((equation, "dynamic" in tags))
        if len(static_only) != sum(dynamic for _, dynamic in found):
            raise self.source.error(
                body[0][0], "Each [static] equation needs one [dynamic] equation to go with it."
            )
        self.model.equations += [
            replace(equation, static=static_only.pop(0)) if dynamic else equation
            for equation, dynamic in found
        ]
