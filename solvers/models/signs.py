"""Verdicts from counts of roots. A count is not the rank condition, so roots have the last word.

Settings of one kind that join up form a patch. The rank condition is analytic there, so it holds on
all of a patch or on none of it, but for coincidences. The roots judge each patch at its extremes,
and all of it if those disagree. They also judge each setting whose count is in doubt.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import ndimage

from solvers.models.compiled import Compiled
from solvers.models.questions import Margins, Question
from solvers.models.tallies import Counter, Tally, can_count
from solvers.verdict import DETERMINATE, INDETERMINATE, NO_STABLE_SOLUTION, UNIT_TOLERANCE, Array

Axis = tuple[str, Array]
BASES = ((0.618, 0.414), (0.271, 0.732), (0.866, 0.866), (0.141, 0.173))  # shares of the axes
CHUNK = 2**15  # cells
CLEAR = 1e-3  # from the circle; nearer roots can cost a second, slower look
SAME = 1e-9


def _patches(kind: Array, sure: Array) -> Array:
    """A number from 1 for each patch of a grid, and 0 where the count is in doubt."""
    rows, columns = kind.shape
    joined = np.zeros((2 * rows - 1, 2 * columns - 1), bool)  # cells, and the links between them
    joined[::2, ::2] = sure
    joined[1::2, ::2] = sure[1:] & sure[:-1] & (kind[1:] == kind[:-1])
    joined[::2, 1::2] = sure[:, 1:] & sure[:, :-1] & (kind[:, 1:] == kind[:, :-1])
    return ndimage.label(joined)[0][::2, ::2]


def _extremes(patches: Array, clear: Array) -> Array:
    """The first and last cell of each patch, by rows and by columns; `clear` ones if it has any."""
    cells = np.arange(patches.size).reshape(patches.shape)
    orders = (cells.ravel(), cells.T.ravel())
    extremes = np.zeros((2 * len(orders), patches.max() + 1), np.int64)
    for found, order in zip(extremes, (*orders, *(each[::-1] for each in orders)), strict=True):
        for candidates in (order, order[clear[order]]):
            found[patches.ravel()[candidates]] = candidates
    return extremes[:, 1:]


def estimated_margins(codes: Array, distance: Array) -> Margins:
    """Margins with the signs of these verdicts. Near a frontier their size is about right too."""
    return Margins(
        UNIT_TOLERANCE + np.where(codes == INDETERMINATE, -distance, distance),
        np.where(codes == NO_STABLE_SOLUTION, -distance, distance) - UNIT_TOLERANCE,
        np.zeros(len(codes)),
        np.zeros(len(codes), bool),
    )


def settle(tally: Tally, shape: tuple[int, int], by_roots: Callable[[Array], Margins]) -> Margins:
    """The cells of a grid, row by row. by_roots(cells) gives true margins."""
    patches = _patches(tally.kind.reshape(shape), tally.sure.reshape(shape))
    extremes = _extremes(patches, tally.distance > CLEAR)
    asked = np.union1d(extremes, np.flatnonzero(~tally.sure))
    probed = by_roots(asked)
    votes = probed.codes[np.searchsorted(asked, extremes)]
    agreed = (votes == votes[0]).all(axis=0)
    agreed &= np.isin(votes[0], (DETERMINATE, INDETERMINATE, NO_STABLE_SOLUTION))
    settled = np.r_[False, agreed][patches.ravel()]
    margins = estimated_margins(np.r_[0, votes[0]][patches.ravel()], tally.distance)
    margins.put(asked[~settled[asked]], probed.take(~settled[asked]))
    if (rest := np.setdiff1d(np.flatnonzero(~settled), asked)).size:
        margins.put(rest, by_roots(rest))
    return margins


def counter_within(
    model: Compiled, overrides: Mapping[str, float], question: Question, x: Axis, y: Axis
) -> Counter | None:
    """Its base is at no round value, where a root would be likely to lie on the circle."""
    for shares in BASES if can_count(model, question) else ():
        base = {
            name: values.min() + share * np.ptp(values)
            for (name, values), share in zip((x, y), shares, strict=True)
        }
        counter = Counter(model, {**overrides, **base}, question)
        if counter.defined:
            return counter
    return None


def tally_grid(counter: Counter, x: Axis, y: Axis) -> Tally:
    """Row by row. Cells on a diagonal are kinds of their own, since terms may cancel there."""
    across, up = (values.ravel() for values in np.meshgrid(x[1], y[1]))
    pieces = (slice(start, start + CHUNK) for start in range(0, across.size, CHUNK))
    tally = Tally.joined([counter.tally({x[0]: across[each], y[0]: up[each]}) for each in pieces])
    diagonal = np.abs(np.abs(across) - np.abs(up)) <= SAME * np.abs(up)
    return Tally(tally.kind + diagonal, tally.added, tally.distance)
