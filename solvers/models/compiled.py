"""A model differentiated once, so that any parameters can be turned into matrices."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers import checks
from solvers.constant.balance import balance
from solvers.errors import ModelError, listing
from solvers.models import limits
from solvers.models.description import Description
from solvers.models.evaluation import Formulas, Settings, SteadyState
from solvers.models.linearise import SHOCK, linearise
from solvers.models.structure import Block, split_model
from solvers.verdict import Array


@dataclass(frozen=True)
class System:
    """lead[s] E_t x_{t+1} + current[s] x_t + lag[s] x_{t-1} + shock[s] e_t = 0, in deviations."""

    current: Array
    lead: Array
    lag: Array
    shock: Array

    def during(self, regimes: Array | list[int]) -> "System":
        return System(
            self.current[regimes], self.lead[regimes], self.lag[regimes], self.shock[regimes]
        )


class Part:
    """A block of the model with the formulas for its coefficients."""

    def __init__(self, owner: "Compiled", block: Block) -> None:
        self.owner, self.block = owner, block
        self.formulas = Formulas(owner.description, [owner.linear.nodes[k] for k in block.entries])
        self.pins = set(self.formulas.pins)
        if owner.nonlinear:
            self.pins |= owner.steady.pins

    def cores(self, settings: Settings, regimes: Array, steady: Array | None) -> Array:
        """[cell, regime] -> [current | lead | lag] in balanced units; NaN where it is undefined."""
        values = self.formulas(settings.in_regimes(regimes), steady)
        rows, units = self.owner.scales
        linear, entries = self.owner.linear, self.block.entries
        cores = self.block.reduce(
            values * (rows[linear.rows[entries]] * units[linear.columns[entries]])
        )
        cores[~np.isfinite(values).all(axis=1)] = np.nan
        return cores.reshape(settings.count, len(regimes), *cores.shape[1:])


class Compiled:
    def __init__(self, description: Description) -> None:
        self.description = description
        self.regimes = np.arange(len(description.regimes))
        self.linear = linearise(description)
        size = len(self.linear.variables)
        if len(self.regimes) > 1 and size > limits.SWITCHING_VARIABLES:
            raise ModelError(
                f"A switching model may have {limits.SWITCHING_VARIABLES} variables, and this has"
                f" {size}."
            )
        self.coefficients = Formulas(description, list(self.linear.nodes))
        self.nonlinear = self.coefficients.needs_steady_state
        self.steady = SteadyState(description)
        self.parameters = Formulas(description, list(description.parameters.values()))
        self.chain = Formulas(description, description.transition)
        self.variances = Formulas(description, list(description.covariance.values()))
        self.exogenous, self.core = (Part(self, block) for block in split_model(self.linear))
        self.defaults = self.values({})

    def values(self, pins: Mapping[str, float]) -> dict[str, float]:
        return dict(
            zip(
                self.description.parameters,
                self.parameters(Settings(pins))[0].tolist(),
                strict=True,
            )
        )

    @cached_property
    def scales(self) -> tuple[Array, Array]:
        """Row and column scales from the file's own parameters, which suit their neighbours too."""
        try:
            system = self.system({})
        except ModelError:
            return np.ones(len(self.linear.variables)), np.ones(len(self.linear.variables))
        sizes = (np.abs(system.current) + np.abs(system.lead) + np.abs(system.lag)).sum(axis=0)
        return balance(sizes, system.shock[0])

    def steady_states(self, settings: Settings, regimes: Array) -> Array | None:
        """One row for each cell and regime; NaN unless the cell's regimes share one.

        None if linear.
        """
        if not self.nonlinear:
            return None
        steady = self.steady.solve(settings.in_regimes(regimes)).reshape(
            settings.count, len(regimes), -1
        )
        steady[~np.isclose(steady, steady[:, :1], 1e-6, 1e-9).all(axis=(1, 2))] = np.nan
        return steady.reshape(-1, steady.shape[2])

    def system(self, pins: Mapping[str, float]) -> System:
        settings, linear = Settings(pins), self.linear
        steady = self.steady_states(settings, self.regimes)
        if steady is not None and not np.isfinite(steady).all():
            for regime in range(len(self.regimes)):
                if not np.isfinite(self.steady.solve(Settings(pins, 1, regime))).all():
                    raise self.steady.failure(Settings(pins, 1, regime))
            raise ModelError(
                "The steady state differs between regimes, so there is no one point to"
                " linearise at.",
                "steady state",
            )
        values = self.coefficients(settings.in_regimes(self.regimes), steady)
        if not np.isfinite(values).all():
            raise self._undefined(pins, steady, int(np.argwhere(~np.isfinite(values))[0, 1]))
        size = len(linear.variables)
        matrices = [
            np.zeros((len(values), size, len(self.description.shocks) if slot == SHOCK else size))
            for slot in range(4)
        ]
        for slot, matrix in enumerate(matrices):
            chosen = linear.slots == slot
            matrix[:, linear.rows[chosen], linear.columns[chosen]] = values[:, chosen]
        return System(*matrices)

    def _undefined(self, pins: Mapping[str, float], steady: Array | None, entry: int) -> ModelError:
        """Blame the parameters that make the coefficient finite when nudged."""
        values, equation = self.values(pins), self.linear.equations[self.linear.rows[entry]]
        names = [name for name in self.coefficients.pins if name in values]
        names = sorted(names, key=lambda name: values[name] == self.defaults[name])[:50]
        culprits = []
        for name in names:
            nudged = (
                values[name] + 0.01 if values[name] == self.defaults[name] else self.defaults[name]
            )
            if np.isfinite(
                self.coefficients(
                    Settings({**pins, name: nudged}).in_regimes(self.regimes), steady
                )[:, entry]
            ).all():
                culprits.append(name)
        culprits = [name for name in culprits if name in pins] or culprits
        if not culprits:
            return ModelError(
                f"A coefficient of {equation} is not a finite number. Look for a division by zero,"
                " or a log or power of a negative number."
            )
        blamed = listing((f"{name} = {values[name]:g}" for name in culprits), 3)
        return ModelError(
            f"With {blamed}, a coefficient of {equation} is not a finite number. Choose another"
            " value.",
            culprits[0],
        )

    def chains(self, settings: Settings) -> Array:
        """The transition matrix in each row, or NaN where it is not one."""
        chains = self.chain(settings).reshape(-1, len(self.regimes), len(self.regimes))
        with np.errstate(invalid="ignore"):
            valid = (chains >= -1e-12).all(axis=(1, 2)) & (
                np.abs(chains.sum(axis=2) - 1) <= 1e-8
            ).all(axis=1)
        return np.where(valid[:, None, None], np.where(chains < 1e-15, 0, chains), np.nan)

    def transition(self, pins: Mapping[str, float]) -> Array:
        if len(self.regimes) == 1:
            return np.ones((1, 1))
        if not self.description.transition:
            raise ModelError("This model gives a pattern but no transition matrix.", "pattern")
        matrix = self.chains(Settings(pins))[0]
        if np.isfinite(matrix).all():
            return matrix
        values = self.values(pins)
        moved = [
            name
            for name in self.chain.pins
            if name in values and values[name] != self.defaults[name]
        ]
        for name in self.chain.pins.keys() & values.keys():
            if not 0 <= values[name] <= 1 and (name in moved or not moved):
                raise ModelError(
                    f"{name} is {values[name]:g}; a probability lies between 0 and 1.", name
                )
        try:
            return checks.transition_matrix(self.chain(Settings(pins)).reshape(matrix.shape))
        except ModelError as error:
            raise ModelError(str(error), moved[0] if moved else "transition") from None

    def covariance(self, pins: Mapping[str, float]) -> Array:
        """The shocks' covariance in the first regime; the identity if the file gives none."""
        shocks = self.description.shocks
        matrix = np.eye(len(shocks)) * (not self.description.covariance)
        for (first, second), value in zip(
            self.description.covariance, self.variances(Settings(pins))[0], strict=True
        ):
            matrix[shocks.index(first), shocks.index(second)] = matrix[
                shocks.index(second), shocks.index(first)
            ] = value
        return matrix
