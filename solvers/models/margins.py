"""Margins and verdicts at many points, on the fastest kernel that a model's core allows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from solvers import checks
from solvers.constant.linear_model import solve_constant
from solvers.kernels.roots import count_roots
from solvers.kernels.threads import in_parallel
from solvers.models.compiled import Compiled, Part
from solvers.models.evaluation import Settings
from solvers.switching.cells import Cells
from solvers.switching.chains import cycle
from solvers.switching.criteria import forward_margin, solve_stack
from solvers.switching.growth import MAP, Effort, mean_square_growth, moment_growth
from solvers.switching.lagged import solve_cells
from solvers.switching.radii import pattern_growth
from solvers.verdict import Array, Verdict, classify, deciding_margin


@dataclass(frozen=True)
class Question:
    """How regimes change and what counts as stable. `order` is a pattern, or None for the chain.

    With `largest`, the margin is replaced by the largest exponent.
    """

    order: tuple[int, ...] | None
    criterion: str = "mean_square"
    q: float | None = None
    largest: bool = False
    effort: Effort = MAP

    @property
    def constant(self) -> bool:
        return self.order is not None and len(set(self.order)) == 1


@dataclass(frozen=True)
class Points:
    """Point k has each axis's parameter at values[index[k]]; the other parameters are `pins`."""

    pins: Mapping[str, float]
    axes: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)

    def __len__(self) -> int:
        return next((len(index) for _, index in self.axes.values()), 1)

    def distinct(self, names: set[str]) -> tuple[Settings, Array]:
        """The different settings of the parameters in `names`, and which one each point has."""
        moving = {name: axis for name, axis in self.axes.items() if name in names}
        if len(moving) == 1:
            ((name, (values, index)),) = moving.items()
            low, high = index.min(), index.max() + 1
            used = np.bincount(index - low, minlength=high - low) > 0
            return (
                Settings({**self.pins, name: values[low:high][used]}, int(used.sum())),
                (used.cumsum() - 1)[index - low],
            )
        if not moving:
            return Settings(self.pins), np.zeros(len(self), np.int64)
        settings = {name: values[index] for name, (values, index) in moving.items()}
        return Settings({**self.pins, **settings}, len(self)), np.arange(len(self))


@dataclass(frozen=True)
class Margins:
    """`uniqueness` is positive where sunspots explode, `existence` where a solution is stable.

    `undefined` marks points with no steady state, or a coefficient or chain that makes no sense.
    """

    uniqueness: Array
    existence: Array
    error: Array
    undefined: Array

    @property
    def margin(self) -> Array:
        return deciding_margin(self.uniqueness, self.existence)

    @property
    def codes(self) -> Array:
        return classify(self.uniqueness, self.error, self.existence)


def cell_cost(model: Compiled, question: Question) -> float:
    """Roughly the microseconds that one point takes on one core, from sizes alone."""
    block, regimes = model.core.block, len(question.order or model.regimes)
    size, width = len(block.variables), block.lagged + len(block.leading)
    cost = 0.5 + (len(model.core.formulas.tape.steps) / 200 + len(block.rows) ** 3 / 20_000) * len(
        set(question.order or model.regimes)
    )
    cost += len(model.exogenous.block.variables) ** 3 / 400
    if model.nonlinear and model.description.steady_is_guess:
        cost += (
            10
            + len(model.description.variables) ** 2 / 5
            + len(model.description.variables) ** 3 / 1000
        )
    if question.constant:
        return cost + (width**2 / 5 + width**3 / 300 if block.lagged else size**3 / 100)
    if block.lagged:
        return cost + regimes * (10 + size**3) + min(regimes * size * block.lagged, 160) ** 3 / 100
    if question.order is not None:
        return cost + regimes * size**3 / 500
    if size == 1 or (
        question.criterion in ("mean_square", "long_run_taylor") and not question.largest
    ):
        return cost + min(regimes * size * (size + 1) / 2, 320) ** 3 / 400
    if size == 2:
        return cost + regimes * 4
    return (
        cost
        + 1500
        + question.effort.steps * size**2 / 500
        + min(regimes * size**2 / 2, 320) ** 3 / 400
    )


