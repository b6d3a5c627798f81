"""A model solved at one setting of its parameters."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from solvers import checks
from solvers.constant.diagnosis import Root
from solvers.constant.linear_model import solve_constant
from solvers.constant.sims import Names, SimsSolution
from solvers.errors import ModelError, unknown
from solvers.models.compiled import Compiled
from solvers.models.evaluation import Settings
from solvers.models.linearise import LAG, LEAD
from solvers.models.margins import Points, Question, margins_at
from solvers.models.responses import announced_path, minimal_state
from solvers.models.timing import timing_hints
from solvers.switching.chains import cycle, regime_path
from solvers.switching.criteria import judge
from solvers.switching.lagged import explain_radii, solve_cells
from solvers.switching.moments import follow, regime_moments
from solvers.verdict import UNIT_TOLERANCE, VERDICTS, Array, Verdict

LARGEST_RECOUNT = 100  # states; up to here a point's margin comes from the same kernel as a map's
Paths = dict[str, Array]


class Solution:
    """`verdict`, its `reason`, and its `margin` within ±`error`; the rest is computed when
    asked for.

    `criterion` is "roots" for constant coefficients and "floquet" for a pattern. Regimes count
    from 1.
    """

    def __init__(self, model: Compiled, pins: Mapping[str, float], question: Question) -> None:
        self._model, self._pins, self._question = model, dict(pins), question
        self._frozen: dict[int, SimsSolution] = {}
        self.system = model.system(pins)
        order = question.order
        if question.constant and order:
            order = order[:1]
        self._states = np.array(model.regimes if order is None else order)
        self.transition = model.transition(pins) if order is None else cycle(len(order))
        self.criterion = (
            question.criterion if order is None else "roots" if question.constant else "floquet"
        )
        self.verdict, self.reason, self.margin, self.error = (
            self._by_roots() if question.constant else self._by_criterion()
        )

    def _by_roots(self) -> tuple[Verdict, str, float, float]:
        sims, block = self.frozen(self._states[0] + 1), self._model.core.block
        if sims.verdict == Verdict.undecided:
            margin = np.nan
        elif (
            sims.verdict == Verdict.no_stable_solution
            or block.lagged + len(block.leading) <= LARGEST_RECOUNT
        ):
            margin = margins_at(self._model, Points(self._pins), self._question).margin[0]
        else:
            margin = self._margin_from(sims)
        return sims.verdict, sims.reason, float(margin), 0.0

    def _margin_from(self, sims: SimsSolution) -> float:
        """The smallest of the roots that the forward-looking variables need to be unstable."""
        moduli = np.abs(sims.eigenvalues)[-sims.diagnosis.forward :]
        return float(np.log(moduli.min().clip(1e-300))) if sims.diagnosis.forward else np.inf

    def _by_criterion(self) -> tuple[Verdict, str, float, float]:
        margins = margins_at(self._model, Points(self._pins), self._question)
        verdict, margin, error = (
            VERDICTS[margins.codes[0]],
            float(margins.margin[0]),
            float(margins.error[0]),
        )
        if margins.undefined[0]:
            singular = (
                self.frozen(state + 1)
                for state in self._states
                if self.frozen(state + 1).verdict == Verdict.undecided
            )
            reason = next(
                (sims.reason for sims in singular),
                "In one regime the equations do not determine the static variables.",
            )
        elif verdict == Verdict.no_stable_solution and not self.radii[0] > 1 + UNIT_TOLERANCE:
            reason = f"An exogenous process explodes, at the rate {-margin:.4g} a period."
        elif self._model.core.block.lagged:
            reason = explain_radii(verdict, *self.radii)
        else:
            reason = judge(margin, error, self.criterion, self.transition).reason
        return verdict, reason, margin, error

    @property
    def radii(self) -> tuple[float, float]:
        """The core's solution radius and sunspot radius, as in `solve_switching`."""
        _, solution, sunspot = self._core_solution
        return float(np.exp(2 * solution[0])), float(np.exp(2 * sunspot[0]))

    def frozen(self, regime: int = 1) -> SimsSolution:
        """Sims's solution if this regime lasted for ever. Its first entries are the variables."""
        index = checks.whole(regime, "regime", 1, len(self._model.regimes)) - 1
        if index not in self._frozen:
            linear, system = self._model.linear, self.system
            self._frozen[index] = solve_constant(
                system.lead[index], system.current[index], system.lag[index], system.shock[index],
                Names(linear.variables, linear.equations), linear.having(LEAD), linear.having(LAG),
            )  # fmt: skip
        return self._frozen[index]

    @property
    def roots(self) -> tuple[Root, ...]:
        """The first regime's roots, each with the variables that it moves."""
        return self.frozen(self._states[0] + 1).diagnosis.roots

    @property
    def eigenvalues(self) -> Array:
        """The roots by rising modulus. Under switching there is a row for each regime, frozen."""
        if self._question.constant:
            return self.frozen(self._states[0] + 1).eigenvalues
        rows = [self.frozen(regime + 1).eigenvalues for regime in range(len(self._model.regimes))]
        width = max(map(len, rows))
        return np.array([row if len(row) else np.full(width, np.nan) for row in rows])

    @property
    def hints(self) -> list[str]:
        """What to look at in the file when a constant-coefficient check fails."""
        failed = self._question.constant and self.verdict in (
            Verdict.indeterminate,
            Verdict.no_stable_solution,
        )
        return timing_hints(self._model) if failed else []

    @cached_property
    def steady_state(self) -> dict[str, float] | None:
        """None if a linear model has none, as when a unit root drifts."""
        steady = self._model.steady.solve(Settings(self._pins, 1, int(self._states[0])))[0]
        return (
            dict(zip(self._model.description.variables, steady.tolist(), strict=True))
            if np.isfinite(steady).all()
            else None
        )

    @property
    def covariance(self) -> Array:
        return self._model.covariance(self._pins)

    @cached_property
    def _core_solution(self) -> tuple[Array, Array, Array]:
        model, settings = self._model, Settings(self._pins)
        cores = model.core.cores(
            settings, model.regimes, model.steady_states(settings, model.regimes)
        )
        solved = solve_cells(
            cores[:, self._states], np.array([self.transition]), self._question.order is not None
        )
        units = model.scales[1][model.core.block.variables]
        omega = units[:, None] * solved.omega[0] / units[: model.core.block.lagged]
        return omega, solved.solution_growth, solved.sunspot_growth

    @cached_property
    def _law(self) -> tuple[Array, Array]:
        model, block = self._model, self._model.core.block
        if self.verdict == Verdict.no_stable_solution or np.isnan(self.margin):
            raise ModelError(f"There is no stable solution to follow. {self.reason}")
        if self._question.constant and (self.verdict == Verdict.determinate or block.lagged):
            return self._sims_law(self._states[0] + 1)
        omega = (
            self._core_solution[0]
            if block.lagged
            else np.zeros((len(self._states), len(block.variables), 0))
        )
        return minimal_state(model, self.system.during(self._states), self.transition, omega)

    def _sims_law(self, regime: int) -> tuple[Array, Array]:
        sims, shocks = self.frozen(regime), len(self._model.description.shocks)
        if sims.dynamics is None or sims.impact is None:
            raise ModelError(f"There is no stable solution to follow. {sims.reason}")
        if not sims.unique:
            return sims.dynamics[None], sims.impact[None, :, :shocks]
        size = len(self._model.linear.variables)
        omega = np.zeros((size, size))
        omega[:, self._model.linear.having(LAG)] = sims.impact[:size, shocks:]
        return omega[None], sims.impact[None, :size, :shocks]

    def _matrices(self) -> tuple[Array | None, Array | None]:
        try:
            return self._law
        except ModelError:
            return None, None

    @property
    def dynamics(self) -> Array | None:
        """Ω in x_t = Ω[s] x_{t-1} + Γ[s] e_t for each regime or phase s, or None if there is none.

        The declared variables come first. Under indeterminacy this is one solution of many.
        """
        return self._matrices()[0]

    @property
    def impact(self) -> Array | None:
        """Γ in the same law."""
        return self._matrices()[1]

    def _named(self, path: Array) -> Paths:
        return {name: path[:, k] for k, name in enumerate(self._model.description.variables)}

    def _impulse(self, shock: str) -> Array:
        shocks = self._model.description.shocks
        if shock not in shocks:
            raise unknown("shock", shock, shocks)
        return np.eye(len(shocks))[shocks.index(shock)]

    def impulse_response(self, shock: str, periods: int = 20, regime: int | None = None) -> Paths:
        """Deviations after a shock of size one in period 0.

        Under a chain the economy happens to stay in `regime`, though people expect switches. Under
        a pattern the shock comes in the first period of `regime`, and the pattern runs on.
        """
        impulse, periods = self._impulse(shock), checks.whole(periods, "periods", 1, 10**6)
        wanted = (
            self._states[0] + 1
            if regime is None
            else checks.whole(regime, "regime", 1, len(self._model.regimes))
        )
        if wanted - 1 not in self._states:
            raise ModelError(f"Regime {wanted} is not in the pattern.", "regime")
        state = int(np.argmax(self._states == wanted - 1))
        dynamics, impact = self._law
        path = [impact[state] @ impulse]
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(periods - 1):
                state = state if self._question.order is None else (state + 1) % len(dynamics)
                path.append(dynamics[state] @ path[-1])
        return self._named(np.array(path))

    def simulate(self, periods: int = 100, seed: int = 0) -> tuple[Array, Paths]:
        """Regimes and deviations under the file's shocks. An exploding path is cut short."""
        dynamics, impact = self._law
        states = regime_path(self.transition, periods, seed)
        values, vectors = np.linalg.eigh(
            checks.finite_array(self.covariance, "the shocks' covariance")
        )
        draws = np.random.default_rng([seed, 1]).normal(size=(periods, len(values)))
        pushes = np.einsum(
            "tae,te->ta", impact[states], draws @ (vectors * np.sqrt(values.clip(0))) @ vectors.T
        )
        path = follow([dynamics[state] for state in states[1:]], pushes[1:], pushes[0])
        return self._states[states[: len(path)]] + 1, self._named(path)

    def moments(self) -> tuple[Array, Array] | None:
        """E[x_t x_tᵀ | s] and E[x_{t+1} x_tᵀ | s] for each regime or phase, if they exist."""
        dynamics, impact = self._law
        steps = np.broadcast_to(dynamics, (len(dynamics), *dynamics.shape))
        return regime_moments(
            steps, impact @ self.covariance @ impact.swapaxes(1, 2), self.transition
        )

    def announced_spell(
        self, shock: str, length: int, periods: int = 20, regime: int = 2, after: int = 1
    ) -> Paths:
        """Deviations when `regime` and a shock of one hold for `length` periods, then `after`
        for ever.

        All of it is announced in period 0. With a peg as `regime` this is forward guidance.
        """
        if self.frozen(after).verdict != Verdict.determinate:
            raise ModelError(
                f"Regime {after} is not determinate on its own, so it cannot anchor the path.",
                "after",
            )
        index = checks.whole(regime, "regime", 1, len(self._model.regimes)) - 1
        shocks = np.tile(self._impulse(shock), (checks.whole(length, "length", 0, 1000), 1))
        try:
            path = announced_path(
                self.system.during([index] * length),
                self._sims_law(after)[0][0],
                shocks,
                checks.whole(periods, "periods", 1, 10**6),
            )
        except np.linalg.LinAlgError:
            raise ModelError(f"A spell of {length} periods has no unique path.", "length") from None
        return self._named(path)

    def __repr__(self) -> str:
        return f"Solution({self.verdict}, criterion={self.criterion}, margin={self.margin:.6g})"
