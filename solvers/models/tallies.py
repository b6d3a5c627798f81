"""Sort settings of a few parameters by their count of stable roots, beside one base setting."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solvers import checks, work
from solvers.constant.contour import FINER, POWERS, Contour, cost_of_a_cell
from solvers.models.compiled import Compiled
from solvers.models.costs import cell_cost
from solvers.models.evaluation import Formulas, Settings
from solvers.models.linearise import SHOCK
from solvers.models.questions import Question
from solvers.verdict import Array

CHEAP_ROOTS = 25  # a cell that costs less is left to the roots, which need no probes
USUAL_NODES = 60
VANISHED = 1e-9  # a coefficient beside its value at the base
MOSTLY = 0.9
FARTHEST = 1.0
CALL = 150  # the work of one tally, however small


@dataclass(frozen=True)
class Tally:
    """Settings of one `kind` have as many stable roots in each block, and the same zero entries.

    `added` is how many more the whole model has than at the base. `distance` is roughly that of
    the nearest moving root from the circle, and zero where the count is in doubt.
    """

    kind: Array
    added: Array
    distance: Array

    @property
    def sure(self) -> Array:
        return self.distance > 0

    def take(self, piece: slice) -> "Tally":
        return Tally(self.kind[piece], self.added[piece], self.distance[piece])

    @classmethod
    def in_doubt(cls, count: int) -> "Tally":
        return cls(np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count))

    @classmethod
    def joined(cls, parts: "list[Tally]") -> "Tally":
        columns = zip(*((part.kind, part.added, part.distance) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


def can_count(model: Compiled, question: Question) -> bool:
    grouped = model.structure.group_of_row is not None
    return question.constant and grouped and cell_cost(model, question) > CHEAP_ROOTS


class Counter:
    """Blocks that the parameters do not touch are never looked at."""

    def __init__(self, model: Compiled, base: Mapping[str, float], question: Question) -> None:
        assert question.order is not None
        self.model, self.base, self.regime = model, dict(base), question.order[0]
        self.roots_cost = cell_cost(model, question)
        settings, linear = Settings(base, 1, self.regime), model.linear
        self.steady = model.steady.solve(settings) if model.nonlinear else None
        self.values = model.coefficients(settings, self.steady)[0]
        self.defined = bool(np.isfinite(self.values).all())
        self.defined &= self.steady is None or bool(np.isfinite(self.steady).all())
        dynamic = linear.slots != SHOCK
        columns, (weights, units) = linear.columns * dynamic, model.scales
        discount = model.description.growth_bound ** POWERS[linear.slots * dynamic].astype(float)
        self._scales = weights[linear.rows] * units[columns] * discount
        structure = model.structure
        assert structure.group_of_row is not None and structure.group_of_column is not None
        self._rows, self._columns = structure.group_of_row, structure.group_of_column
        inside = dynamic & (self._rows[linear.rows] == self._columns[columns])
        self._group = np.where(inside, self._rows[linear.rows], -1)
        # Any numbers do for telling kinds apart, if their sums are unlikely to coincide.
        self._marks = np.random.default_rng(0).integers(2**40, size=len(inside) + len(self._rows))
        self._contours: dict[int, Contour] = {}
        self._formulas: dict[bytes, Formulas] = {}

    def _places(self, group: int, entries: Array) -> Array:
        linear = self.model.linear
        rows, columns = (np.cumsum(side == group) - 1 for side in (self._rows, self._columns))
        return np.array(
            [linear.slots[entries], rows[linear.rows[entries]], columns[linear.columns[entries]]]
        )

    def _contour(self, group: int) -> Contour:
        if group not in self._contours:
            size, entries = (self._rows == group).sum(), np.flatnonzero(self._group == group)
            matrices = np.zeros((len(POWERS), size, size))
            matrices[*self._places(group, entries)] = (self.values * self._scales)[entries]
            self._contours[group] = Contour(matrices)
        return self._contours[group]

    def _cost(self, entries: Array, keeps: Array | None) -> float:
        """A guess at one setting's work; infinite if the roots would cost no more."""
        groups, rows = self._group[entries], self.model.linear.rows[entries]
        own = (rows[groups == group] for group in set(groups.tolist()) - {-1})
        cost = sum(cost_of_a_cell(len(part), len(set(part)), USUAL_NODES) for part in own)
        # A search for each steady state costs more than the roots, unless those need QZ.
        searches = keeps is None and self.model.description.steady_is_guess
        searches &= not self.model.core.block.irregular
        return np.inf if searches or cost > self.roots_cost else cost

    def _moving(self, settings: Settings, names: set[str]) -> tuple[Array, Array | None]:
        """The entries that may move, and the rows that keep the base's steady state.

        None in place of those rows means that it moves, and must be found for each row.
        """
        model, keeps = self.model, np.ones(settings.count, bool)
        if self.steady is not None:
            keeps = model.steady.stays(names, settings, self.steady)
        moves = bool(keeps.mean() < MOSTLY)
        entries = model.dependence.on(names, steady=moves)
        return entries[model.linear.slots[entries] != SHOCK], None if moves else keeps

    def _coefficients(self, entries: Array, settings: Settings, steady: Array | None) -> Array:
        key = entries.tobytes()
        if key not in self._formulas:
            nodes = [self.model.linear.nodes[k] for k in entries]
            self._formulas[key] = Formulas(self.model.description, nodes)
        return self._formulas[key](settings, steady)

    def _settings(self, values: Mapping[str, Array]) -> Settings:
        return Settings({**self.base, **values}, len(next(iter(values.values()))), self.regime)

    def cost_along(self, values: Mapping[str, Array]) -> float:
        return self._cost(*self._moving(self._settings(values), set(values)))

    def tally(self, values: Mapping[str, Array]) -> Tally:
        """For the rows of these parameters' values. All are in doubt if the roots cost less."""
        work.spend(CALL)
        settings = self._settings(values)
        count = settings.count
        entries, keeps = self._moving(settings, set(values))
        steady = self.steady
        if self._cost(entries, keeps) == np.inf:
            return Tally.in_doubt(count)
        if keeps is None:
            steady = self.model.steady.solve(settings)
            keeps = checks.finite_items(steady)
        found = self._coefficients(entries, settings, steady)
        usable = keeps & np.isfinite(found).all(axis=1)
        found[~usable] = self.values[entries]
        try:
            tally = self._wound(entries, found)
        except np.linalg.LinAlgError:
            return Tally.in_doubt(count)
        return Tally(tally.kind, tally.added, tally.distance * usable)

    def _wound(self, entries: Array, found: Array) -> Tally:
        before = self.values[entries]
        kind = (np.abs(found) <= VANISHED * np.abs(before)) @ self._marks[entries]
        added, distance = np.zeros(len(found), np.int64), np.full(len(found), FARTHEST)
        changes = (found - before) * self._scales[entries]
        groups = np.where(changes.any(axis=0), self._group[entries], -1)
        for group in set(groups.tolist()) - {-1}:
            own, mark = groups == group, self._marks[-1 - group]
            turns, reach = self._wound_in(group, entries[own], changes[:, own])
            kind, added, distance = kind + mark * turns, added + turns, np.minimum(distance, reach)
        return Tally(kind, added, distance)

    def _wound_in(self, group: int, entries: Array, changes: Array) -> tuple[Array, Array]:
        contour, places = self._contour(group), self._places(group, entries)
        turns, reach = contour.wind(places, changes)
        doubtful = np.flatnonzero(reach == 0)
        if len(doubtful) * self.roots_cost > FINER * contour.setting_up:
            turns[doubtful], reach[doubtful] = contour.finer.wind(places, changes[doubtful])
        return turns, reach
