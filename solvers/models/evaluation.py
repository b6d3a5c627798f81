"""Run a model's formulas for many settings of its parameters, steady state included."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from solvers.errors import ModelError, listing
from solvers.models.description import Description
from solvers.models.graph import Node, Tape
from solvers.models.linearise import at_steady_state
from solvers.verdict import Array

ACCEPTED = 1e-5  # residual of a steady state that the file gives, relative to the equation's size
CONVERGED = 1e-10


@dataclass(frozen=True)
class Settings:
    """`count` rows. Each pinned parameter, and the regime, is one number or one for each row."""

    pins: Mapping[str, float | Array]
    count: int = 1
    regime: int | Array = 0

    def take(self, rows: Array) -> "Settings":
        def part(value: float | Array) -> float | Array:
            return value[rows] if isinstance(value, np.ndarray) else value

        regime = self.regime[rows] if isinstance(self.regime, np.ndarray) else self.regime
        return Settings({name: part(value) for name, value in self.pins.items()}, len(rows), regime)

    def in_regimes(self, regimes: Array) -> "Settings":
        """Each row once for every regime."""
        rows = self.take(np.repeat(np.arange(self.count), len(regimes)))
        return Settings(rows.pins, rows.count, np.tile(regimes, self.count))


class Formulas:
    """A tape that knows where its inputs come from."""

    def __init__(self, model: Description, nodes: list[Node]) -> None:
        self.tape: Tape = model.graph.tape(nodes)
        self.pins = {name: k for k, (kind, name, _) in enumerate(self.tape.inputs) if kind == "pin"}
        order = {name: k for k, name in enumerate(model.variables)}
        self._steady = np.array(
            [
                (k, order[name])
                for k, (kind, name, _) in enumerate(self.tape.inputs)
                if kind == "steady"
            ],
            int,
        ).reshape(-1, 2)
        self._regime = [k for k, key in enumerate(self.tape.inputs) if key[0] == "regime"]
        self.needs_steady_state = bool(len(self._steady))
        self.switches = bool(self._regime)

    def __call__(self, settings: Settings, steady: Array | None = None) -> Array:
        inputs = np.full((settings.count, len(self.tape.inputs)), np.nan)
        for name in settings.pins.keys() & self.pins.keys():
            inputs[:, self.pins[name]] = settings.pins[name]
        for column in self._regime:
            inputs[:, column] = settings.regime
        if steady is not None:
            inputs[:, self._steady[:, 0]] = steady[:, self._steady[:, 1]]
        return self.tape(inputs)


class SteadyState:
    def __init__(self, model: Description) -> None:
        self.model = model
        residuals = at_steady_state(model, [equation.static for equation in model.equations])
        self.given = Formulas(model, [model.steady[name] for name in model.variables])
        self.residuals = Formulas(model, residuals)
        self.sizes = Formulas(
            model, at_steady_state(model, [equation.left for equation in model.equations])
        )
        self.pins = self.given.pins.keys() | self.residuals.pins.keys()
        if model.steady_is_guess:
            order = {name: k for k, name in enumerate(model.variables)}
            slopes = [
                (row, order[name], node)
                for row, residual in enumerate(residuals)
                for (_, name, _), node in model.graph.gradient(residual, ("steady",)).items()
            ]
            self._places = np.array([slope[:2] for slope in slopes], int).reshape(-1, 2).T
            self._slopes = Formulas(model, [slope[2] for slope in slopes])

    def _misfit(self, settings: Settings, steady: Array) -> Array:
        """Each equation's residual, relative to its left side where that exceeds one."""
        with np.errstate(invalid="ignore"):
            misfit = np.abs(self.residuals(settings, steady)) / np.fmax(
                1, np.abs(self.sizes(settings, steady))
            )
        return np.where(np.isnan(misfit), np.inf, misfit)

    def _jacobian(self, settings: Settings, steady: Array) -> Array:
        jacobian = np.zeros((settings.count, steady.shape[1], steady.shape[1]))
        jacobian[:, self._places[0], self._places[1]] = self._slopes(settings, steady)
        return jacobian

    def _newton(self, settings: Settings, start: Array) -> Array:
        """Damped Newton steps in all rows at once. Rows that do not converge come back as NaN."""
        steady, solved = start.copy(), np.full(start.shape, np.nan)
        live = np.arange(settings.count)
        for _ in range(50):
            misfit = self._misfit(settings.take(live), steady[live]).max(axis=1)
            solved[live[misfit < CONVERGED]] = steady[live[misfit < CONVERGED]]
            live = live[np.isfinite(misfit) & (misfit >= CONVERGED)]
            if not live.size:
                break
            part = settings.take(live)
            residual, jacobian = (
                self.residuals(part, steady[live]),
                self._jacobian(part, steady[live]),
            )
            step, waiting = _newton_step(jacobian, residual), np.arange(len(live))
            for halving in range(20):
                trial = steady[live[waiting]] - step[waiting] / 2**halving
                better = (self.residuals(part.take(waiting), trial) ** 2).sum(axis=1) < (
                    residual[waiting] ** 2
                ).sum(axis=1)
                steady[live[waiting[better]]] = trial[better]
                waiting = waiting[~better]
                if not waiting.size:
                    break
            live = np.delete(live, waiting)
        return solved

    def _search(self, settings: Settings) -> Array:
        """One row from the file's own guess, by slower methods too."""
        guess = self.given(settings)
        found = self._newton(settings, guess)
        for method, budget in (("hybr", "maxfev"), ("lm", "maxiter")):
            if np.isnan(found).any() and np.isfinite(self._misfit(settings, guess)).all():
                result = optimize.root(
                    lambda x: np.nan_to_num(self.residuals(settings, x[None])[0], nan=1e10).clip(
                        -1e10, 1e10
                    ),
                    guess[0],
                    jac=lambda x: np.nan_to_num(self._jacobian(settings, x[None])[0]).clip(
                        -1e10, 1e10
                    ),
                    method=method,
                    options={budget: int(np.clip(2e9 / guess.size**3, 10, 2000))},
                )
                found = self._newton(settings, result.x[None])
        return found

    @cached_property
    def _baseline(self) -> Array:
        with np.errstate(all="ignore"):
            return self._search(Settings({}))

    def solve(self, settings: Settings) -> Array:
        """The steady state in each row, or NaN where there is none."""
        steady = self.given(settings)
        if not self.model.steady_is_guess:
            if self.model.check_steady:
                steady[self._misfit(settings, steady).max(axis=1) > ACCEPTED] = np.nan
            return steady
        with np.errstate(all="ignore"):
            found = self._newton(settings, np.repeat(self._baseline, settings.count, axis=0))
            failed = np.flatnonzero(np.isnan(found[:, 0]))
            found[failed] = self._newton(settings.take(failed), steady[failed])
        return found

    def failure(self, settings: Settings) -> ModelError:
        steady = self.given(settings)
        misfit, residuals = self._misfit(settings, steady)[0], self.residuals(settings, steady)[0]
        worst = [k for k in np.argsort(-misfit, kind="stable")[:3] if misfit[k] > CONVERGED]
        offenders = listing(
            f"{self.model.equations[k].name} "
            + (f"is off by {residuals[k]:.3g}" if np.isfinite(residuals[k]) else "is not a number")
            for k in worst
        )
        undefined = [
            name
            for name, value in zip(self.model.variables, steady[0], strict=True)
            if not np.isfinite(value)
        ]
        if undefined:
            message = (
                f"There is no steady state at these parameters: {listing(undefined)} cannot be"
                " computed."
            )
        elif self.model.steady_is_guess:
            message = (
                f"No steady state was found. At the starting values {offenders}. Give closer ones"
                " in initval, or a steady_state_model block."
            )
        else:
            message = f"steady_state_model does not solve the equations: {offenders}."
        return ModelError(f"{message} {self.model.steady_advice}".strip(), "steady state")


def _newton_step(jacobian: Array, residual: Array) -> Array:
    jacobian = np.nan_to_num(jacobian, posinf=0, neginf=0)
    try:
        step = np.linalg.solve(jacobian, residual[..., None])[..., 0]
    except np.linalg.LinAlgError:
        step = np.full(residual.shape, np.nan)
    # A unit root leaves a line of steady states; take the shortest step towards it.
    wild = ~(np.abs(step).max(axis=1) < 1e9 * np.abs(residual).max(axis=1))
    step[wild] = (np.linalg.pinv(jacobian[wild], 1e-12) @ residual[wild, :, None])[..., 0]
    return step
