"""MATLAB's and Dynare's functions that see or change the workspace."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from solvers.errors import shorten, suggestion
from solvers.models.graph import ONE
from solvers.models.matlab import mapping, solving
from solvers.models.matlab.indexing import part_of, with_part
from solvers.models.matlab.syntax import Syntax
from solvers.models.matlab.values import (
    Handle,
    MatlabError,
    Raised,
    Unknown,
    Value,
    is_text,
    number,
    scalar,
    text_of,
    texts_of,
)
from solvers.models.project import tidy_name

if TYPE_CHECKING:
    from solvers.models.matlab.machine import Machine

Command = Callable[["Machine", list[Value], int], list[Value]]
DYNARE_S = "M_"
LONGEST_MESSAGE = 150
# These print, draw or tidy up. Their arguments are not even worked out.
SILENT = frozenset(
    """
    pause clc clf close clear clearvars tic format warning disp display fprintf printf skipline
    dprintf figure plot subplot title xlabel ylabel legend hold grid axis box set saveas print
    diary fclose rmpath mkdir delete copyfile beep drawnow rng set_dynare_seed pkg more puts
    dyntable disp_verbose print_info
    """.split()  # noqa: SIM905
)
CLEARING = ("clear", "clearvars")
# A solver's options are not needed, since every root is found as exactly as can be.
OPTIONS = frozenset(["optimset", "optimoptions"])
CLOCKS = frozenset(["toc", "clock", "cputime", "etime", "now", "date"])
NO_CLOCK = Unknown("It is read from the clock.")


def _place_of(machine: "Machine", name: Value, field: str) -> Value:
    names, wanted = texts_of(machine.globals[DYNARE_S][field]), text_of(name).strip()
    if wanted not in names:
        raise MatlabError(f"{shorten(wanted)} is not declared. {suggestion(wanted, names)}")
    return scalar(names.index(wanted) + 1)


def _set_param_value(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    model, (name, value) = machine.globals[DYNARE_S], given
    place = _place_of(machine, name, "param_names")
    value = machine.host.sliding(text_of(name), value)
    machine.globals[DYNARE_S] = model | {"params": with_part(model["params"], [place], value)}
    return []


def _get_param_by_name(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    place = _place_of(machine, given[0], "param_names")
    return [part_of(machine.globals[DYNARE_S]["params"], [place])]


def _set_shock_stderr_value(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    model, place = machine.globals[DYNARE_S], _place_of(machine, given[0], "exo_names")
    variance = machine.maths.entrywise(".*", given[1], given[1])
    machine.globals[DYNARE_S] = model | {
        "Sigma_e": with_part(model["Sigma_e"], [place] * 2, variance)
    }
    return []


def _without_ending(name: str) -> str:
    return tidy_name(name).casefold().removesuffix(".mat")


def _save(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    """Nothing is written, but a later `load` must not see the project's older file."""
    texts = [*map(text_of, given)]
    name, *chosen = [text for text in texts if not text.startswith("-")] or ["matlab"]
    has_options = any(text.startswith("-") and not text.startswith("-v") for text in texts)
    chosen = chosen or list(machine.frame.variables)
    is_plain = machine.frame.condition == ONE and not machine.searches and not has_options
    is_followed = is_plain and all(map(machine.has, chosen))
    if not machine.host.is_real:
        raise MatlabError("a file is saved in a statement that is run again for each setting.")
    found = {each: machine.fetch(each) for each in chosen} if is_followed else False
    machine.library.saved[_without_ending(name)] = found
    return []


def _load(machine: "Machine", given: list[Value], wanted: int) -> list[Value]:
    name, *chosen = (text for text in map(text_of, given) if not text.startswith("-"))
    saved = machine.library.saved.get(_without_ending(name))
    if saved is not None and not (machine.host.is_real and isinstance(saved, dict)):
        raise MatlabError(
            f"{shorten(name)} is read after it was saved in a way that is not followed."
        )
    stem, found = machine.library.load(name) if saved is None else ("", saved)
    if isinstance(found, dict) and chosen:
        found = {each: found[each] for each in chosen if each in found}
    if not wanted:
        for variable, value in (found if isinstance(found, dict) else {stem: found}).items():
            machine.store(variable, value)
    return [found] * wanted


