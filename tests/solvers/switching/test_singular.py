import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from solvers import ModelError, determinacy
from solvers.switching import drazin_inverse, reduce_singular
from tests.examples import chain


def test_drazin_axioms():
    turn = np.random.default_rng(0).normal(size=(5, 5))
    matrix = turn @ block_diag([[2, 1], [-1, 3]], np.eye(3, k=1)) @ np.linalg.inv(turn)
    inverse, cube = drazin_inverse(matrix), np.linalg.matrix_power(matrix, 3)
    assert_allclose(inverse @ matrix, matrix @ inverse, atol=1e-8)
    assert_allclose(inverse @ matrix @ inverse, inverse, atol=1e-8)
    assert_allclose(cube @ matrix @ inverse, cube, atol=1e-7)


@pytest.mark.parametrize("index", [1, 2])
def test_the_reduction_moves_like_neussers(index):
    generator = np.random.default_rng(index)
    left, right = generator.normal(size=(2, 4, 4))
    lead = left @ block_diag(np.eye(2), np.eye(2, k=1) * (index - 1)) @ right
    current = left @ block_diag(generator.normal(size=(2, 2)), np.eye(2)) @ right
    shifted = np.linalg.solve(0.7 * lead + current, lead)
    drazin_step = drazin_inverse(shifted) @ (np.eye(4) - 0.7 * shifted)
    reduced = reduce_singular([lead], [current])
    assert reduced.index == index
    assert_allclose(
        drazin_step @ reduced.recover[0], reduced.recover[0] @ reduced.matrices[0], atol=1e-7
    )


def test_a_static_policy_rule_is_set_aside():
    lead = [[0.99, 0, 0], [1, 1, 0], [0, 0, 0]]
    current = [[[1, -0.132, 0], [0, 1, 1], [-phi, 0, 1]] for phi in (0.8, 2.5)]
    reduced = reduce_singular([lead, lead], current)
    assert determinacy(reduced.matrices, chain(0.75, 0.95)).margin == pytest.approx(
        0.016079, abs=1e-6
    )
    assert_allclose(reduced.recover[1, 2], 2.5 * reduced.recover[1, 0])


def test_different_indices_are_refused():
    with pytest.raises(ModelError, match=r"indices \[0, 1\]"):
        reduce_singular([np.eye(2), np.diag([1, 0])], [np.eye(2)] * 2)
