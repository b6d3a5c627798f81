"""The values of parameters and helper names, as the file assigns them from top to bottom."""

import re
from dataclasses import dataclass

from solvers.errors import ModelError, suggestion
from solvers.kernels.tape import Op
from solvers.models.graph import Graph, Node
from solvers.models.modfile.formulas import build
from solvers.models.modfile.grammar import Step, parse
from solvers.models.modfile.source import Source
from solvers.models.modfile.statements import Statement

_OPENERS = {"if", "for", "while", "switch", "try", "parfor", "function"}
_CLOSERS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
_HARMLESS = (
    _OPENERS
    | _CLOSERS
    | {
        "else",
        "elseif",
        "case",
        "otherwise",
        "catch",
        "clc",
        "clf",
        "figure",
        "tic",
        "toc",
        "hold",
        "grid",
        "break",
        "continue",
        "return",
        "pause",
    }
)
_SETS_PARAMETER = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,""")
_SWEEPING = re.compile(
    r"(^|,)\s*load\b|\b(eval|evalin|assignin|run|set_param_value|set_all_parameters|set_parameters)\b|\bM_\.params[^=]{0,200}=(?!=)"
)
_EQUALS = re.compile(r"(?<![=<>~!])=(?!=)")


@dataclass(frozen=True)
class Assignment:
    """name = the text from `start` to `end`.

    With no text, the value is set by code that is not run.

    `strict` assignments are Dynare's own, so a syntax error in them is the user's to fix.
    """

    name: str
    at: int
    start: int = 0
    end: int = 0
    strict: bool = False


class Script:
    """Collects assignments, and notes the lines of MATLAB that might change a value unseen."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.assignments: list[Assignment] = []
        self.suspects: list[str] = []
        self.depth = 0  # of MATLAB's own conditions and loops

    def assign(self, name: str, at: int, start: int, end: int, strict: bool) -> None:
        self.assignments.append(
            Assignment(name, at) if self.depth else Assignment(name, at, start, end, strict)
        )

    def matlab(self, statement: Statement) -> bool:
        """Take what can be taken from a line of MATLAB. Returns whether that was all of it."""
        start, end, word = statement.start, statement.end, statement.word
        bare = self.source.bare[start:end].rstrip()
        equals = _EQUALS.search(bare)
        self.depth += word in _OPENERS
        understood = False
        if (call := _SETS_PARAMETER.match(self.source.code, start)) and bare.endswith(")"):
            self.assign(call[1], start, call.end(), start + len(bare) - 1, False)
            understood = not self.depth
        elif _SWEEPING.search(bare) or (bare.removesuffix("()") == word and word not in _HARMLESS):
            self.suspects.append(self.source.quote(start, end))
        elif equals and bare[: equals.start()].strip() == word:
            self.assign(word, start, start + equals.end(), end, False)
            understood = not self.depth
        elif equals:
            targets = bare[: equals.start()]
            if word in _OPENERS:
                names = re.findall(r"(\w+)\s*=(?!=)", bare[:2000])
            else:
                names = re.findall(r"[^\W\d][\w.]*", targets)[
                    : None if targets.startswith("[") else 1
                ]
            if len(names) == 1 and names[0] == targets.strip():  # a field, such as cal.beta
                self.assign(names[0], start, start + equals.end(), end, False)
            else:
                self.assignments += [Assignment(name, start) for name in names]
        if word in _CLOSERS or (word in _OPENERS and re.search(r"[,\s]end$", bare[-5:])):
            self.depth = max(self.depth - 1, 0)
        return understood


class Values:
    """Names and their formulas.

    What cannot be worked out becomes a ("missing", name, k) input, whose error is `problems[k]`. It
    is raised only if the model turns out to need that value.
    """

    def __init__(self, graph: Graph, source: Source, parameters: set[str]) -> None:
        self.graph, self.source, self.parameters = graph, source, parameters
        self.formulas: dict[str, Node] = {}
        self.problems: list[tuple[int, str, str]] = []  # offset, message, a name to suggest for
        self.unread: list[int] = []
        self.stale: dict[
            str, int
        ] = {}  # names that kept an earlier value, and where they were reset

    def missing(self, name: str, offset: int, message: str, misspelt: str = "") -> Node:
        self.problems.append((offset, message, misspelt))
        return self.graph.input("missing", name, len(self.problems) - 1)

    def problem(self, nodes: list[Node], advice: str = "") -> ModelError | None:
        for kind, _, number in self.graph.inputs_of(nodes):
            if kind == "missing":
                offset, message, misspelt = self.problems[number]
                hint = suggestion(misspelt, self.formulas) if misspelt else ""
                return self.source.error(
                    offset,
                    " ".join(
                        filter(None, [message, hint if hint.startswith("Did") else "", advice])
                    ),
                )
        return None

    def formula(self, start: int, end: int, text: str | None = None) -> Node:
        complain = self.source.errors_from(start)

        def resolve(step: Step, operands: list[Node]) -> Node:
            name, offset = step.text, start + step.offset
            if step.kind == "name" and name in self.formulas:
                return self.formulas[name]
            if name in self.parameters:
                return self.missing(
                    name,
                    offset,
                    f"The parameter '{name}' is used here before it has a value. Assign it"
                    " further up.",
                )
            if step.kind == "call":
                return self.missing(
                    name,
                    offset,
                    f"'{name}(…)' is MATLAB code, which Saddlepath does not run. Write the value"
                    " into the file.",
                )
            return self.missing(name, offset, f"Unknown name '{name}'.", name)

        steps = parse((text or self.source.code)[start:end], "expression", complain)
        return build(self.graph, steps, self.formulas.__contains__, resolve, complain)

    def apply(self, assignment: Assignment, final: bool) -> None:
        """`final` marks a parameter's last assignment, which is the one that a slider replaces."""
        name, node = assignment.name, None
        if assignment.end:
            try:
                node = self.formula(assignment.start, assignment.end)
            except ModelError:
                if assignment.strict:
                    raise
        lost = node is None or (not assignment.strict and self.problem([node]) is not None)
        if lost:
            self.unread.append(assignment.at)
        if lost and name in self.parameters and name in self.formulas:
            self.stale[name] = assignment.at
            node = self.formulas[name]
        elif node is None:
            node = self.missing(
                name,
                assignment.at,
                f"'{name}' is set by MATLAB code, which Saddlepath does not run. Write its value"
                " into the file.",
            )
        self.formulas[name] = self.pinned(name, node) if final else node

    def pinned(self, name: str, node: Node) -> Node:
        return self.graph.make(Op.UNLESS_NAN, self.graph.input("pin", name), node)
