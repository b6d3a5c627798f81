"""Lyapunov exponents estimated along a random path, in any dimension."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.kernels.qr import qr_growth
from solvers.switching.chains import closed_classes, cycle, regime_path, stationary
from solvers.verdict import Array

BATCHES = 100
RUNNING_BATCHES = 400
FEWEST_IN_A_BATCH = 5  # periods
STANDARD_ERRORS = 3


@dataclass(frozen=True)
class RunningEstimate:
    """exponents[k] and error[k] after steps[k] periods of `path`."""

    steps: Array
    exponents: Array
    error: Array
    path: Array


def generic_basis(size: int) -> Array:
    """Orthonormal rows that lie in no invariant subspace, and are the same on every call."""
    return np.linalg.qr(np.random.default_rng(1).normal(size=(size, size)))[0].copy()


def _batch_rates(matrices: Array, path: Array, count: int, batches: int) -> tuple[Array, Array]:
    """Growth per period in each batch after a warm-up, and the batches' regimes."""
    scale = np.abs(matrices).max(axis=(1, 2)).clip(1e-300)
    scaled = np.ascontiguousarray(matrices / scale[:, None, None])
    warm_up = batches // 20
    length = len(path) // (batches + warm_up)
    sums = np.empty((batches + warm_up, count))
    used = path[: len(sums) * length]
    qr_growth(scaled, used, generic_basis(matrices.shape[1])[:count].copy(), sums)
    regimes = used.reshape(-1, length)[warm_up:]
    return sums[warm_up:] / length + np.log(scale)[regimes].mean(axis=1)[:, None], regimes


def sampled_exponents(
    matrices: Array, transition: Array, count: int, steps: int, seed: int = 0
) -> tuple[Array, Array]:
    """The `count` largest exponents under an irreducible chain, and three standard errors.

    Most of the noise is the path spending too long in some regime. The true shares are known, so a
    regression across batches takes that part out.
    """
    shares = stationary(transition)
    path = regime_path(transition, steps, seed, int(shares.argmax()))
    rates, regimes = _batch_rates(matrices, path, count, BATCHES)
    alive = np.isfinite(rates).all(axis=0)
    rates = np.where(alive, rates, 0)
    surplus = np.stack([(regimes == i).mean(axis=1) for i in range(len(shares))], 1) - shares
    spells = np.bincount(path[1:][path[1:] != path[:-1]], minlength=len(shares))
    controls = np.flatnonzero(spells > 30)[1:20]
    design = np.column_stack([np.ones(BATCHES), surplus[:, controls]])
    inverse = np.linalg.pinv(design)
    fit = inverse @ rates
    variance = ((rates - design @ fit) ** 2).sum(axis=0) / (BATCHES - design.shape[1])
    error = STANDARD_ERRORS * np.sqrt(variance * (inverse[0] ** 2).sum()) + 5 / steps
    # Regimes that the path hardly met could change the rate by as much as their whole range.
    stretch = np.log(np.linalg.svd(matrices, compute_uv=False).clip(1e-16))
    error += np.abs(surplus.mean(axis=0))[spells <= 30].sum() * np.ptp(stretch)
    return np.where(alive, fit[0], -np.inf), np.where(alive, error, 0.0)


def running_exponents(
    matrices: ArrayLike, transition: ArrayLike, steps: int = 20_000, seed: int = 0
) -> RunningEstimate:
    """Neusser's plain QR average as the path lengthens, with two standard errors.

    The path starts in the first set of regimes that the chain never leaves.
    """
    stack = checks.matrix_stack(matrices)
    chain = checks.transition_matrix(transition, len(stack))
    batches = RUNNING_BATCHES
    steps = checks.whole(steps, "steps", batches) // batches * (batches + batches // 20)
    path = regime_path(chain, steps, seed, int(closed_classes(chain)[0][0]))
    rates, regimes = _batch_rates(stack, path, stack.shape[1], batches)
    done = np.arange(1, batches + 1)[:, None]
    with np.errstate(invalid="ignore"):
        # Long batches, because neighbouring short ones are correlated under a persistent chain.
        spread = rates.reshape(25, -1, rates.shape[1]).mean(axis=1).std(axis=0, ddof=1)
    error = 2 * np.nan_to_num(spread) * np.sqrt(batches / 25 / done)
    return RunningEstimate(
        done[:, 0] * regimes.shape[1], rates.cumsum(axis=0) / done, error, regimes.ravel()
    )


def running_along_pattern(matrices: Array, order: Sequence[int]) -> RunningEstimate:
    """The same over whole cycles of a pattern, since otherwise it would wobble with the phase."""
    cycles_a_batch = math.ceil(FEWEST_IN_A_BATCH / len(order))
    steps = RUNNING_BATCHES * cycles_a_batch * len(order)
    running = running_exponents(matrices[list(order)], cycle(len(order)), steps)
    return replace(running, path=np.array(order)[running.path])