def margins_at(model: Compiled, points: Points, question: Question) -> Margins:
    regimes, order = (
        (model.regimes, None)
        if question.order is None
        else np.unique(question.order, return_inverse=True)
    )
    if question.constant:
        order = np.zeros(1, np.int64)
    chains, chain_of = np.ones((1, 1, 1)), np.zeros(len(points), np.int64)
    if order is None:
        settings, chain_of = points.distinct(set(model.chain.pins))
        chains = model.chains(settings)
    steady, rested = None, np.ones(len(points), bool)
    if model.nonlinear:
        settings, steady_of = points.distinct(model.core.pins | model.exogenous.pins)
        steady = model.steady_states(settings, regimes)
        assert steady is not None
        rested = checks.finite_items(steady)[:: len(regimes)][steady_of]

    def cells_of(part: Part) -> Cells:
        pins = model.core.pins | model.exogenous.pins if model.nonlinear else part.pins
        settings, matrix_of = points.distinct(pins)
        return Cells(part.cores(settings, regimes, steady), chains, matrix_of, chain_of)

    core, exogenous = cells_of(model.core), cells_of(model.exogenous)
    defined = rested & checks.finite_items(chains)[chain_of]
    for cells in (core, exogenous):
        defined &= checks.finite_items(cells.matrices)[cells.matrix_of]
    uniqueness, existence, error = np.full((3, len(points)), [[np.nan], [np.nan], [0]])
    chosen = np.flatnonzero(defined)
    if chosen.size:
        if model.core.block.lagged:
            uniqueness[chosen], existence[chosen] = _with_lags(model.core, core.take(chosen), order)
        else:
            uniqueness[chosen], error[chosen] = _forward(core.take(chosen), order, question)
        existence[chosen] = np.fmin(
            existence[chosen], _backward(model.exogenous, exogenous.take(chosen), order)
        )
    return Margins(uniqueness, existence, error, ~defined)


def _along_pattern(matrices: Array, order: Array) -> Array:
    """Growth of the product; infinite if a matrix is, which stands for a zero root."""
    finite = checks.finite_items(matrices)
    return np.where(
        finite, pattern_growth(np.where(finite[:, None, None, None], matrices, 0), order), np.inf
    )


def _forward(cells: Cells, order: Array | None, question: Question) -> tuple[Array, Array | float]:
    size = cells.matrices.shape[2]
    if size == 0:
        return np.full(len(cells), np.inf), 0.0
    current, lead = cells.matrices[..., :size], -cells.matrices[..., size:]
    if question.largest:
        ahead = solve_stack(lead, current).swapaxes(2, 3)
        if order is not None:
            return _along_pattern(ahead, order)[cells.matrix_of], 0.0
        finite = checks.finite_items(ahead)
        ahead[~finite] = np.eye(size)
        growth, error = moment_growth(
            Cells(ahead, cells.chains, cells.matrix_of, cells.chain_of), 0, question.effort
        )
        return np.where(finite[cells.matrix_of], growth, np.inf), error
    forward = solve_stack(current, lead)
    if order is not None:
        return -_along_pattern(forward, order)[cells.matrix_of], 0.0
    return forward_margin(
        Cells(forward, cells.chains, cells.matrix_of, cells.chain_of),
        question.criterion,
        question.q,
        question.effort,
    )


def _backward(part: Part, cells: Cells, order: Array | None) -> Array:
    """The margin by which the exogenous processes are stable."""
    size = part.block.lagged
    if size == 0:
        return np.full(len(cells), np.inf)
    motion = solve_stack(cells.matrices[..., :size], -cells.matrices[..., 2 * size :]).swapaxes(
        2, 3
    )
    if order is not None or not part.formulas.switches:
        return -_along_pattern(motion, np.zeros(1) if order is None else order)[cells.matrix_of]
    return -mean_square_growth(
        Cells(motion.clip(-1e100, 1e100), cells.chains, cells.matrix_of, cells.chain_of)
    )


def _with_lags(part: Part, cells: Cells, order: Array | None) -> tuple[Array, Array]:
    if order is None:
        return solve_cells(cells.matrices[cells.matrix_of], cells.chains[cells.chain_of]).margins()
    if len(order) > 1:
        chains = np.broadcast_to(cycle(len(order)), (len(cells.matrices), len(order), len(order)))
        uniqueness, existence = solve_cells(
            cells.matrices[:, order], chains, periodic=True
        ).margins()
    else:
        uniqueness, existence = _by_roots(part, cells.matrices[:, 0])
    return uniqueness[cells.matrix_of], existence[cells.matrix_of]


def _by_roots(part: Part, cores: Array) -> tuple[Array, Array]:
    block, cores = part.block, np.ascontiguousarray(cores)
    inner, outer, sure = np.empty(len(cores)), np.empty(len(cores)), np.empty(len(cores), bool)

    def work(start: int, stop: int) -> None:
        piece = slice(start, stop)
        count_roots(
            cores[piece], block.lagged, block.leading, inner[piece], outer[piece], sure[piece]
        )

    size = len(block.variables)
    in_parallel(work, len(cores), (block.lagged + len(block.leading)) ** 2 / 5)
    for cell in np.flatnonzero(~sure):
        current, lead, lag = np.hsplit(cores[cell], [size, 2 * size])
        lag = np.pad(lag, ((0, 0), (0, size - block.lagged)))
        solution = solve_constant(
            lead, current, lag, lag[:, :0], None, block.leading, np.arange(block.lagged)
        )
        if solution.verdict == Verdict.undecided:
            inner[cell] = outer[cell] = np.nan
            continue
        inner[cell], outer[cell] = np.append(np.abs(solution.eigenvalues), np.inf)[
            block.lagged - 1 :
        ][:2]
        if solution.verdict == Verdict.no_stable_solution:
            inner[cell] = max(abs(root.value) for root in solution.diagnosis.roots if root.at_fault)
    with np.errstate(divide="ignore"):
        return np.log(outer), -np.log(inner)
