"""var, varexo, parameters and predetermined_variables."""

import re

from solvers.errors import suggestion
from solvers.models import limits
from solvers.models.description import Description, Label
from solvers.models.modfile.grammar import Complain, Entry, parse
from solvers.models.modfile.labels import symbol_of
from solvers.models.modfile.source import Source
from solvers.models.modfile.statements import BLOCKS, DECLARATIONS, Statement

TREND = "declares a trend. Write the model in detrended variables."
LONGEST_NAME = 120
_RUN_ON = re.compile(
    rf"(?m)^[ \t]*(?:(?:{'|'.join(DECLARATIONS)})\s|model\s*(?:\(|\Z)|\w+[ \t]*=[ \t]*[^'\"\s])"
)


class Declarations:
    """Variables and shocks go into the model at once; parameters only once they have values."""

    def __init__(self, model: Description, source: Source) -> None:
        self.model, self.source = model, source
        self.parameters: set[str] = set()
        self.predetermined: set[str] = set()

    def read(self, statement: Statement) -> None:
        word, start = statement.word, statement.start + len(statement.word)
        text, complain = self.source.code[start : statement.end], self.source.errors_from(start)
        if re.match(r"\s*\([^)]{0,50}deflator", text):
            raise complain(0, f"This {TREND}")
        if run_on := _RUN_ON.search(text):
            raise complain(
                len(text[: run_on.start()].rstrip()),
                "A semicolon seems to be missing. End this declaration with ';'.",
            )
        for entry in parse(text, "declaration", complain)[1]:
            if word != "predetermined_variables":
                self._declare(word, entry, complain)
            elif entry.name in self.model.variables:
                self.predetermined.add(entry.name)
            else:
                hint = suggestion(entry.name, self.model.variables)
                raise complain(entry.offset, f"Unknown variable '{entry.name}'. {hint}")

    def _declare(self, word: str, entry: Entry, complain: Complain) -> None:
        model, name = self.model, entry.name
        kinds: dict[str, tuple[set[str] | list[str], int]] = {
            "parameters": (self.parameters, limits.PARAMETERS),
            "var": (model.variables, limits.VARIABLES),
        }
        group, most = kinds.get(word, (model.shocks, limits.SHOCKS))
        if name in DECLARATIONS or (name in BLOCKS and name.islower()):
            raise complain(
                entry.offset, f"'{name}' is a keyword. Is a semicolon missing before it?"
            )
        if name in group:
            return
        if name in model.labels:
            raise complain(entry.offset, f"'{name}' is already declared as something else.")
        if len(group) >= most:
            raise complain(
                entry.offset, f"There are over {most:,} names of this kind, which is the limit."
            )
        if isinstance(group, set):
            group.add(name)
        else:
            group.append(name)
        words = entry.options.get("long_name", "")[:LONGEST_NAME]
        model.labels[name] = Label(symbol_of(entry.tex, name), words)