def _error(_machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    texts = [text_of(each) for each in given if is_text(each)]
    raise Raised(f"the code stops with the error {shorten(' '.join(texts), LONGEST_MESSAGE)}.")


def _assert(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    holds = machine.maths.truth(given[0])
    machine.branch(holds, lambda: None, lambda: _error(machine, given[1:], 0))
    return []


def note_cleared(machine: "Machine", arguments: list[Syntax]) -> None:
    """Anything but a list of plain names may reach every variable."""
    given = [part for step in arguments for part in step.parts]
    names = {part.text for part in given if part.kind == "string" and part.text.isidentifier()}
    is_a_list = given and len(names) == len(given) and names.isdisjoint(["all", "variables"])
    variables = machine.frame.variables
    reached = names & variables.keys() if is_a_list else variables
    machine.frame.cleared |= {name: variables[name] for name in reached}


def _exist(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    name, kind = text_of(given[0]), text_of(given[1]) if given[1:] else ""
    if kind in ("", "var") and machine.has(name):
        if machine.frame.cleared.get(name) is machine.fetch(name):
            raise MatlabError(f"exist asks about {name} after a clear, which is not followed.")
        return [scalar(1.0)]
    is_a_file = machine.library.find(name) or machine.library.find(f"{name}.m") or name in COMMANDS
    return [scalar(2.0 * bool(kind != "var" and is_a_file))]


def _addpath(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    for folder in map(text_of, given):
        machine.library.add_folder(folder)
    return []


def _run(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    *folders, name = text_of(given[0]).replace("\\", "/").removesuffix(".m").split("/")
    if folders:
        machine.library.add_folder("/".join(folders))
    return machine.call(Handle(name), [], 0)


def _assignin(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    machine.frame_called(text_of(given[0])).variables[text_of(given[1])] = given[2]
    return []


def _evalin(machine: "Machine", given: list[Value], wanted: int) -> list[Value]:
    return machine.run_text(text_of(given[1]), wanted, machine.frame_called(text_of(given[0])))


def _dynare_s_own(machine: "Machine", given: list[Value], _wanted: int) -> list[Value]:
    machine.host.statement(int(number(given[0])))
    return []


OWN_STATEMENT = "dynare_statement_"  # stands for one of Dynare's within a loop or a condition
COMMANDS: dict[str, Command] = {
    OWN_STATEMENT: _dynare_s_own,
    "addpath": _addpath,
    "assert": _assert,
    "assignin": _assignin,
    "csolve": solving.csolve,
    "dynare_solve": solving.dynare_solve,
    "fminbnd": mapping.fminbnd,
    "fminsearch": mapping.fminsearch,
    **dict.fromkeys(["arrayfun", "cellfun"], mapping.each_item),
    **dict.fromkeys(["integral", "quad", "quadgk", "quadl"], mapping.integral),
    "str2num": lambda machine, given, _: machine.run_text(f"[{text_of(given[0])}]", 1),
    "deal": lambda _, given, wanted: given if given[1:] else given * wanted,
    "error": _error,
    "eval": lambda machine, given, wanted: machine.run_text(text_of(given[0]), wanted),
    "evalin": _evalin,
    "exist": _exist,
    "feval": lambda machine, given, wanted: machine.call(given[0], given[1:], wanted),
    "fsolve": solving.fsolve,
    "fzero": solving.fzero,
    "get_param_by_name": _get_param_by_name,
    "load": _load,
    "run": _run,
    "save": _save,
    "set_param_value": _set_param_value,
    "set_shock_stderr_value": _set_shock_stderr_value,
    "str2func": lambda machine, given, _: machine.run_text("@" + text_of(given[0]).lstrip("@"), 1),
}
