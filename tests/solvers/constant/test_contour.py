"""Winding numbers beside the roots of the companion pencil."""

import numpy as np
import pytest
from scipy import linalg

from solvers.constant.contour import RADIUS, Contour, roots_of


def roots(matrices):
    current, lead, lag = matrices
    zero, one = 0 * lag, np.eye(len(lag))
    return linalg.eigvals(np.block([[zero, one], [-lag, -current]]), linalg.block_diag(one, lead))


def stable(matrices):
    return (np.abs(roots(matrices)) <= RADIUS).sum()


def system(rng, size):
    matrices = rng.normal(size=(3, size, size)) * (rng.random((3, size, size)) < 3 / size)
    matrices[0] += np.diag(rng.uniform(1, 2, size))
    return matrices


@pytest.mark.parametrize(("size", "rows"), [(3, 1), (8, 3), (12, 8), (52, 2)])
def test_a_sure_count_is_the_true_one(size, rows):
    rng = np.random.default_rng(size)
    matrices, count = system(rng, size), 1500 // size
    places = np.array(
        [
            rng.integers(3, size=2 * rows),
            np.arange(2 * rows) % rows,
            rng.integers(size, size=2 * rows),
        ]
    )
    changes = rng.normal(size=(count, 2 * rows)) * rng.choice([0.3, 3, 30], (count, 1))
    turns, distance = Contour(matrices).wind(places, changes)
    expected = []
    for change in changes:
        changed = matrices.copy()
        np.add.at(changed, tuple(places), change)
        expected.append(stable(changed) - stable(matrices))
    sure = distance > 0
    assert sure.mean() > 0.6 and len(set(expected)) > 1
    np.testing.assert_array_equal(turns[sure], np.array(expected)[sure])


@pytest.mark.parametrize("angle", [0, 0.37, 2.0, np.pi])
def test_a_double_pair_that_crosses_between_two_nodes_is_never_miscounted(angle):
    """Each of two equations has the roots r·exp(±i·angle), so four cross at once."""
    matrices = np.array([0 * np.eye(2), np.eye(2), 0.25 * np.eye(2)])
    radii = RADIUS + np.outer([-1, 1], np.geomspace(1e-8, 0.6, 40)).ravel()
    changes = np.column_stack([-2 * radii * np.cos(angle), radii**2 - 0.25]).repeat(2, axis=1)
    places = np.array([[0, 0, 2, 2], [0, 1, 0, 1], [0, 1, 0, 1]])
    turns, distance = Contour(matrices).wind(places, changes)
    sure = distance > 0
    assert sure.any() and not sure.all()
    np.testing.assert_array_equal(turns[sure], np.where(radii > RADIUS, -4, 0)[sure])


def test_the_poles_are_the_finite_roots():
    matrices = system(np.random.default_rng(1), 9)
    ours, theirs = (np.sort(np.abs(each)) for each in (roots_of(matrices), roots(matrices)))
    np.testing.assert_allclose(*(each[(each > 0.01) & (each < 100)] for each in (ours, theirs)))
