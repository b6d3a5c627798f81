"""lead·E_t x_{t+1} + current·x_t + lag·x_{t-1} + shock·e_t = 0 with constant coefficients."""

from dataclasses import replace

import numpy as np

from solvers.constant.sims import Names, SimsSolution, solve_canonical
from solvers.verdict import Array


def solve_constant(
    lead: Array,
    current: Array,
    lag: Array,
    shock: Array,
    names: Names | None = None,
    leading: Array | None = None,
    lagged: Array | None = None,
) -> SimsSolution:
    """Sims's solution for y = (x, the expectations of the `leading` variables).

    Its shocks are e and then the `lagged` variables' last values, because a solution has to exist
    from any starting point and not only from those that shocks can reach.
    """
    size = len(current)
    names = names or Names.of(size, None, None)
    leading = np.flatnonzero(lead.any(axis=0)) if leading is None else leading
    lagged = np.flatnonzero(lag.any(axis=0)) if lagged is None else lagged
    count = len(leading)
    pi = np.eye(size + count)[:, size:]
    g0 = np.block([[current, lead[:, leading]], [np.eye(size)[leading], np.zeros((count, count))]])
    g1 = np.hstack([np.pad(-lag, ((0, count), (0, 0))), pi])
    psi = np.pad(-np.hstack([shock, lag[:, lagged]]), ((0, count), (0, 0)))
    variables = [*names.variables, *(names.variables[k] for k in leading.tolist())]
    named = Names(variables, [*names.equations, *[""] * count], "forward-looking variable")
    solution = solve_canonical(g0, g1, np.zeros(len(g0)), psi, pi, named)
    # Each variable without a lag adds a zero root that belongs to this form, not to the model.
    roots = solution.diagnosis.roots[size - len(lagged) :]
    return replace(solution, diagnosis=replace(solution.diagnosis, roots=roots))
