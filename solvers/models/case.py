"""A model at one setting of its parameters, under one question."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from solvers.constant.linear_model import solve_constant
from solvers.constant.sims import Names, SimsSolution
from solvers.models.compiled import Compiled
from solvers.models.linearise import LAG, LEAD
from solvers.models.margins import Margins, Points, Question, margins_at
from solvers.switching.chains import cycle
from solvers.switching.lagged import Solved, solve_cells
from solvers.verdict import Array


class Case:
    """The matrices and partial results that a verdict, a law of motion and its doubts all share.

    `states` holds the regime of each state of `transition`: the regimes themselves under a chain,
    and the phases of a pattern. Regimes count from 0 here.
    """

    def __init__(self, model: Compiled, overrides: Mapping[str, float], question: Question) -> None:
        self.model, self.overrides, self.question = model, dict(overrides), question
        self.system = model.system(overrides)
        if question.order is None:
            self.states, self.transition = model.regimes, model.transition(overrides)
        else:
            self.states = np.array(question.order[:1] if question.constant else question.order)
            self.transition = cycle(len(self.states))
        self._frozen: dict[int, SimsSolution] = {}

    @property
    def criterion(self) -> str:
        if self.question.order is None:
            return self.question.criterion
        return "roots" if self.question.constant else "floquet"

    def frozen(self, regime: int) -> SimsSolution:
        """Sims's solution if this regime lasted for ever."""
        if regime not in self._frozen:
            linear, system = self.model.linear, self.system
            self._frozen[regime] = solve_constant(
                system.lead[regime],
                system.current[regime],
                system.lag[regime],
                system.shock[regime],
                Names(linear.variables, linear.equations),
                linear.having(LEAD),
                linear.having(LAG),
                self.model.description.growth_bound,
            )
        return self._frozen[regime]

    @property
    def first(self) -> SimsSolution:
        """The first state, frozen. With constant coefficients this is the whole solution."""
        return self.frozen(int(self.states[0]))

    @cached_property
    def margins(self) -> Margins:
        by_radii = self.question.order is None and self.model.core.block.lagged
        solved = self.core_solution if by_radii else None
        return margins_at(self.model, Points(self.overrides), self.question, solved)

    @cached_property
    def cores(self) -> Array:
        """The core's balanced equations in each regime."""
        return self.model.core.cores_at(self.overrides)

    @cached_property
    def core_solution(self) -> Solved:
        """The most stable Ω that was found for the core, in balanced units."""
        chains = np.array([self.transition]) if self.question.order is None else None
        return solve_cells(self.cores[None, self.states], chains)

    @cached_property
    def covariances(self) -> Array:
        """The shocks' covariance in each regime."""
        return self.model.covariances(self.overrides)
