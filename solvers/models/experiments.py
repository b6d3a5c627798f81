"""The lecture's experiment: from rest, a shock or a parameter changes, and everyone knows how."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.errors import ModelError
from solvers.models.compiled import Compiled, Part
from solvers.models.foresight import Rest, path_to
from solvers.models.nonlinear import Conditions, by_degrees
from solvers.verdict import Array

TIMINGS = {
    "permanent": "Permanent",
    "temporary": "Temporary",
    "announced": "Announced",
    "once": "One period",
}
FOR_EVER = 2**20  # periods
LASTS = 1e-6  # of a shock's first effect
FEWEST_PERIODS, MOST_PERIODS, LEFT_OVER = 25, 150, 0.02


@dataclass(frozen=True)
class Experiment:
    """`amount` is the shock's size or the parameter's new value.

    A temporary change ends in period `delay`, and an announced one starts then.
    """

    cause: str
    amount: float
    timing: str
    delay: int

    def is_on(self, dates: Array) -> Array:
        spans = {
            "permanent": (0, np.inf),
            "temporary": (0, self.delay),
            "announced": (self.delay, np.inf),
            "once": (0, 1),
        }
        start, stop = spans[self.timing]
        return (start <= dates) & (dates < stop)

    @property
    def stays(self) -> bool:
        return self.timing in ("permanent", "announced")


@dataclass(frozen=True)
class Outcome:
    """`path` starts in period -1. `changed` is the rest point while the change is on, if any."""

    before: Rest
    changed: Rest | None
    path: Array


def places_of(part: Part) -> tuple[Array, Array]:
    """The rows and columns of a block, with its static variables."""
    return part.block.rows, np.concatenate([part.block.variables, part.block.statics])


def all_but(count: int, *parts: Part) -> tuple[Array, Array]:
    """The first `count` rows and columns that belong to none of the parts."""
    rows, columns = (
        np.setdiff1d(np.arange(count), np.concatenate(taken))
        for taken in zip(*map(places_of, parts), strict=True)
    )
    return rows, columns


def _lasting_effect(before: Rest, shock: int) -> Array | None:
    """Of one impulse, if it moves a process with a unit root, such as a stock of money."""
    impact, process = before.impact[:, shock], places_of(before.model.exogenous)[1]
    with np.errstate(all="ignore"):
        effect = np.linalg.matrix_power(before.law, FOR_EVER) @ impact
    lasts = np.abs(effect[process]).max(initial=0) > LASTS * np.abs(impact[process]).max(initial=0)
    return effect[: len(before.values)] if lasts else None


def _settled(before: Rest, shift: Array, given: Conditions, *held: Part) -> Rest | None:
    """The rest point under `given`, when the `held` blocks have moved by `shift`."""
    equations = before.model.equations
    rows, columns = all_but(len(equations.names), *held)

    def part_way(share: float, guess: Array) -> Array | None:
        start = before.values + share * shift
        start[columns] = guess[columns]
        found = equations.settle(start[None], before.given.towards(given, share), rows, columns)[0]
        return found if np.isfinite(found).all() else None

    values = by_degrees(part_way, before.values)
    return None if values is None else replace(before, values=values, given=given)


def _periods(before: Rest, experiment: Experiment) -> int:
    """Until the slowest root that fades has all but done so."""
    moduli = np.abs(np.linalg.eigvals(before.law))
    slowest = moduli[moduli < 1 - LASTS].max(initial=LEFT_OVER)
    fading = np.clip(np.log(LEFT_OVER) / np.log(slowest), FEWEST_PERIODS, MOST_PERIODS)
    return int(fading) + experiment.delay * (experiment.timing in ("temporary", "announced"))


def run(
    model: Compiled, overrides: Mapping[str, float], regime: int, experiment: Experiment
) -> Outcome:
    """Solves the nonlinear equations. A shock to a process with a unit root sets its level."""
    cause, shocks = experiment.cause, model.description.shocks
    dates = np.arange(-model.equations.lags, experiment.delay + 2)
    changed: Rest | None
    if cause in shocks:
        before = Rest.of(model, overrides, regime)
        levels = before.given.shocks + experiment.amount * (np.array(shocks) == cause)
        during, effect = (
            replace(before.given, shocks=levels),
            _lasting_effect(before, shocks.index(cause)),
        )
        if effect is None:
            changed = _settled(before, 0 * before.values, during, model.downstream)
            shares = experiment.is_on(dates) * 1.0
        else:
            held = model.exogenous, model.downstream
            changed = _settled(before, experiment.amount * effect, before.given, *held)
            shares = experiment.is_on(dates) * 1.0 - experiment.is_on(dates - 1)
    else:
        before = Rest.of(model, {**overrides, cause: model.values(overrides)[cause]}, regime)
        changed = Rest.of(model, {**overrides, cause: experiment.amount}, regime)
        during, shares = changed.given, experiment.is_on(dates) * 1.0
    end = changed if experiment.stays else before
    if end is None:
        raise ModelError(f"No steady state was found in which {cause} stays at this level.")
    history = np.tile(before.values, (model.equations.lags, 1))
    early = before.given.towards(during, shares[:, None])
    path = path_to(end, history, _periods(before, experiment), early)
    return Outcome(before, changed, np.vstack([before.values, path]))
