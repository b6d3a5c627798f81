"""`saddlepath check` and `saddlepath map`."""

import argparse
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from tqdm import tqdm

from solvers import checks
from solvers.constant.diagnosis import root_text
from solvers.errors import ModelError, counted, listing, shorten
from solvers.matrix_text import parse_number
from solvers.models import wording
from solvers.models.model import GALLERY, Model, load_model
from solvers.models.repairs import Repair
from solvers.models.solution import Solution
from solvers.models.sweep import Grid
from solvers.models.thresholds import Threshold
from solvers.models.timing import forward_looking
from solvers.spreadsheet import grid_rows, write_rows
from solvers.switching.criteria import CRITERION_TABLE, DEFAULT_CRITERION
from solvers.switching.growth import MAP
from solvers.verdict import Array, Verdict
from solvers.work import SECOND

ADVICE_BUDGET = 10 * SECOND
CONNECTING = 10  # seconds


def add_commands(commands: Any, draw: Callable[[Grid, str], None]) -> None:
    """draw(grid, path) writes a picture, which the solvers cannot do themselves."""
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(
        "model", metavar="MODEL", help=f"a .mod file, or one of: {', '.join(GALLERY)}"
    )
    shared.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give a parameter a value; may be repeated",
    )
    shared.add_argument(
        "--criterion",
        help=f"under a Markov chain: {', '.join(CRITERION_TABLE)} (default {DEFAULT_CRITERION})",
    )
    shared.add_argument("--q", type=float, help="the moment, for --criterion moment")
    shared.add_argument(
        "--pattern", help="a repeating pattern of regimes in place of the chain, such as TTP"
    )
    check = commands.add_parser(
        "check", parents=[shared], help="print a model's verdict and its reasons"
    )
    check.add_argument("--json", action="store_true", help="print JSON")
    check.add_argument(
        "--all", action="store_true", help="find every threshold, however long it takes"
    )
    check.set_defaults(run=run_check)
    grid = commands.add_parser("map", parents=[shared], help="write verdicts over two parameters")
    for axis in "xy":
        grid.add_argument(
            f"--{axis}", required=True, metavar="NAME=FROM:TO:COUNT", help=f"the {axis} axis"
        )
    grid.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="CSV, or a picture if FILE ends in .html (default: CSV on standard output)",
    )
    grid.add_argument(
        "--verdicts", action="store_true", help="leave out the margins, which is quicker"
    )
    grid.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on the Dask cluster at this address"
    )
    grid.set_defaults(run=run_map, draw=draw)


def _load(arguments: argparse.Namespace) -> tuple[Model, dict[str, Any]]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model = load_model(arguments.model)
    parameters = {}
    for setting in arguments.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise ModelError(f"--set {shorten(setting)} should read name=value.")
        parameters[name.strip()] = parse_number(value.strip())
    return model, {
        "parameters": parameters,
        "criterion": arguments.criterion,
        "pattern": arguments.pattern,
        "q": arguments.q,
    }


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _solve(model: Model, options: dict[str, Any]) -> Solution:
    """Doubts about the file are printed even if it cannot be solved, as they may say why."""
    _warn(model.warnings)
    solution = model.solve(**options)
    _warn(warning for warning in solution.warnings if warning not in model.warnings)
    return solution


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Advice:
    """`unsearched` are the parameters for which the work ran out."""

    thresholds: Mapping[str, Threshold]
    repairs: Sequence[Repair]
    unsearched: Sequence[str]


def _advice(model: Model, solution: Solution, budget: float) -> Advice:
    question = replace(solution.question, effort=MAP)
    survey = model.survey(solution.case.overrides, question)
    names = [name for name, value in model.parameters.items() if math.isfinite(value)]
    order = list(
        dict.fromkeys([*(name for name in survey.cheapest_first() if name in names), *names])
    )
    found = survey.ranked(
        survey.within(order, budget) if budget < math.inf else survey.exact(order)
    )
    repairs = []
    if solution.verdict != Verdict.determinate:
        repairs = model.repairs_from(solution, survey.remedies(found), budget)
    return Advice(found, repairs, [name for name in names if name not in found])


def _threshold_record(threshold: Threshold) -> dict[str, Any]:
    keys = ("value", "lower", "upper", "below", "above", "lost", "range")
    return {key: getattr(threshold, key) for key in keys}


def _print_advice(advice: Advice) -> None:
    if advice.repairs:
        print("\nRepairs that were tried and work:", *advice.repairs, sep="\n  ")
    lines = [
        f"{name} = {each.value:.6g}: {wording.sentence(name, each)} ({wording.beyond(each)})"
        for name, each in advice.thresholds.items()
        if wording.beyond(each)
    ]
    if others := len(advice.thresholds) - len(lines):
        lines.append(f"No change was found for {counted(others, 'parameter')}.")
    if advice.unsearched:
        lines.append(f"Not searched, for want of --all: {listing(advice.unsearched)}.")
    if lines:
        print("\nThresholds, each with the other parameters held still:", *lines, sep="\n  ")


