import numpy as np
from numpy.testing import assert_allclose
from scipy.linalg import ordqz

from solvers.constant.qz import LARGEST_WRAPPED, ordered_qz


def test_a_large_pencil_is_split_as_scipy_splits_it():
    a, b = np.random.default_rng(0).normal(size=(2, LARGEST_WRAPPED + 9, LARGEST_WRAPPED + 9))
    b[-3:] = 0
    s, t, q, z = ordered_qz(a, b, lambda alpha, beta: np.abs(alpha) < np.abs(beta))
    assert_allclose(q @ s @ z.T, a, atol=1e-11)
    assert_allclose(q @ t @ z.T, b, atol=1e-11)
    _, _, alpha, beta, _, theirs = ordqz(a, b, sort="iuc")
    kept = (np.abs(alpha) < np.abs(beta)).sum()
    assert_allclose(z[:, :kept].T @ theirs[:, kept:], 0, atol=1e-9)
