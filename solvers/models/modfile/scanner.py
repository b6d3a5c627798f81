"""Go through a file's statements once, and sort them by what they are for.

The model is the file's state at its first `check` or `stoch_simul`. After a `check`, the shocks and
options up to the first `stoch_simul` still count, since its responses are the ones to match.
"""

import re
from dataclasses import replace

from solvers.errors import suggestion
from solvers.models.description import Description
from solvers.models.modfile.declarations import TREND, Declarations
from solvers.models.modfile.options import HARMLESS_STATEMENTS, Options, options_of
from solvers.models.modfile.script import Assignment, Rest, Script, ShockBlock, ShockSize
from solvers.models.modfile.source import Source
from solvers.models.modfile.statements import Statement, statements, words

_POLICY = (
    "derives optimal policy, which Saddlepath does not do. Write the planner's first-order"
    " conditions as equations."
)
_EDIT = (
    "edits the model after it is declared. Make that change in the declarations and the model"
    " block."
)
REFUSED = {
    **dict.fromkeys(["ramsey_model", "ramsey_policy", "discretionary_policy"], _POLICY),
    **dict.fromkeys(["model_replace", "model_remove", "var_remove", "change_type"], _EDIT),
    **dict.fromkeys(["trend_var", "log_trend_var"], TREND),
}
_TARGET = re.compile(r"(\[[^]]*\]|\w+)\s*=(?!=)")
_SHOCK_OPTIONS = words("overwrite surprise learnt_in")


class Scanner:
    """`script.events[late:]` come after a first `check`."""

    def __init__(self, model: Description, source: Source) -> None:
        self.model, self.source = model, source
        self.declarations, self.options = Declarations(model, source), Options(model, source)
        self.script = Script(source, self.options)
        self.equations: list[Statement] = []
        self.closed_form: list[Statement] = []
        self.matlab: dict[int, Statement] = {}  # by offset
        found = self._without_the_model()
        stops = [k for k, item in enumerate(found) if _is(item, "check", "stoch_simul")]
        simulations = [k for k in stops if _is(found[k], "stoch_simul")]
        first = stops[0] if stops else len(found)
        last = simulations[0] if simulations else first
        self._read(found[:first])
        self.late = len(self.script.events)
        self._read(found[first : last + 1])
        self._after_the_end(found[last + 1 :], shocks_count=not simulations)

    def _without_the_model(self) -> list[Statement]:
        """Reads what Dynare compiles wherever it stands, and returns the other statements."""
        others = []
        for statement in _with_matlab_s_share(self.source, self._with_names_declared()):
            if statement.kind == "block" and statement.word == "steady_state_model":
                self.closed_form.append(statement)
            elif _is(statement, "model", "model_options"):
                self.options.read(statement)
                self.equations += [statement] * (statement.word == "model")
            elif statement.kind != "declaration":
                others.append(statement)
        return others

    def _with_names_declared(self) -> list[Statement]:
        found = []
        for statement in statements(self.source, self.declarations.parameters):
            if _is(statement, *REFUSED):
                message = f"'{statement.word}' {REFUSED[statement.word]}"
                raise self.source.error(statement.start, message)
            if statement.kind == "declaration":
                self.declarations.read(statement)
                self.options.read(statement)
            found.append(statement)
        return found

    def _read(self, found: list[Statement]) -> None:
        for statement in found:
            if not self._take(statement):
                self.skip(statement)

    def _after_the_end(self, found: list[Statement], shocks_count: bool) -> None:
        """Shocks often follow a `check`. Failing any earlier ones, so does the first block."""
        has_shocks = any(isinstance(event, ShockBlock | ShockSize) for event in self.script.events)
        for statement in found:
            if _is(statement, "shocks") and (shocks_count or not has_shocks):
                has_shocks |= self._take(statement)
                continue
            shocks_count &= statement.kind != "command" or _is(statement, "steady", "resid")
            self.skip(statement)

    def skip(self, statement: Statement) -> None:
        self.model.skipped.append(self.source.quote(statement.start, statement.end))

    def _take(self, statement: Statement) -> bool:
        kind, word, script = statement.kind, statement.word, self.script
        if kind == "matlab":
            self.matlab[statement.start] = statement
            return script.matlab(statement)
        if kind in ("assignment", "assignment for matlab"):
            value = self.source.bare.index("=", statement.start) + 1, statement.end
            assignment = Assignment(word, statement.start, *value, strict=True)
            return script.assign(replace(assignment, for_matlab=kind != "assignment"))
        if word in ("check", "steady", "stoch_simul"):
            self.options.read(statement)
            script.events.append(Rest(statement.start))
            if word == "stoch_simul":
                self._read_reported(statement)
            return True
        if word in ("shocks", "initval", "endval"):
            return self._values_block(statement)
        if word == "unit_root_vars":
            return self.options.apply("nocheck", "", statement.start)
        if word not in HARMLESS_STATEMENTS:
            script.suspect(statement)
        return False

    def _read_reported(self, statement: Statement) -> None:
        after_options = self.source.bare.rfind(")", statement.start, statement.end) + 1
        start = max(after_options, statement.start + len(statement.word))
        asked = dict.fromkeys(self.source.names(start, statement.end))
        self.model.reported = [name for name in asked if name in self.model.variables]

    def _values_block(self, block: Statement) -> bool:
        options = {name: value for name, value, _ in options_of(self.source, block)}
        if options.get("learnt_in", "1") != "1":  # news of a later date does not move today's point
            return False
        self.options.read(block, _SHOCK_OPTIONS)
        if self.script.depth:
            self.model.warnings.append(
                f"The {block.word} block on {self.source.place(block.start)} stands inside a MATLAB"
                " condition or loop, which is not run. It is used as if it stood outside."
            )
        if block.word == "shocks":
            self.script.events.append(ShockBlock(block))
        else:
            self.script.events += self.assignments(block)
        return True

    def assignments(self, block: Statement) -> list[Assignment]:
        found = []
        for start, end in block.body:
            target = _TARGET.match(self.source.bare, start, end)
            if not target:
                raise self.source.error(start, f"Each line of {block.word} reads 'name = value;'.")
            if target[1].startswith("["):
                names = re.findall(r"\w+", target[1])
                found += [Assignment(name, start, starts=True) for name in names]
            elif block.word != "steady_state_model" and target[1] not in self.model.labels:
                hint = suggestion(target[1], self.model.variables)
                raise self.source.error(start, f"Unknown variable '{target[1]}'. {hint}")
            else:
                value = target.end(), end
                found.append(Assignment(target[1], start, *value, strict=True, starts=True))
        return found


def _is(statement: Statement, *keywords: str) -> bool:
    return statement.kind in ("block", "command") and statement.word in keywords


def _with_matlab_s_share(source: Source, found: list[Statement]) -> list[Statement]:
    """Dynare hands a line that starts as MATLAB to MATLAB, with any assignments further along it.

    A line that goes on with Dynare's own blocks would not run there at all, so it is read as meant.
    """
    rows = [source.row(statement.start) for statement in found]
    last_of_dynare = {
        row: statement.start
        for row, statement in zip(rows, found, strict=True)
        if statement.kind not in ("matlab", "assignment")
    }
    marked, matlab_s_row = [], -1
    for row, statement in zip(rows, found, strict=True):
        if statement.kind == "matlab" and statement.start > last_of_dynare.get(row, -1):
            matlab_s_row = source.row(statement.end)
        elif statement.kind == "assignment" and row == matlab_s_row:
            statement = replace(statement, kind="assignment for matlab")
        marked.append(statement)
    return marked
