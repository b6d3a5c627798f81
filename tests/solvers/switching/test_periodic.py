import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import Verdict, floquet
from solvers.switching import floquet_spaces, oseledets_spaces
from tests.examples import APPENDIX_B, COIN, NEUSSER, new_keynesian, random_switching

PEG = new_keynesian(0, **NEUSSER)


def smallest(pattern, phi):
    return floquet([new_keynesian(phi * (mark == "T"), **NEUSSER) for mark in pattern]).exponents[
        -1
    ]


@pytest.mark.parametrize(
    ("pattern", "edges"),
    [
        ("T", [1]),
        ("TP", [2.403023]),
        ("TTP", [1.624176]),
        ("TTPP", [2.167067]),
        ("TPP", [3.812134, 10.990465]),
        ("TTTTPPPP", [1.763588, 1.964053, 4.718512]),
    ],
)
def test_thresholds(pattern, edges):
    for k, edge in enumerate(edges):
        sign = (-1) ** k
        assert sign * smallest(pattern, edge - 2e-6) < 0 < sign * smallest(pattern, edge + 2e-6)


@pytest.mark.parametrize("periods", [1, 60, 2000])
def test_a_long_peg_keeps_its_small_exponent(periods):
    assert_allclose(floquet([PEG] * periods).exponents, [0.877690, -0.862577], atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_exponents_match_short_products_and_their_repeats(seed):
    matrices = random_switching(seed, size=2 + seed % 4, regimes=3)[0]
    moduli = np.abs(np.linalg.eigvals(matrices[2] @ matrices[1] @ matrices[0]))
    expected = np.sort(np.log(moduli))[::-1] / 3
    assert_allclose(floquet(matrices).exponents, expected, atol=1e-9)
    assert_allclose(floquet(np.tile(matrices, (30, 1, 1))).exponents, expected, atol=1e-9)


def test_a_singular_matrix_gives_minus_infinity():
    assert_allclose(
        floquet([[[0, 2], [0, 0.5]], [[0.5, 0], [2, 0]]]).exponents, [np.log(2), -np.inf]
    )


def test_appendix_b():
    split = floquet_spaces(APPENDIX_B)
    assert_allclose(split.exponents, [0.101964, -0.560109], atol=1e-6)
    assert_allclose(np.abs(split.stable[..., 0]), [[0.8653, 0.5013], [0.5770, 0.8167]], atol=1e-4)
    assert_allclose(np.abs(split.unstable[..., 0]), [[0.1712, 0.9852], [0.3034, 0.9529]], atol=1e-4)
    printed = [[[1.1119, -0.1932], [0.6442, -0.1119]], [[1.8205, -0.5797], [2.5766, -0.8205]]]
    assert_allclose(split.projections, printed, atol=1e-4)
    assert_allclose(
        split.bounded_path([[1, 1], [1, -1]], periods=4).path, [[2.4, 1], [3.6, 4.4]] * 2
    )


def test_initial_conditions():
    split, forcing = floquet_spaces(APPENDIX_B), np.array([[1, 1], [1, -1]])
    path = split.bounded_path(forcing, [[1, 0]], [7], periods=600).path
    assert path[0, 0] == pytest.approx(7)
    for t in range(599):
        assert_allclose(path[t + 1], APPENDIX_B[t % 2] @ path[t] + forcing[t % 2], atol=1e-9)
    assert_allclose(path[-2], [2.4, 1])
    across = split.stable[0, ::-1, 0] * [1, -1]
    assert split.rank_condition([across])[0] == Verdict.no_stable_solution
    assert split.rank_condition()[0] == Verdict.indeterminate
    assert split.bounded_path(forcing, np.eye(2), [1, 1]).path is None
    assert floquet_spaces([np.diag([1, 2])]).rank_condition()[0] == Verdict.undecided


def assert_covariant(split):
    for space in (*split.spaces, split.stable, split.unstable):
        for t, matrix in enumerate(split.matrices):
            moved, following = matrix @ space[t], space[(t + 1) % len(space)]
            assert_allclose(following @ (following.T @ moved), moved, atol=1e-7)
    assert sum(space.shape[2] for space in split.spaces) == len(split.exponents)


@pytest.mark.parametrize("seed", range(6))
def test_spaces_are_covariant_and_the_solution_solves_the_model(seed):
    matrices, transition = random_switching(seed, size=4, regimes=3)
    generator = np.random.default_rng(seed)
    for split in (
        floquet_spaces(matrices / 1.5),
        oseledets_spaces(matrices / 1.5, transition, 40, seed),
    ):
        assert_covariant(split)
        count, forcing = split.stable.shape[2], generator.normal(size=(40, 4))
        rows, values = generator.normal(size=(count, 4)), generator.normal(size=count)
        path = split.bounded_path(forcing, rows, values, 40).path
        assert_allclose(rows @ path[0], values, atol=1e-8)
        for t in range(39):
            assert_allclose(
                path[t + 1],
                split.matrices[t % len(split.matrices)] @ path[t] + forcing[t],
                atol=1e-6,
            )
        assert np.abs(path).max() < 1e4


def test_appendix_d():
    split = oseledets_spaces([[[2, 1], [0, 0.5]], [[1.2, -1], [0, 0.9]]], COIN, 200)
    a, c, b = split.matrices[:, 0, 0], split.matrices[:, 0, 1], split.matrices[:, 1, 1]
    slope = -(c * np.cumprod(b) / b / np.cumprod(a)).sum()
    fast, slow = (space[0, :, 0] for space in split.spaces)
    assert fast[1] == pytest.approx(0, abs=1e-12)
    assert slow[0] / slow[1] == pytest.approx(slope)
    assert_allclose(split.exponents, np.log([2 * 1.2, 0.5 * 0.9]) / 2)
