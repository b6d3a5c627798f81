"""Dynare's macro language: @#define, @#if, @#ifdef, @#ifndef, @#for, @#include and @{…}."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from solvers.errors import ModelError, suggestion
from solvers.models import limits
from solvers.models.modfile.grammar import Postfix, Step, number_of, parse, run
from solvers.models.modfile.options import HARMLESS_FLAGS
from solvers.models.modfile.source import Line
from solvers.text import decode, tidy

_DIRECTIVE = re.compile(r"\s*@#\s*(\w*)")
_COMMENT = re.compile(r'("[^"]*")|//.*|%.*|/\*.*')
_SPLICE = re.compile(r"@\{([^}@]{0,2000})\}")
_FIRST_LINE = re.compile(r"\s*(?://|%)\s*--\+\s*options:(.{0,5000}?)\+--")
_FLAG = re.compile(r'(?:"[^"]*"|\[[^]]*\]|[^\s,])+')
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_COMPARISONS = {
    "==": lambda left, right: _typed(left) == _typed(right),
    "!=": lambda left, right: _typed(left) != _typed(right),
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "length": lambda items: float(len(items)),
    "isempty": lambda items: len(items) == 0,
    "mod": math.fmod,
    "sum": math.fsum,
    "abs": math.fabs,
    "ln": math.log,
    "min": min,
    "max": max,
    "floor": lambda value: float(math.floor(value)),
    "ceil": lambda value: float(math.ceil(value)),
    **{name: getattr(math, name) for name in ("exp", "log", "sqrt")},
}


def read_text(path: Path) -> str:
    try:
        if not path.is_file():
            raise ModelError(f"There is no file at {str(path)!r}.")
        with path.open("rb") as file:
            return decode(file.read(4 * limits.TEXT + 8))
    except (OSError, ValueError) as error:
        raise ModelError(str(error)) from None


def _length(value: Any) -> float:
    """The macro steps that a value counts for."""
    if isinstance(value, str):
        return len(value) / 10
    return len(value) if isinstance(value, list) else 0


def _typed(value: Any) -> Any:
    """In Dynare values of different types are never equal, so true is not 1."""
    return tuple(map(_typed, value)) if isinstance(value, list) else (type(value), value)


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else value


class _Expander:
    def __init__(self, folder: Path | None) -> None:
        self.folders = [folder] if folder else []
        self.values: dict[str, Any] = {"true": True, "false": False}
        self.output: list[Line] = []
        self.parsed: dict[str, Postfix] = {}
        self.steps = self.length = 0

    def spend(self, line: Line, steps: float, length: int = 0) -> None:
        self.steps, self.length = self.steps + int(steps), self.length + length
        if self.steps > limits.MACRO_STEPS or self.length > limits.TEXT:
            raise line.error(
                0,
                f"The file expands to over {limits.TEXT:,} characters or {limits.MACRO_STEPS:,}"
                " macro steps.",
            )

    def evaluate(self, line: Line, column: int, text: str) -> Any:
        if text not in self.parsed:
            self.parsed[text] = parse(
                text, "expression", lambda at, why: line.error(column + at, why)
            )

        def perform(step: Step, operands: list[Any]) -> Any:
            # An error is a value, so that `defined(x) && x > 1` can ignore it.
            if step.text == "defined" and step.kind == "call" and operands:
                return not isinstance(operands[0], ModelError)
            if (
                step.text in ("&&", "||")
                and not isinstance(operands[0], ModelError)
                and bool(operands[0]) == (step.text == "||")
            ):
                return bool(operands[0])
            if failed := [item for item in operands if isinstance(item, ModelError)]:
                return failed[0]
            if step.kind in ("name", "index") and step.text not in self.values:
                self.spend(line, 100)
                return line.error(
                    column + step.offset,
                    f"The macro variable '{step.text}' is not defined. Give it a value with"
                    f" @#define. {suggestion(step.text, self.values)}",
                )
            try:
                result = self.operate(line, step, operands)
            except ModelError:
                raise
            except (ArithmeticError, LookupError, TypeError, ValueError):
                return line.error(
                    column + step.offset,
                    f"This macro expression cannot be worked out at '{step.text}'.",
                )
            self.spend(line, 1 + _length(result))
            return result

        result = run(self.parsed[text], perform)
        if isinstance(result, ModelError):
            raise result
        return result

    def operate(self, line: Line, step: Step, operands: list[Any]) -> Any:
        match step.kind, step.text, operands:
            case "number", _, _:
                return number_of(step)
            case "string", text, _:
                return text[1:-1]
            case "name", name, _:
                return self.values[name]
            case "array", _, items if not any(isinstance(item, list) for item in items):
                self.spend(line, sum(len(item) for item in items if isinstance(item, str)) / 10)
                return items
            case "range", _, [first, *stride, last]:
                count = math.floor((last - first) / (stride or [1])[0] + 1e-9) + 1
                self.spend(line, max(count, 0))
                return [first + k * (stride or [1.0])[0] for k in range(count)]
            case "index", name, [where] if (
                min(places := where if isinstance(where, list) else [where], default=1) >= 1
            ):
                picked = [self.values[name][int(place) - 1] for place in places]
                if isinstance(self.values[name], str):
                    return "".join(picked)
                return picked if isinstance(where, list) else picked[0]
            case "call", name, _:
                return _FUNCTIONS[name](*operands)
            case "unary", "!", [value]:
                return not value
            case "unary", sign, [value]:
                return -float(value) if sign == "-" else float(value)
            case "binary", "&&" | "||", [_, right]:
                return bool(right)
            case "binary", "in", [left, list(right)]:
                return _typed(left) in map(_typed, right)
            case "binary", "+", [str(left), str(right)] | [list(left), list(right)]:
                return left + right  # type: ignore[operator]
            case "binary", "-", [list(left), list(right)]:
                dropped = set(map(_typed, right))
                return [item for item in left if _typed(item) not in dropped]
            case "binary", sign, [left, right] if sign in _COMPARISONS:
                return _COMPARISONS[sign](left, right)
            case "binary", sign, [float() | bool() as left, float() | bool() as right]:
                return _ARITHMETIC[sign](float(left), float(right))
        raise TypeError

    def splice(self, line: Line) -> Line:
        def value(found: re.Match[str]) -> str:
            if re.search(r"^\s*(//|%)", line.text[:200]) and "saddlepath" not in line.text:
                return found[0]
            text = _spelled(self.evaluate(line, found.start(1), found[1]))
            self.spend(line, 0, max(len(text) - len(found[0]), 0))
            return text

        return (
            Line(_SPLICE.sub(value, line.text), line.number, line.file)
            if "@{" in line.text
            else line
        )

    def expand(self, lines: list[Line], depth: int) -> None:
        if lines and depth > limits.MACRO_NESTING:
            raise lines[0].error(
                0,
                f"Macros are nested more than {limits.MACRO_NESTING} deep. Does a file include"
                " itself?",
            )
        row = 0
        while row < len(lines):
            line = lines[row]
            word, column, rest = _directive(line)
            self.spend(line, word is not None, len(line.text) + 1)
            if word is None:
                self.output.append(self.splice(line))
            elif word in _CLOSERS:
                marks = _branches(lines, row)
                self.spend(line, (marks[-1] - row) / 10)
                (self.loop if word == "for" else self.choose)(lines, marks, depth + 1)
                row = marks[-1]
            elif word == "define":
                found = re.match(r"\s*(\w+)\s*(=|$)", rest)
                if not found:
                    raise line.error(
                        column, "Write @#define name = value. Macro functions are not supported."
                    )
                self.values[found[1]] = (
                    self.evaluate(line, column + found.end(), rest[found.end() :])
                    if found[2]
                    else True
                )
            elif word in ("include", "includepath"):
                self.include(line, word, str(self.evaluate(line, column, rest)), depth + 1)
            elif word == "error":
                raise line.error(
                    column,
                    "The file stops itself here:"
                    f" {_spelled(self.evaluate(line, column, rest))[:200]}",
                )
            elif word not in ("echo", "echomacrovars", "line"):
                raise line.error(0, f"@#{word} is unknown, or has no @#if or @#for before it.")
            row += 1

    def read_flags(self, line: Line) -> Iterator[str]:
        """Apply the options in a first line such as // --+ options: -Dx=1 +--, or warn of them."""
        found = _FIRST_LINE.match(line.text)
        for flag in _FLAG.finditer(line.text, *found.span(1)) if found else ():
            name, equals, value = flag[0].partition("=")
            if name.startswith("-D"):
                column = flag.end() - len(value)
                self.values[name[2:]] = self.evaluate(line, column, value) if equals else True
            elif name.startswith("-I") and self.folders:
                self.folders.append(self.folders[0] / flag[0][2:].strip('"'))
            elif name not in HARMLESS_FLAGS:
                yield (
                    f"The option {flag[0][:60]} on {line.place} is not applied, and may change"
                    " Dynare's answer."
                )

    def choose(self, lines: list[Line], marks: list[int], depth: int) -> None:
        for start, end in pairwise(marks):
            word, column, rest = _directive(lines[start])
            if word in ("ifdef", "ifndef"):
                holds = (rest.strip() in self.values) == (word == "ifdef")
            else:
                holds = word == "else" or self.evaluate(lines[start], column, rest)
            if holds:
                self.expand(lines[start + 1 : end], depth)
                return

    def loop(self, lines: list[Line], marks: list[int], depth: int) -> None:
        line = lines[marks[0]]
        _, column, rest = _directive(line)
        found = re.match(r"\s*(\w+)\s+in\b", rest)
        values, _, condition = rest[found.end() if found else 0 :].partition(" when ")
        items = self.evaluate(line, column + found.end(), values) if found else None
        if not found or not isinstance(items, list):
            raise line.error(column, "Write @#for name in a list, such as @#for k in 1:4.")
        for item in items:
            self.spend(line, 1)
            self.values[found[1]] = item
            if not condition or self.evaluate(line, column, condition):
                self.expand(lines[marks[0] + 1 : marks[-1]], depth)

    def include(self, line: Line, word: str, name: str, depth: int) -> None:
        if not self.folders:
            raise line.error(
                0,
                f"@#{word} needs a file on disk, which a browser cannot give. Paste that file's"
                " text in here, or use `saddlepath check`.",
            )
        if word == "includepath":
            self.folders.append(self.folders[0] / name)
            return
        for folder in self.folders:
            try:
                text = read_text(folder / name.replace("\\", "/"))
            except ModelError:
                continue
            self.expand(_lines(text, name), depth)
            return
        raise line.error(
            0, f"The included file {name[:100]!r} is not beside this one, or is not text."
        )


