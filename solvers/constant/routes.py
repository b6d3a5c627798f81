"""Solve under one scaling after another, until an answer satisfies the model's own equations."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from solvers.constant.balance import balance, balance_every_entry, scale_rows
from solvers.constant.diagnosis import Diagnosis
from solvers.misfit import GOOD, USABLE, Misfit, accuracy_warnings
from solvers.verdict import Array, Verdict

Result = TypeVar("Result")
DRASTIC = 2.0**40  # a spread of units under which even the count of roots needs a second opinion
COUNTED = ("too_few_unstable", "too_many_unstable")


@dataclass(frozen=True)
class Attempt(Generic[Result]):
    """`misfit` is None if the result holds no solution to check."""

    result: Result
    verdict: Verdict
    diagnosis: Diagnosis
    misfit: Misfit | None = None
    warnings: tuple[str, ...] = ()

    @property
    def fails(self) -> bool:
        return self.misfit is not None and self.misfit.fine > GOOD

    @property
    def passes(self) -> bool:
        return self.misfit is not None and self.misfit.fine <= GOOD

    @property
    def withheld(self) -> bool:
        return self.misfit is not None and self.misfit.overall > USABLE


def best_route(
    sizes: Array, extra: Array, attempt: Callable[[Array, Array], Attempt[Result]]
) -> Attempt[Result]:
    """attempt(rows, units) solves the system with its rows and columns multiplied by these.

    No one scaling suits every model: balancing undoes awkward units, but can blow up coefficients
    that are rounding noise until they hide the real ones.
    """
    rows, units = balance(sizes, extra)
    first = attempt(rows, units)
    plain_count = first.diagnosis.cause in COUNTED and units.max() < DRASTIC * units.min()
    if not first.fails and (plain_count or first.verdict == Verdict.determinate):
        return first
    best = _better(first, attempt(*scale_rows(sizes)))
    if best.fails or best.verdict == Verdict.undecided:
        best = _better(best, attempt(*balance_every_entry(sizes, extra)))
    warnings: tuple[str, ...] = accuracy_warnings(best.misfit.overall) if best.misfit else ()
    if best.misfit and best.misfit.fine > USABLE and not warnings:
        warnings = ("The responses of variables that move far less than others are inexact.",)
    if best.verdict != first.verdict and first.verdict != Verdict.undecided and not first.fails:
        warnings += (
            "The verdict depends on how the equations are scaled, so the model is very close to"
            " failing the rank condition.",
        )
    return replace(best, warnings=warnings)


def _better(first: Attempt[Result], second: Attempt[Result]) -> Attempt[Result]:
    counted = second.diagnosis.cause in COUNTED
    if first.misfit and first.fails:
        if second.misfit:
            return second if _rank(second.misfit) < _rank(first.misfit) else first
        # An answer that is of no use counts for less than a count that rules it out.
        return second if counted and first.withheld else first
    if first.verdict == Verdict.undecided:
        return second if (counted and not second.misfit) or second.passes else first
    return second if second.passes and second.verdict != first.verdict else first


def _rank(misfit: Misfit) -> tuple[float, float]:
    return max(misfit.overall, GOOD), misfit.fine
