import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers.constant import phase_portrait
from solvers.constant.phase import with_trace_determinant


def test_lecture_13():
    portrait = phase_portrait([[1, 2], [0, -1]], [1, 2], continuous=True)
    assert_allclose(portrait.rest, [-5, 2])
    lines = {manifold.stability: manifold.line for manifold in portrait.manifolds}
    x1, x2 = lines["stable"].point + 3 * lines["stable"].direction
    assert x2 == pytest.approx(-3 - x1)
    assert_allclose(np.abs(lines["unstable"].direction), [1, 0], atol=1e-12)
    x1, x2 = portrait.nullclines[0].point + 2 * portrait.nullclines[0].direction
    assert x2 == pytest.approx(-0.5 - 0.5 * x1)
    assert_allclose(portrait.trajectory([-4, 1], 20)[-1], [-5 + np.exp(-1), 2 - np.exp(-1)])


@pytest.mark.parametrize(
    ("matrix", "continuous", "name"),
    [
        ([[0.5, 0], [0, 2]], False, "saddle"),
        ([[0.5, 0], [0, 2]], True, "unstable node"),
        ([[0.5, 0], [0, 0]], False, "stable node"),
        ([[0.5, -0.5], [0.5, 0.5]], False, "stable spiral"),
        ([[0.5, -0.5], [0.5, 0.5]], True, "unstable spiral"),
        ([[0, -1], [1, 0]], True, "centre"),
        ([[0.6, -0.8], [0.8, 0.6]], False, "centre"),
        ([[-1, 1], [0, -1]], True, "stable degenerate node"),
        ([[2, 0], [0, 2]], False, "unstable star node"),
        ([[1, 1], [1, 1]], True, "degenerate, with a root on the edge of stability"),
    ],
)
def test_types(matrix, continuous, name):
    assert phase_portrait(matrix, None, continuous).name == name


def test_a_system_without_a_rest_point():
    portrait = phase_portrait([[0, 0], [0, -1]], [1, 2], continuous=True)
    assert portrait.rest is None and portrait.nullclines[0] is None
    assert [manifold.line.point[1] for manifold in portrait.manifolds] == [pytest.approx(2)]


def test_moving_in_the_trace_determinant_plane():
    moved = with_trace_determinant(np.diag([1.0, 2]), -0.5, 3)
    assert_allclose([np.trace(moved), np.linalg.det(moved)], [-0.5, 3])
