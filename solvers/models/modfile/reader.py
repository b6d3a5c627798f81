"""A .mod file's state at its first `check` or `stoch_simul`, or at its end."""

import re
from dataclasses import replace
from pathlib import Path

from solvers.errors import ModelError, counted, listing, suggestion
from solvers.models import limits
from solvers.models.description import Description, Label
from solvers.models.graph import ZERO, Key, Node
from solvers.models.modfile.equations import EquationReader
from solvers.models.modfile.grammar import parse
from solvers.models.modfile.labels import symbol_of
from solvers.models.modfile.macros import expand
from solvers.models.modfile.notation import Notation
from solvers.models.modfile.shocks import read_shocks
from solvers.models.modfile.source import Source
from solvers.models.modfile.statements import BLOCKS, DECLARATIONS, Statement, statements
from solvers.models.modfile.values import Assignment, Script, Values

_POLICY = (
    "derives optimal policy, which Saddlepath does not do. Write the planner's first-order"
    " conditions as equations."
)
_EDIT = (
    "edits the model after it is declared. Make that change in the declarations and the model"
    " block."
)
_TREND = "declares a trend. Write the model in detrended variables."
_NO_START = (
    "The file has no initval or steady_state_model block. If its steady state is in a separate"
    " _steadystate.m file, copy it into such a block."
)
REFUSED = {
    **dict.fromkeys(["ramsey_model", "ramsey_policy", "discretionary_policy"], _POLICY),
    **dict.fromkeys(["model_replace", "model_remove", "var_remove", "change_type"], _EDIT),
    **dict.fromkeys(["trend_var", "log_trend_var"], _TREND),
}
CHANGES_VALUES = {
    "estimation",
    "method_of_moments",
    "osr",
    "load_params_and_steady_state",
    "homotopy_setup",
    "initval_file",
}
_TARGET = re.compile(r"(\[[^]]*\]|\w+)\s*=(?!=)")


