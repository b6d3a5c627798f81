"""The minimal-state solution x_t = Ω_s x_{t-1} + Γ_s e_t of a whole switching model."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers import work
from solvers.errors import ModelError
from solvers.models.compiled import Compiled, System
from solvers.switching.lagged import extend_solution
from solvers.verdict import Array

LARGEST_DENSE = 100  # unknowns; up to here, building sparse matrices costs more than it saves
RESONANT = 1e12  # a response this large, in balanced units, is a division by zero


def minimal_state(
    model: Compiled, system: System, chain: Array, core_omega: Array
) -> tuple[Array, Array]:
    """Extend the core's Ω to all variables. Shock processes enter as in FWZ's (31)."""
    regimes, size = system.current.shape[:2]
    exogenous, core = model.exogenous.block, model.core.block
    z = np.concatenate([exogenous.variables, exogenous.statics])
    y, y_rows = np.setdiff1d(np.arange(size), z), np.setdiff1d(np.arange(size), exogenous.rows)
    omega = np.zeros((regimes, size, size))
    omega[:, core.variables[:, None], core.variables[: core.lagged]] = core_omega
    try:
        inside = np.s_[:, exogenous.rows[:, None], z]
        omega[:, z[:, None], z] = np.linalg.solve(system.current[inside], -system.lag[inside])
        if y.size:
            inside = np.s_[:, y_rows[:, None], y]
            omega[:, y[:, None], y] = extend_solution(
                system.lead[inside],
                system.current[inside],
                system.lag[inside],
                chain,
                omega[:, y[:, None], y],
            )
            _add_shock_processes(
                system, chain, omega, y_rows, y, z[system.lag[:, :, z].any(axis=(0, 1))]
            )
        impact = np.linalg.solve(
            system.current + system.lead @ np.tensordot(chain, omega, 1), -system.shock
        )
    except (np.linalg.LinAlgError, RuntimeError):
        impact = np.full(system.shock.shape, np.nan)
    rows, units = model.scales
    pushes = np.abs(rows[:, None] * system.shock).max(axis=(0, 1))
    if not (np.abs(impact / units[:, None]) <= RESONANT * pushes).all():
        raise ModelError(
            "There is no minimal-state solution here: a shock is exactly as persistent as one of"
            " the model's own roots."
        )
    return omega, impact


def _add_shock_processes(
    system: System, chain: Array, omega: Array, rows: Array, y: Array, states: Array
) -> None:
    """Fill in N_i, past processes' effect on y, from M_i N_i + lead_i E N Z_i = rest."""
    if not states.size:
        return
    today = (system.current + system.lead @ np.tensordot(chain, omega, 1))[:, rows]
    known = -(today @ omega[:, :, states] + system.lag[:, rows[:, None], states])
    carry = omega[:, states[:, None], states]
    if known.size <= LARGEST_DENSE:
        own, each = today[:, :, y], (np.eye(len(chain)), np.eye(len(states)))
        matrix = np.einsum("iry,ij,ab->irajyb", own, *each)
        matrix += np.einsum("iry,ij,jba->irajyb", system.lead[:, rows[:, None], y], chain, carry)
        found = np.linalg.solve(matrix.reshape(known.size, -1), known.ravel())
        omega[:, y[:, None], states] = found.reshape(known.shape)
        return
    each_state = sparse.eye_array(len(states), format="csr")
    own = sparse.kron(_block_diagonal(today[:, :, y]), each_state, "csr")
    ahead = sparse.kron(_block_diagonal(system.lead[:, rows[:, None], y]), each_state, "csr")
    ahead = ahead @ _block_diagonal(np.repeat(carry.swapaxes(1, 2), len(y), axis=0))
    mixing = sparse.kron(sparse.csr_array(chain), sparse.eye(len(y) * len(states)))
    factors = splu((own + ahead @ mixing).tocsc())
    work.spend(factors.nnz**2 / known.size / work.OPERATIONS)
    omega[:, y[:, None], states] = factors.solve(known.ravel()).reshape(known.shape)


def _block_diagonal(blocks: Array) -> sparse.csr_array:
    which, row, column = np.nonzero(blocks)
    size = blocks.shape[1]
    places = which * size + row, which * size + column
    return sparse.csr_array((blocks[which, row, column], places), (len(blocks) * size,) * 2)


def announced_path(spell: System, final: Array, shocks: Array, periods: int) -> Array:
    """Deviations under a known `spell` of regimes and e_t = shocks[t], then Ω = final."""
    omegas, shifts = [final], [np.zeros(len(final))]
    for t in reversed(range(len(shocks))):
        today = spell.current[t] + spell.lead[t] @ omegas[0]
        shifts.insert(
            0, np.linalg.solve(today, -(spell.lead[t] @ shifts[0] + spell.shock[t] @ shocks[t]))
        )
        omegas.insert(0, np.linalg.solve(today, -spell.lag[t]))
    path = [np.zeros(len(final))]
    for t in range(periods):
        path.append(omegas[min(t, len(shocks))] @ path[-1] + shifts[min(t, len(shocks))])
    return np.array(path[1:])
