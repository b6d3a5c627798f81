"""What a file does to its values, in order, as far as that can be told without running MATLAB."""

import re
from dataclasses import dataclass

from solvers.models.modfile.options import Options
from solvers.models.modfile.source import Source
from solvers.models.modfile.statements import Statement, words

_OPENERS = words("if for while switch try parfor function")
_CLOSERS = words("end endif endfor endwhile endswitch end_try_catch endfunction")
# MATLAB's own words and functions that print, draw or tidy up, and change no value.
_HARMLESS = words("""
    else elseif case otherwise catch break continue return pause global clc clf close clear tic toc
    format warning error assert disp display fprintf printf sprintf skipline dprintf figure plot
    subplot title xlabel ylabel legend hold grid axis box set saveas print save diary fclose
    addpath rmpath mkdir delete copyfile beep drawnow rng randn rand set_dynare_seed pkg more
    dynare_version send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace
""")
_SETTER = re.compile(r"""(set_param_value|set_shock_stderr_value)\s*\(\s*['"](\w+)['"]\s*,""")
_SWEEPING = re.compile(
    r"(^|,)\s*load\b|\b(eval|evalin|assignin|run|set_param_value|set_all_parameters|set_parameters)\b"
)
_DYNARE_S_OWN = re.compile(r"\b(M_|oo_\.(exo_)?steady_state|oo_\.dr|ys0_|ex0_)\b")
_SIGMA = re.compile(r"(M_\.)?Sigma_e\s*(?:\(\s*(\d{1,9})\s*,\s*(\d{1,9})\s*\))?")
_FIELD = re.compile(r"options_\.([\w.]+)")
_NESTING = re.compile(r"[][(){}]|(?<![=<>~!])=(?!=)")


@dataclass(frozen=True)
class Assignment:
    """name = the text from `start` to `end`. With no text, code that is not run sets the value.

    `strict` assignments are Dynare's own, so a syntax error in them is the user's to fix. One that
    `starts` gives a variable or a shock its starting value. One `for_matlab` shares its line with
    MATLAB code, so Dynare does not see it.
    """

    name: str
    at: int
    start: int = 0
    end: int = 0
    strict: bool = False
    starts: bool = False
    for_matlab: bool = False


@dataclass(frozen=True)
class Rest:
    """The steady state is computed, so from here on a variable's name means its value there."""

    at: int


@dataclass(frozen=True)
class ShockBlock:
    block: Statement


@dataclass(frozen=True)
class ShockSize:
    """The text from `start` to `end` is a shock's standard deviation, one entry of the covariance
    matrix (counted from 1), or else the whole matrix.
    """

    start: int
    end: int
    shock: str = ""
    entry: tuple[int, int] | None = None


Event = Assignment | Rest | ShockBlock | ShockSize


class Script:
    """Collects the events, and as `suspects` the lines that might change a value unseen."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.events: list[Event] = []
        self.suspects: list[str] = []
        self.assigned: set[str] = set()
        self.depth = 0  # of MATLAB's own conditions and loops

    def suspect(self, statement: Statement) -> None:
        self.suspects.append(self.source.quote(statement.start, statement.end))

    def assign(self, assignment: Assignment) -> bool:
        """Returns whether it is sure to happen, and so is followed."""
        self.assigned.add(assignment.name.partition(".")[0])
        self.events.append(Assignment(assignment.name, assignment.at) if self.depth else assignment)
        return not self.depth

    def matlab(self, statement: Statement) -> bool:
        """Take what can be taken from a line of MATLAB. Returns whether that was all of it."""
        word = statement.word
        bare = self.source.bare[statement.start : statement.end].rstrip()
        self.depth += word in _OPENERS
        understood = self._take(statement, bare)
        if word in _CLOSERS or (word in _OPENERS and re.search(r"[,\s]end$", bare[-5:])):
            self.depth = max(self.depth - 1, 0)
        return understood

    def _take(self, statement: Statement, bare: str) -> bool:
        start, word = statement.start, statement.word
        if (call := _SETTER.match(self.source.code, start)) and bare.endswith(")"):
            value = call.end(), start + len(bare) - 1
            if call[1] == "set_param_value":
                return self.assign(Assignment(call[2], start, *value))
            return self._shock_size(statement, ShockSize(*value, shock=call[2]))
        equals = _assignment_sign(bare)
        if _SWEEPING.search(bare):
            self.suspect(statement)
        elif equals is not None:
            return self._assignment(statement, bare[:equals].strip(), start + equals + 1)
        elif word and word not in _HARMLESS | _OPENERS | _CLOSERS and not self._shows(word, bare):
            self.suspect(statement)
        return False

    def _shows(self, word: str, bare: str) -> bool:
        """Whether the line only prints a value, as `beta` or `oo_.dr.ghx` on its own does."""
        if word in ("M_", "oo_", "options_") or bare[len(word) :].startswith(".prior"):
            return True
        return word in self.assigned or word in self.options.model.labels

    def _assignment(self, statement: Statement, target: str, value: int) -> bool:
        start, end = statement.start, statement.end
        if sigma := _SIGMA.fullmatch(target):
            entry = (int(sigma[2]), int(sigma[3])) if sigma[2] else None
            if sigma[1] or not entry:
                return self._shock_size(statement, ShockSize(value, end, entry=entry))
        if (field := _FIELD.match(target)) and not self.depth:
            return self.options.read_field(field[1], self.source.bare[value:end].strip(), start)
        if re.fullmatch(r"[^\W\d][\w.]*", target) and not field and not _DYNARE_S_OWN.match(target):
            return self.assign(Assignment(target, start, value, end))
        if statement.word in _OPENERS:
            line = self.source.bare[start : min(end, start + 2000)]
            targets = re.findall(r"([\w.]+)\s*(?:\([^()=]{0,200}\)\s*)?=(?!=)", line)
        else:
            targets = re.findall(r"[^\W\d][\w.]*", target)[: None if target[:1] == "[" else 1]
        if any(_DYNARE_S_OWN.match(name) or name.startswith("options_") for name in targets):
            self.suspect(statement)
        self.events += [Assignment(name, start) for name in targets]
        return False

    def _shock_size(self, statement: Statement, size: ShockSize) -> bool:
        if self.depth:
            self.suspect(statement)
        else:
            self.events.append(size)
        return not self.depth


def _assignment_sign(line: str) -> int | None:
    """Where the first = outside all brackets stands."""
    depth = 0
    for mark in _NESTING.finditer(line):
        if mark[0] != "=":
            depth += 1 if mark[0] in "([{" else -1
        elif depth <= 0 or line.startswith(("for", "parfor")):
            return mark.start()
    return None