def _directive(line: Line) -> tuple[str | None, int, str]:
    found = _DIRECTIVE.match(line.text) if "@#" in line.text else None
    if not found:
        return None, 0, ""
    rest = _COMMENT.sub(lambda comment: comment[1] or "", line.text[found.end() :])
    return found[1].lower(), found.end(), rest.rstrip().rstrip(";")


def _branches(lines: list[Line], start: int) -> list[int]:
    """The rows of an opening directive, its @#elseif and @#else, and its end."""
    marks, waiting = [start], []
    for row in range(start, len(lines)):
        word = _directive(lines[row])[0]
        if word in _CLOSERS:
            waiting.append(_CLOSERS[word])
        elif word in ("else", "elseif") and waiting == ["endif"]:
            marks.append(row)
        elif word in ("endif", "endfor"):
            if word != waiting.pop():
                raise lines[row].error(0, f"@#{word} closes the wrong kind of block.")
            if not waiting:
                return [*marks, row]
    raise lines[start].error(0, f"This block is never closed. Add @#{waiting[0]}.")


def _lines(text: str, file: str) -> list[Line]:
    if len(text) > limits.TEXT:
        raise ModelError(
            f"The text has over {limits.TEXT:,} characters, which is the limit.", "source"
        )
    if text.count("\n") + text.count("\r") > 2 * limits.MACRO_STEPS:
        raise ModelError(
            f"The text has over {limits.MACRO_STEPS:,} lines, which is the limit.", "source"
        )
    lines: list[Line] = []
    continued = False
    for number, content in enumerate(tidy(text).split("\n"), 1):
        if continued:
            last = lines.pop()
            lines.append(Line(last.text.rstrip()[:-2] + content, last.number, file))
        else:
            lines.append(Line(content, number, file))
        continued = (
            content.rstrip().endswith("\\\\")
            and "@#" in lines[-1].text[:100]
            and len(lines[-1].text) < 20_000
        )
    return lines


def expand(text: str, folder: Path | None, warnings: list[str]) -> list[Line]:
    """Includes are looked up in `folder`; without one they are refused. Adds to `warnings`."""
    expander, lines = _Expander(folder), _lines(text, "")
    warnings += expander.read_flags(next((line for line in lines if line.text.strip()), lines[0]))
    expander.expand(lines, 0)
    return expander.output
