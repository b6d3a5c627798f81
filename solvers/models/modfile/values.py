"""The values of parameters and helper names, as the file assigns them from top to bottom."""

from solvers.errors import ModelError, suggestion
from solvers.kernels.tape import Op
from solvers.models.graph import Graph, Node
from solvers.models.modfile.formulas import build
from solvers.models.modfile.grammar import Step, parse
from solvers.models.modfile.script import Assignment
from solvers.models.modfile.source import Source

_STEADY_STATE = ("oo_.steady_state", "oo_.dr.ys")


class Values:
    """Names and their formulas.

    What cannot be worked out becomes a ("missing", name, k) input, whose error is `problems[k]`. It
    is raised only if the model turns out to need that value.
    """

    def __init__(
        self, graph: Graph, source: Source, parameters: set[str], variables: list[str]
    ) -> None:
        self.graph, self.source = graph, source
        self.parameters, self.variables = parameters, variables
        self.formulas: dict[str, Node] = {}
        self.in_matlab: dict[str, Node] = {}  # where MATLAB's copy of a parameter differs
        self.problems: list[tuple[int, str, str]] = []  # offset, message, a name to suggest for
        self.unread: list[int] = []
        self.asked_for: set[str] = set()
        self.stale: dict[str, int] = {}  # names that kept an earlier value, and where it was reset

    def missing(self, name: str, offset: int, message: str, misspelt: str = "") -> Node:
        self.problems.append((offset, message, misspelt))
        return self.graph.input("missing", name, len(self.problems) - 1)

    def problem(self, nodes: list[Node], advice: str = "") -> ModelError | None:
        for kind, _, number in self.graph.inputs_of(nodes):
            if kind == "missing":
                offset, message, misspelt = self.problems[number]
                hint = suggestion(misspelt, self.formulas) if misspelt else ""
                parts = [message, hint if hint.startswith("Did") else "", advice]
                return self.source.error(offset, " ".join(filter(None, parts)))
        return None

    def formula(self, start: int, end: int, text: str | None = None, matlab: bool = False) -> Node:
        complain = self.source.errors_from(start)

        def resolve(step: Step, operands: list[Node]) -> Node:
            name, offset = step.text, start + step.offset
            self.asked_for.add(name)
            if step.kind == "name" and matlab and name in self.in_matlab:
                return self.in_matlab[name]
            if step.kind == "name" and name in self.formulas:
                return self.formulas[name]
            if name in _STEADY_STATE and len(operands) == 1:
                place = self.graph.numbers.get(operands[0], 0)
                if place in range(1, len(self.variables) + 1):
                    return self.formulas[self.variables[int(place) - 1]]
            return self._unknown(step, offset)

        steps = parse((text or self.source.code)[start:end], "expression", complain)
        return build(self.graph, steps, self.formulas.__contains__, resolve, complain)

    def _unknown(self, step: Step, offset: int) -> Node:
        name = step.text
        if name in self.parameters:
            message = (
                f"The parameter '{name}' is used here before it has a value. Assign it further up."
            )
            return self.missing(name, offset, message)
        if step.kind == "call":
            message = (
                f"'{name}(…)' is MATLAB code, which Saddlepath does not run. Write the value into"
                " the file."
            )
            return self.missing(name, offset, message)
        return self.missing(name, offset, f"Unknown name '{name}'.", name)

    def value_of(self, assignment: Assignment) -> Node | None:
        """None if the text is MATLAB that cannot be read."""
        if not assignment.end:
            return None
        matlab = assignment.for_matlab or not assignment.strict
        try:
            return self.formula(assignment.start, assignment.end, matlab=matlab)
        except ModelError:
            if assignment.strict:
                raise
            return None

    def apply(self, assignment: Assignment, final: bool) -> None:
        """`final` marks a parameter's last assignment, which is the one that a slider replaces."""
        name, node = assignment.name, self.value_of(assignment)
        lost = node is None or (not assignment.strict and self.problem([node]) is not None)
        if lost:
            self.unread.append(assignment.at)
        if lost and name in self.parameters and name in self.formulas:
            self.stale[name] = assignment.at
            node = self.formulas[name]
        elif node is None:
            message = (
                f"'{name}' is set by MATLAB code, which Saddlepath does not run. Write its value"
                " into the file."
            )
            node = self.missing(name, assignment.at, message)
        if assignment.for_matlab:
            self.in_matlab[name] = node
        else:
            self.in_matlab.pop(name, None)
            self.formulas[name] = self.overridable(name, node) if final else node

    def overridable(self, name: str, node: Node) -> Node:
        return self.graph.make(Op.UNLESS_NAN, self.graph.input("override", name), node)
