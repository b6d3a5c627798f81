"""The model block."""

import re
from dataclasses import replace
from functools import reduce

from solvers.errors import ModelError, shorten, suggestion
from solvers.models import limits
from solvers.models.description import Equation
from solvers.models.graph import Key, Node
from solvers.models.matlab.values import MatlabError
from solvers.models.modfile.declarations import Declarations
from solvers.models.modfile.edits import tags_of
from solvers.models.modfile.formulas import FUNCTIONS, build
from solvers.models.modfile.grammar import Complain, Postfix, Step, parse
from solvers.models.modfile.trends import Trends
from solvers.models.modfile.workspace import Workspace

LONGEST_TAG = 60
_LAG_LIST = re.compile(r"(?i)\badl\s*\([^;]{0,2000}?,\s*\[([\d\s]*)\]")
_LOCAL = re.compile(r"#\s*([^\W\d]\w*)\s*=")


class EquationReader:
    """Parameters stay as ("parameter", name) inputs, to be replaced once their values are known."""

    def __init__(self, declared: Declarations, workspace: Workspace) -> None:
        model, parameters, predetermined = (
            declared.model,
            declared.parameters,
            declared.predetermined,
        )
        self.model, self.graph, self.source = model, model.graph, declared.source
        self.workspace = workspace
        self.names = {name: self.graph.input("parameter", name) for name in sorted(parameters)}
        self.names |= {name: self.graph.input("shock", name) for name in model.shocks}
        self.names |= {
            name: self.graph.input("variable", name, -(name in predetermined))
            for name in model.variables
        }
        model.predetermined = set(predetermined)
        self.first_use: dict[str, int] = {}
        self.trends = Trends(declared, self)
        # The grammar wants commas between the lags of adl.
        lists = [found.span(1) for found in _LAG_LIST.finditer(self.source.bare)]
        gaps = (
            gap
            for span in lists
            for gap in re.compile(r"(?<=\d)\s(?=\s*\d)").finditer(self.source.bare, *span)
        )
        self.source.overwrite({gap.start(): "," for gap in gaps})

    def shifted(self, node: Node, periods: int) -> Node:
        def move(key: Key) -> Node | None:
            kind, name, date = key
            if kind not in ("variable", "shock", "parameter", "trend"):  # a parameter may switch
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

        return self.graph.substitute([self.trends.removed(node)], rest)[0]

    def _distributed_lags(self, steps: Postfix, complain: Complain) -> Postfix:
        """adl(x, 'w', [1, 2]) is w_lag_1*x(-1) + w_lag_2*x(-2). A number n stands for 1 to n."""
        done: Postfix = []
        for step in steps:
            if step.kind == "call" and step.text.lower() == "adl" and step.text not in self.names:
                named = max((k for k, each in enumerate(done) if each.kind == "string"), default=-1)
                lags = [each.text for each in done[named:] if each.kind == "number"]
                if (
                    named < 0
                    or not lags
                    or not all(lag.isdecimal() and len(lag) < 4 for lag in lags)
                ):
                    raise complain(
                        step.offset, "Write adl(x, 'name', [1 2]), or adl(x, 'name', 2)."
                    )
                if done[-1].kind != "array" or done[-2].kind == "range":
                    lags = [
                        str(k) for k in range(int(lags[0]) if lags[1:] else 1, int(lags[-1]) + 1)
                    ]
                step = Step(
                    "call", " ".join(["adl", done[named].text[1:-1], *lags]), 1, step.offset
                )
                del done[named:]
            done.append(step)
        return done

    def _external(self, step: Step, operands: list[Node], complain: Complain) -> Node:
        try:
            return self.workspace.call(step.text, operands)
        except MatlabError as error:
            message = f"The external function {step.text} cannot be followed. {error.words}"
            raise complain(step.offset, message) from None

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
            if name.startswith("adl "):
                _, weight, *lags = name.split(" ")
                weights = (
                    resolve(Step("name", f"{weight}_lag_{lag}", 0, step.offset), []) for lag in lags
                )
                terms = map(
                    self.graph.multiply,
                    weights,
                    (self.shifted(operands[0], -int(lag)) for lag in lags),
                )
                return reduce(self.graph.add, terms)
            match name.lower(), operands:
                case "steady_state", [inner]:
                    return self.at_rest(inner)
                case "diff", [inner]:
                    return self.graph.subtract(inner, self.shifted(inner, -1))
                case "expectation", [when, inner]:
                    # E_{t-k} f_t is last period's value, k times over, of a variable equal to
                    # E_t f_{t+k}.
                    helper = f"expectation {len(self.model.expectations) + 1}"
                    if self.trends.removed(inner) != inner:
                        raise complain(step.offset, "EXPECTATION cannot take what has a trend.")
                    self.model.expectations[helper] = self.shifted(inner, -date(step, when))
                    return self.graph.input("variable", helper, date(step, when))
            if name in self.names:
                raise complain(
                    step.offset, f"'{name}' takes one number in brackets, its lead or lag."
                )
            if step.kind == "call" and self.workspace.has_function(name):
                return self._external(step, operands, complain)
            hint = suggestion(name, [*self.names, *(FUNCTIONS if operands else ())])
            advice = (
                f"If it is an external function, the file {name}.m is missing from the project"
                if step.kind == "call"
                else "Declare it with var, varexo or parameters"
            )
            raise complain(
                step.offset,
                f"Unknown name '{name}'. " + (hint if hint.startswith("Did") else advice + "."),
            )

        return build(
            self.graph,
            self._distributed_lags(steps, complain),
            self.names.__contains__,
            resolve,
            complain,
        )

    def sides(self, start: int, end: int) -> list[Node]:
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
                self.names[local[1]] = self.sides(local.end(), end)[0]
                continue
            tags, start = tags_of(self.source, start, end)
            written = [*self.sides(start, end), self.graph.number(0)][:2]
            left, right = map(self.trends.removed, written)
            if "mcp" in tags:
                self.model.warnings.append(
                    f"The bound {shorten(tags['mcp'])} on {self.source.place(start)} is left out,"
                    " as in any linear solution. The answer holds only while it does not bind."
                )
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
                self.trends.test(name, self.graph.subtract(*written))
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
