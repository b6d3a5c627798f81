"""Find a model's core by setting aside exogenous processes and static variables."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solvers.kernels.linear import eliminate_statics
from solvers.kernels.threads import in_parallel
from solvers.models.linearise import CURRENT, LAG, LEAD, SHOCK, Linearisation
from solvers.verdict import Array


@dataclass(frozen=True)
class Block:
    """Equations that determine `variables` (those with a lag first) and some static variables.

    `entries` picks their coefficients out of the linearisation, and `leading` indexes `variables`.
    """

    rows: Array
    variables: Array
    statics: Array
    lagged: int
    leading: Array
    entries: Array
    row_of: Array
    column_of: Array

    def reduce(self, values: Array) -> Array:
        """[current | lead | lag] for each row of coefficients, with the static variables gone."""
        size = len(self.variables)
        core = np.empty((len(values), size, 2 * size + self.lagged))

        def work(start: int, stop: int) -> None:
            eliminate_statics(
                values[start:stop], self.row_of, self.column_of, len(self.statics), core[start:stop]
            )

        in_parallel(work, len(values), len(self.rows) ** 2 / 100)
        return core


def _block(linear: Linearisation, rows: Array, columns: Array) -> Block:
    inside = (linear.slots != SHOCK) & np.isin(linear.rows, rows) & np.isin(linear.columns, columns)
    slots, members = linear.slots[inside], linear.columns[inside]
    lagged, leading = np.unique(members[slots == LAG]), np.unique(members[slots == LEAD])
    variables = np.concatenate([lagged, np.setdiff1d(leading, lagged)])
    statics = np.setdiff1d(columns, variables)
    place = np.zeros(len(linear.variables), np.int64)
    place[np.concatenate([statics, variables])] = np.arange(len(columns))
    column_of = place[members] + slots * len(variables)
    row_of = np.searchsorted(rows, linear.rows[inside])
    return Block(
        rows,
        variables,
        statics,
        len(lagged),
        place[leading] - len(statics),
        np.flatnonzero(inside),
        row_of,
        column_of,
    )


def split_model(linear: Linearisation) -> tuple[Block, Block]:
    """The exogenous block, which looks only backwards and at itself, and the core.

    Variables that merely report on the others belong to neither.
    """
    size, own = len(linear.variables), linear.slots != SHOCK
    slots, rows, columns = linear.slots[own], linear.rows[own], linear.columns[own]
    incidence = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (size, size))
    solves = csgraph.maximum_bipartite_matching(incidence, "column")  # equation -> its variable
    everything = np.arange(size)
    if (solves < 0).any():
        return _block(linear, everything[:0], everything[:0]), _block(
            linear, everything, everything
        )
    needs = sparse.csr_array((np.ones(len(rows)), (solves[rows], columns)), (size, size))
    group = csgraph.connected_components(needs, connection="strong")[1]
    within = group[solves[rows]] == group[columns]

    def closure(start: Array, links: sparse.sparray) -> Array:
        reached = np.isin(everything, start)
        while (wider := reached | (links @ reached > 0)).sum() > reached.sum():
            reached = wider
        return reached

    endogenous = closure(solves[rows[slots == LEAD]], needs)
    moving = columns[within & (slots != CURRENT)]
    core = endogenous & closure(moving[endogenous[moving]], needs.T)
    exogenous_block, core_block = (
        _block(linear, np.flatnonzero(part[solves]), np.flatnonzero(part))
        for part in (~endogenous, core)
    )
    return exogenous_block, core_block