class _Reader:
    def __init__(self, source: Source, external: str) -> None:
        self.source, self.external, self.model = source, external, Description()
        self.script = Script(source)
        self.parameters: set[str] = set()
        self.predetermined: set[str] = set()
        self.blocks: dict[str, list[Statement]] = {
            "model": [],
            "steady_state_model": [],
            "shocks": [],
        }
        self.starts: set[str] = set()  # names that initval or endval sets
        self.taken: dict[int, Statement] = {}
        self.values = Values(self.model.graph, source, self.parameters)

    def scan(self) -> None:
        stopped = False
        for statement in statements(self.source, self.parameters):
            kind, word = statement.kind, statement.word
            if word in REFUSED and kind in ("block", "command"):
                raise self.source.error(statement.start, f"'{word}' {REFUSED[word]}")
            if kind == "declaration":
                self._declare(statement)
            elif (
                kind == "block"
                and word in self.blocks
                and not (stopped and word == "shocks" and self.blocks[word])
            ):
                # Dynare compiles the first two wherever they stand; shocks often follow `check`.
                self.blocks[word].append(statement)
            elif not stopped and kind == "command" and word in ("check", "stoch_simul"):
                stopped = True
            elif stopped or not self._take(statement):
                self._skip(statement)

    def _skip(self, statement: Statement) -> None:
        self.model.skipped.append(self.source.quote(statement.start, statement.end))

    def _take(self, statement: Statement) -> bool:
        kind, word, start, end = statement.kind, statement.word, statement.start, statement.end
        if kind == "matlab":
            self.taken[start] = statement
            return self.script.matlab(statement)
        if kind == "assignment":
            self.script.assign(word, start, self.source.bare.index("=", start) + 1, end, True)
            return not self.script.depth
        if word in ("initval", "endval"):
            assignments = self._assignments(statement)
            self.script.assignments += assignments
            self.starts |= {assignment.name for assignment in assignments}
            return True
        if word in CHANGES_VALUES:
            self.script.suspects.append(self.source.quote(start, end))
        if word == "steady" and "nocheck" in self.source.bare[start:end]:
            self.model.check_steady = False
        return word == "steady"

    def _assignments(self, block: Statement) -> list[Assignment]:
        found = []
        for start, end in block.body:
            target = _TARGET.match(self.source.bare, start, end)
            if not target:
                raise self.source.error(start, f"Each line of {block.word} reads 'name = value;'.")
            if target[1].startswith("["):
                found += [Assignment(name, start) for name in re.findall(r"\w+", target[1])]
            elif block.word != "steady_state_model" and target[1] not in self.model.labels:
                raise self.source.error(
                    start,
                    f"Unknown variable '{target[1]}'."
                    f" {suggestion(target[1], self.model.variables)}",
                )
            else:
                found.append(Assignment(target[1], start, target.end(), end, True))
        return found

    def _declare(self, statement: Statement) -> None:
        model, word = self.model, statement.word
        complain = self.source.errors_from(statement.start + len(word))
        text = self.source.code[statement.start + len(word) : statement.end]
        if re.match(r"\s*\([^)]{0,50}deflator", text):
            raise complain(0, f"This {_TREND}")
        if run_on := re.search(
            rf"(?m)^[ \t]*(?:(?:{'|'.join(DECLARATIONS)})\s|model\s*(?:\(|\Z)|\w+[ \t]*=["
            r" \t]*[^'\"\s])",
            text,
        ):
            raise complain(
                len(text[: run_on.start()].rstrip()),
                "A semicolon seems to be missing. End this declaration with ';'.",
            )
        for entry in parse(text, "declaration", complain)[1]:
            name = entry.name
            if word == "predetermined_variables":
                if name not in model.variables:
                    raise complain(
                        entry.offset,
                        f"Unknown variable '{name}'. {suggestion(name, model.variables)}",
                    )
                self.predetermined.add(name)
                continue
            group = (
                self.parameters
                if word == "parameters"
                else model.variables
                if word == "var"
                else model.shocks
            )
            if name in DECLARATIONS or (name in BLOCKS and name.islower()):
                raise complain(
                    entry.offset, f"'{name}' is a keyword. Is a semicolon missing before it?"
                )
            if name in model.labels:
                if name in group:
                    continue
                raise complain(entry.offset, f"'{name}' is already declared as something else.")
            group.add(name) if isinstance(group, set) else group.append(name)
            model.labels[name] = Label(
                symbol_of(entry.tex, name), entry.options.get("long_name", "")[:120]
            )
            most = {"parameters": limits.PARAMETERS, "var": limits.VARIABLES}.get(
                word, limits.SHOCKS
            )
            if len(group) > most:
                raise complain(
                    entry.offset, f"There are over {most:,} names of this kind, which is the limit."
                )

    def read_equations(self) -> dict[str, int]:
        model, blocks = self.model, self.blocks["model"]
        body = [span for block in blocks for span in block.body]
        if not body:
            raise ModelError(
                "There are no equations. Put them between 'model;' and 'end;'.", "source"
            )
        reader = EquationReader(model, self.source, self.parameters, self.predetermined)
        reader.read(body)
        unused = [name for name in model.variables if name not in reader.first_use]
        if len(model.equations) != len(model.variables) or not model.variables:
            counts = (
                f"{counted(len(model.equations), 'equation')} for"
                f" {counted(len(model.variables), 'variable')}"
            )
            fix = (
                f"No equation mentions {listing(unused)}."
                if unused
                else "Add or remove an equation, or declare shocks with varexo."
            )
            raise self.source.error(blocks[0].start, f"The model has {counts}. {fix}")
        return reader.first_use

    def read_values(self, switching: set[str]) -> None:
        model, values = self.model, self.values
        closed_form = [
            item for block in self.blocks["steady_state_model"] for item in self._assignments(block)
        ]
        assignments = [
            item for item in self.script.assignments + closed_form if item.name not in switching
        ]
        last = {item.name: item for item in assignments}
        values.formulas = dict.fromkeys([*model.variables, *model.shocks], ZERO)
        values.formulas |= {name: model.graph.input("switch", name) for name in switching}
        guesses = None
        for item in assignments:
            if closed_form and item is closed_form[0]:
                guesses = dict(values.formulas)
            values.apply(item, item.name in self.parameters and last[item.name] is item)
        chosen = self.starts | {item.name for item in closed_form}
        model.steady = {
            name: values.formulas[name] if name in chosen else ZERO
            for name in [*model.variables, *model.shocks]
        }
        model.steady_is_guess = not closed_form
        if problem := values.problem(list(model.steady.values())):
            # Values that MATLAB would compute can often be found by solving the equations.
            model.steady_is_guess, model.steady_advice = (
                True,
                f"Some starting values are not known. {problem}",
            )
            for name, node in model.steady.items():
                if values.problem([node]):
                    if name in model.shocks:
                        raise problem
                    guess = (guesses or {}).get(name, ZERO)
                    model.steady[name] = (
                        model.graph.number(1) if guess == ZERO or values.problem([guess]) else guess
                    )
            model.warnings.append(
                "The steady state is solved numerically, as part of it needs MATLAB."
                f" {str(problem).splitlines()[0]}"
            )
        elif self.external or not chosen:
            model.steady_advice = self.external or _NO_START
        for name in model.labels:
            if name in self.parameters and name in values.formulas and name not in switching:
                model.parameters[name] = values.formulas[name]
        for start in values.unread:
            if start in self.taken:
                self._skip(self.taken[start])

    def join(self, first_use: dict[str, int], switched: dict[str, Node]) -> None:
        """Put the parameters' formulas into the equations, and insist that they have values."""
        model, graph, values = self.model, self.model.graph, self.values
        advice = self.external or (
            "It may be set by a line that is not run: " + self.script.suspects[0]
            if self.script.suspects
            else ""
        )
        for name, offset in first_use.items():
            if name in self.parameters and name not in values.formulas:
                raise self.source.error(
                    offset,
                    f"The parameter '{name}' has no value. Add a line such as '{name} = 0.5;' above"
                    f" the model. {advice}".rstrip(),
                )

        def filled(nodes: list[Node]) -> list[Node]:
            def value(key: Key) -> Node | None:
                return values.formulas[key[1]] if key[0] == "parameter" else None

            nodes = graph.substitute(
                graph.substitute(nodes, value),
                lambda key: switched[key[1]] if key[0] == "switch" else None,
            )
            if problem := values.problem(nodes, advice):
                raise problem
            return nodes

        sides = iter(
            filled(
                [node for item in model.equations for node in (item.left, item.right, item.static)]
            )
        )
        model.equations = [
            replace(item, left=next(sides), right=next(sides), static=next(sides))
            for item in model.equations
        ]
        model.parameters = {
            name: node
            for name, node in model.parameters.items()
            if name in first_use or not values.problem([node])
        }
        for table in (model.expectations, model.parameters, model.steady):
            table.update(zip(list(table), filled(list(table.values())), strict=True))
        model.covariance = dict(
            zip(model.covariance, filled(list(model.covariance.values())), strict=True)
        )
        model.transition = filled(model.transition)
        used = {
            name
            for kind, name, _ in graph.inputs_of(
                [node for item in model.equations for node in (item.left, item.right)]
                + list(model.steady.values())
            )
            if kind == "pin"
        }
        for name, offset in values.stale.items():
            if name in used:
                model.warnings.append(
                    f"MATLAB code on {self.source.place(offset)} may change '{name}'. It is not"
                    " run, so the earlier value is used."
                )
        model.warnings += [
            f"A line that is not run could change values that the model uses ({line})."
            for line in self.script.suspects[:20]
        ]
        model.warnings += [self.external] if self.external else []


def read_model(text: str, path: Path | None = None) -> Description:
    """With no `path` the disk is never touched."""
    source = Source(expand(text, path.parent if path else None))
    external = ""
    if path and path.with_name(f"{path.stem}_steadystate.m").is_file():
        external = (
            "Dynare takes the steady state, and perhaps parameters, from"
            f" {path.stem}_steadystate.m, which is not run. Copy it into a steady_state_model"
            " block."
        )
    reader = _Reader(source, external)
    reader.scan()
    first_use = reader.read_equations()
    notation = Notation(reader.model, reader.values)
    reader.read_values(set(notation.switches))
    switched = notation.switched()
    read_shocks(reader.model, reader.values, reader.blocks["shocks"])
    notation.finish()
    reader.join(first_use, switched)
    reader.model.skipped = list(dict.fromkeys(reader.model.skipped))
    return reader.model
