import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from solvers import ModelError
from solvers.switching import (
    check_sunspot,
    first_persistence,
    most_stable_sunspot,
    regime_path,
    scalar_sunspot,
    sunspot_curve,
)
from tests.examples import chain, fwz, random_switching, second_moment_radius


@pytest.mark.parametrize(
    ("alpha_2", "p11", "radius", "stretch"),
    [
        (2.5, 0.75, 1.032680, None),
        (1.05, 0.75, 0.953952, (0.747, 1.001)),
        (1.05, 0.90, 0.866160, (-1.002, 1.016)),
        (1.16, 0.75, 0.997802, None),
    ],
)
def test_fwz_examples(alpha_2, p11, radius, stretch):
    assert most_stable_sunspot(*fwz(alpha_2, p11)).radius == pytest.approx(radius, abs=1e-6)
    stable = sunspot_curve(*fwz(alpha_2, p11)).stable
    assert bool(stable) == bool(stretch)
    if stable:
        second = np.vstack(stable)[:, 1]
        assert_allclose([second.min(), second.max()], stretch, atol=1e-3)


def test_points_on_the_curve():
    assert_allclose(first_persistence(*fwz(2.5, 0.75), [0]), [1.191151, 1.666761], atol=1e-6)
    assert_allclose(first_persistence(*fwz(2.5, 0.75), [0.9]), [1.214986, 1.589841], atol=1e-6)
    assert sunspot_curve(*fwz(1.154, 0.75)).stable
    assert not sunspot_curve(*fwz(1.155, 0.75)).stable


@pytest.mark.parametrize(
    "system",
    [
        fwz(1.05, 0.75),
        fwz(0.5, 0.9),
        (fwz(0.5, 0.9)[0], chain(1, 1)),
        *map(random_switching, range(1, 8)),
    ],
)
def test_no_branch_draws_a_false_line(system):
    matrices, transition = system
    branches = sunspot_curve(matrices, transition).branches
    assert branches
    for branch in branches:
        middles = (branch[1:, :2] + branch[:-1, :2]) / 2
        for c in middles[np.abs(middles[:, 0]) < 3]:
            pencil = block_diag(*matrices) - np.kron(np.diag(c) @ transition, np.eye(2))
            assert np.linalg.svd(pencil, compute_uv=False)[-1] < 2e-3


@pytest.mark.parametrize("seed", range(60))
def test_corollary_1(seed):
    matrices, transition = random_switching(seed, size=1 + seed % 4, regimes=1 + seed % 3)
    if seed % 5 == 0:
        matrices = np.triu(matrices)
    if seed % 7 == 0:
        matrices[:] = matrices[0]
    found = most_stable_sunspot(matrices, transition)
    for i, basis in enumerate(found.bases):
        expected = sum(
            transition[i, j] * after @ found.links[i][j] for j, after in enumerate(found.bases)
        )
        assert_allclose(matrices[i] @ basis, expected, atol=1e-6)
    assert found.radius * second_moment_radius(
        np.linalg.inv(matrices), transition
    ) == pytest.approx(1, abs=1e-6)
    assert check_sunspot(matrices, transition, found.bases, found.links).radius == found.radius


def test_a_wrong_proposal_has_a_residual():
    matrices, transition = fwz(1.05, 0.9)
    assert (
        check_sunspot(matrices, transition, [[1, 0], [1, 0]], [[0.5, 0.5], [0.5, 0.5]]).residual
        > 0.1
    )
    with pytest.raises(ModelError, match="orthonormal"):
        check_sunspot(matrices, transition, [[1, 1], [1, 0]], [[1, 1], [1, 1]])


def test_proposition_1_with_three_regimes():
    matrices, transition = random_switching(2, size=3, regimes=3)
    c = np.array([first_persistence(matrices, transition, [0.3, -0.6])[0], 0.3, -0.6])
    found = scalar_sunspot(matrices, transition, c)
    assert found.residual < 1e-9
    assert found.radius == pytest.approx(
        np.abs(np.linalg.eigvals(np.diag(c**2) @ transition)).max()
    )
    with pytest.raises(ModelError, match="does not solve"):
        scalar_sunspot(matrices, transition, c + 0.1)


@pytest.mark.parametrize(("second", "bounded"), [(0.5, True), (1.01, False)])
def test_boundedness(second, bounded):
    system = fwz(1.05, 0.9)
    found = scalar_sunspot(*system, [first_persistence(*system, [second])[0], second])
    assert found.radius < 1
    assert found.bounded is bounded


def test_moments_match_a_long_simulation():
    system = fwz(1.05, 0.9)
    found = scalar_sunspot(*system, [first_persistence(*system, [0.5])[0], 0.5])
    regimes = regime_path(system[1], 100_000, seed=1)
    path = found.simulate(regimes, np.random.default_rng(2).normal(size=(len(regimes), 2)))[:, 1]
    variance, ahead = found.moments()
    for regime in (0, 1):
        now = np.flatnonzero(regimes[:-1] == regime)
        assert (path[now] ** 2).mean() == pytest.approx(variance[regime, 1, 1], rel=0.1)
        assert (path[now] * path[now + 1]).mean() == pytest.approx(ahead[regime, 1, 1], rel=0.1)
