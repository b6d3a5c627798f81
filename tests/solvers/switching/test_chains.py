import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers.switching import deterministic_maps, regime_path, summarise_chain
from tests.examples import chain, random_switching


def test_summary():
    summary = summarise_chain(chain(0.75, 0.5))
    assert_allclose(summary.shares, [2 / 3, 1 / 3])
    assert_allclose(summary.durations, [4, 2])
    assert summary.mobility == pytest.approx(0.75)
    assert_allclose(summarise_chain(chain(1, 0.5)).shares, [1, 0])
    assert summarise_chain(np.eye(2)).shares is None


@pytest.mark.parametrize("regimes", [1, 2, 5])
def test_deterministic_maps_rebuild_the_chain(regimes):
    transition = random_switching(0, regimes=regimes)[1]
    weights, maps = deterministic_maps(transition)
    assert_allclose(np.tensordot(weights, np.eye(regimes)[maps], 1), transition, atol=1e-12)
    assert len(weights) <= regimes * (regimes - 1) + 1


def test_paths_follow_the_chain():
    transition = random_switching(3, regimes=3)[1]
    path = regime_path(transition, 200_000)
    counts = np.zeros((3, 3))
    np.add.at(counts, (path[:-1], path[1:]), 1)
    assert_allclose(counts / counts.sum(axis=1, keepdims=True), transition, atol=0.01)
    assert_allclose(
        counts.sum(axis=1) / counts.sum(), summarise_chain(transition).shares, atol=0.01
    )