def _record(model: Model, solution: Solution, advice: Advice) -> dict[str, Any]:
    """JSON has no infinity, so infinite roots and margins are null."""
    return {
        "model": model.name,
        "verdict": solution.verdict.value,
        "criterion": solution.criterion,
        "margin": _finite(solution.margin),
        "error": solution.error,
        "reason": solution.reason,
        "hints": solution.hints,
        "thresholds": {name: _threshold_record(each) for name, each in advice.thresholds.items()},
        "unsearched": advice.unsearched,
        "repairs": [
            {
                "kind": each.kind,
                "action": each.action,
                "reading": each.reading,
                "parameters": each.parameters,
            }
            for each in advice.repairs
        ],
        "forward_looking": forward_looking(model.compiled),
        "roots": [
            {
                "regime": regime,
                "real": _finite(root.value.real),
                "imaginary": root.value.imag,
                "modulus": _finite(abs(root.value)),
                "stable": root.stable,
                "variables": root.variables,
            }
            for regime in range(1, len(model.regimes) + 1)
            for root in solution.frozen(regime).diagnosis.roots
        ],
        "steady_state": solution.steady_state,
        "warnings": solution.warnings,
        "skipped": model.skipped,
    }


def run_check(arguments: argparse.Namespace) -> None:
    model, options = _load(arguments)
    solution = _solve(model, options)
    budget = math.inf if arguments.all else ADVICE_BUDGET
    if arguments.json:
        record = _record(model, solution, _advice(model, solution, budget))
        print(json.dumps(record, indent=2, allow_nan=False))
        return
    print(
        f"{model.title}: {solution.verdict.value} (criterion: {solution.criterion})",
        solution.reason,
        sep="\n",
        flush=True,  # a large model's searches take far longer than its verdict
    )
    for hint in solution.hints:
        print(hint)
    _print_advice(_advice(model, solution, budget))
    for regime in range(1, len(model.regimes) + 1):
        print(f"\nRoots of regime {regime} on its own:" if len(model.regimes) > 1 else "\nRoots:")
        for root in solution.frozen(regime).diagnosis.roots:
            if abs(root.value) > 1e-9 and root.value.imag >= 0:
                kind = "stable" if root.stable else "unstable"
                print(f"  {root_text(root.value):<22}{kind:<10}{listing(root.variables)}")
    _print_steady_state(solution.steady_state)
    if model.skipped:
        print("\nSkipped:", *model.skipped[:20], sep="\n  ")
        if len(model.skipped) > 20:
            print(f"  and {len(model.skipped) - 20} more lines; --json lists them all")


def _print_steady_state(levels: dict[str, float] | None) -> None:
    if levels is None or not any(levels.values()):
        print("\nSteady state:", "none" if levels is None else "every variable is 0")
        return
    width = max(map(len, levels)) + 2
    rows = (f"{name:<{width}}{level:.8g}" for name, level in levels.items())
    print("\nSteady state:", *rows, sep="\n  ")


def _axis(text: str) -> tuple[str, Array]:
    name, _, span = text.partition("=")
    parts = [parse_number(part) for part in span.split(":") if span.count(":") == 2]
    if not parts or not parts[2].is_integer():
        raise ModelError(
            f"The axis {shorten(text)} should read name=from:to:count, as in phi=0:4:401."
        )
    return name, np.linspace(
        parts[0], parts[1], checks.whole(int(parts[2]), f"The count for {name}", 1, 10**6)
    )


@contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ModelError(
            "--scheduler needs Dask. Install it with: pip install 'saddlepath[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(f"No Dask scheduler answers at {shorten(address, 200)}: {error}") from None
    with client:
        yield client.get_executor()


def run_map(arguments: argparse.Namespace) -> None:
    model, options = _load(arguments)
    x, y = _axis(arguments.x), _axis(arguments.y)
    with suppress(ModelError):  # the map may be sound where the file's own point is not
        _solve(model, options)
    with (
        _executor(arguments.scheduler) as executor,
        tqdm(total=x[1].size * y[1].size, unit=" cells", delay=1) as bar,
    ):
        how = {"progress": bar.update, "margins": not arguments.verdicts, "executor": executor}
        grid = model.sweep(x, y, **options, **how)
    if arguments.output and arguments.output.lower().endswith((".html", ".htm")):
        arguments.draw(grid, arguments.output)
        return
    with (
        open(arguments.output, "w", encoding="utf-8", newline="")
        if arguments.output
        else nullcontext(sys.stdout)
    ) as file:
        write_rows(file, grid_rows(grid))
