import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, expm

from solvers import ModelError, Verdict, gensys
from tests.examples import NEUSSER, new_keynesian


def wage_contracts(alpha=0.5, theta=0.9, gamma=0.1):
    """y = (w, last w, W, u, E W(+1), E W(+2)) and z = (ν, ε)."""
    third = 1 / 3
    g0 = [
        [1, 0, -third, alpha, -third, -third],
        [-third, -third, 1, 0, 0, 0],
        [0, 0, -gamma, 1, 0, 0],
        [0, 1, 0, 0, 0, 0],
        [0, 0, 1, 0, 0, 0],
        [0, 0, 0, 0, 1, 0],
    ]
    g1 = np.diag([0, third, 0, 0, 1, 1])
    g1[2, 3], g1[3, 0] = theta, 1
    return np.array(g0), g1, [0.025, 0, 0.01, 0, 0, 0], np.eye(6)[:, [0, 2]], np.eye(6)[:, 4:]


def continuous_wages(alpha=0.5, theta=0.1, gamma=0.1):
    g0 = np.eye(4) + alpha * np.eye(4, k=3)
    g1 = [[0.3, -0.3, -0.3, 0.3 * alpha], [0, 0, 0, 0], [0.3, 0, -0.3, 0], [0, 0, gamma, -theta]]
    return (
        g0,
        np.array(g1),
        np.array([-0.01, 0, 0, 0.02]),
        np.array([[1, 0], [1, 0], [0, 0], [0, 1]]),
        np.eye(4)[:, :1],
    )


def test_wage_contracts():
    solution = gensys(*wage_contracts())
    assert solution.verdict == Verdict.determinate
    assert solution.exists and solution.exists_anticipated and solution.unique
    assert_allclose(
        solution.impulse_response(0, 3)[:, 0], [1.655689, 0.496239, 0.190010], atol=1e-6
    )
    assert_allclose(
        solution.impulse_response(1, 3)[:, 0], [-1.760524, -2.112131, -2.102959], atol=1e-6
    )
    assert solution.residual < 1e-12


def test_continuous_wage_contracts():
    solution = gensys(*continuous_wages(), continuous=True)
    assert solution.verdict == Verdict.determinate
    assert_allclose(
        np.sort_complex(solution.eigenvalues),
        [-0.107058 - 0.167250j, -0.107058 + 0.167250j, 0, 0.114115],
        atol=1e-6,
    )
    assert_allclose(solution.impact[0], [2.628921, -0.934076], atol=1e-6)
    assert "zero root" in solution.reason
    assert_allclose(
        solution.impulse_response(1, 5, 0.5)[4],
        expm(2 * solution.dynamics) @ solution.impact[:, 1],
        atol=1e-10,
    )
    rows, level = solution.levels
    assert_allclose(solution.simulate(50) @ rows.T, np.tile(level, (50, 1)), atol=1e-9)
    g0, g1, c, _, _ = continuous_wages()
    point = np.linalg.lstsq(rows, level)[0]
    assert_allclose(
        g0 @ (solution.dynamics @ point + solution.constant), g1 @ point + c, atol=1e-10
    )


def planted(seed, continuous=False):
    """A model built around a known solution, with infinite roots and mixed equations."""
    generator = np.random.default_rng(seed)
    states, jumps, static = generator.integers(1, 5, 3)
    size = states + jumps + static
    step, explosive = generator.normal(size=(states, states)), generator.normal(size=(jumps, jumps))
    step *= 0.9 / np.abs(np.linalg.eigvals(step)).max()
    explosive = np.linalg.inv(0.8 * explosive / np.abs(np.linalg.eigvals(explosive)).max())
    if continuous:
        step, explosive = step - np.eye(states), np.linalg.inv(explosive) + np.eye(jumps)
    mix, basis = generator.normal(size=(2, size, size))
    if seed % 2:
        mix, basis = np.eye(size) + np.triu(mix, 2), np.eye(size) + np.tril(basis, -2)
    g0 = mix @ block_diag(np.eye(states + jumps), np.zeros((static, static))) @ np.linalg.inv(basis)
    g1 = mix @ block_diag(step, explosive, np.eye(static)) @ np.linalg.inv(basis)
    loading, rest = generator.normal(size=(states, 2)), generator.normal(size=size)
    pi = mix[:, : states + jumps] @ generator.normal(size=(states + jumps, jumps))
    psi = mix[:, :states] @ loading + pi @ generator.normal(size=(jumps, 2))
    motion = expm(step) if continuous else step
    responses = np.array(
        [basis[:, :states] @ np.linalg.matrix_power(motion, t) @ loading for t in range(6)]
    )
    return (g0, g1, ((0 if continuous else g0) - g1) @ rest, psi, pi), responses, rest


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_a_known_solution_survives_any_units(seed, continuous):
    (g0, g1, c, psi, pi), responses, rest = planted(seed, continuous)
    rows, units = 10 ** np.random.default_rng(seed).uniform(-6, 6, (2, len(g0), 1))
    solution = gensys(
        rows * g0 * units.T, rows * g1 * units.T, rows[:, 0] * c, rows * psi, rows * pi, continuous
    )
    assert solution.verdict == Verdict.determinate
    assert solution.dynamics.dtype == solution.constant.dtype == solution.impact.dtype == float
    dynamics, impact = units * solution.dynamics / units.T, units * solution.impact
    assert_allclose(impact, responses[0], atol=1e-6)
    if not continuous:
        assert_allclose(dynamics @ responses[:-1], responses[1:], atol=1e-6)
    assert_allclose(solution.impulse_response(1, 6) * units.T, responses[..., 1], atol=1e-6)
    assert_allclose(
        dynamics @ rest + units[:, 0] * solution.constant, 0 if continuous else rest, atol=1e-6
    )
    assert_allclose(units[:, 0] * solution.moments().mean, rest, atol=1e-6)


def test_rounding_noise_in_place_of_zeros_is_harmless():
    g0, g1, c, psi, pi = wage_contracts()
    noise = 1e-17 * np.random.default_rng(0).normal(size=(2, 6, 6))
    assert_allclose(
        gensys(g0 + noise[0], g1 + noise[1], c, psi, pi).impact,
        gensys(g0, g1, c, psi, pi).impact,
        atol=1e-9,
    )


def test_anticipated_shocks_solve_the_equations():
    g0, g1, _, psi, pi = wage_contracts()
    solution, z = gensys(g0, g1, None, psi, pi), np.zeros((200, 2))
    z[:8] = np.random.default_rng(0).normal(size=(8, 2))
    path = solution.anticipated_path(z)
    assert_allclose(path[1:] @ g0.T, path[:-1] @ g1.T + z[1:] @ psi.T, atol=1e-10)
    assert np.abs(path[-1]).max() < 1e-6
    for t in range(4):
        future = sum(
            np.linalg.matrix_power(solution.theta_f, s - 1) @ solution.theta_z @ z[t + s]
            for s in range(1, 9)
        )
        past = solution.dynamics @ path[t - 1] if t else 0
        assert_allclose(
            path[t], past + solution.impact @ z[t] + solution.theta_y @ future, atol=1e-10
        )


def test_condition_a_is_stricter_than_a_prime():
    solution = gensys(np.eye(2), [[2, 0], [1, 3]], None, [1, 0], [1, 0])
    assert solution.exists and not solution.exists_anticipated
    with pytest.raises(ModelError, match="Condition A fails"):
        solution.anticipated_path([1, 0])


def test_a_smooth_anticipated_path():
    """ṗ = 0.5 p - z, k̇ = p - k, and an infinite root: v = ẇ with w = z."""
    g0 = np.diag([1.0, 1, 0, 0]) + np.outer([0, 0, 1, 0], [0, 0, 0, 1])
    g1 = block_diag([[0.5, 0], [1, -1]], np.eye(2))
    times = np.linspace(0, 40, 801)
    z = np.exp(-times)
    path = gensys(
        g0, g1, None, [-1, 0, 0, -1], np.eye(4)[:, [0, 2, 3]], continuous=True
    ).anticipated_path(z, times)
    assert_allclose(path, np.column_stack([z / 1.5, times * z / 1.5, -z, z]), atol=1e-6)


def test_sunspots_follow_the_stable_root():
    peg = new_keynesian(0, **NEUSSER)
    solution = gensys(np.eye(2), peg, None, None, np.eye(2))
    assert (solution.verdict, solution.degree, solution.diagnosis.cause) == (
        "indeterminate",
        1,
        "too_few_unstable",
    )
    assert_allclose(peg @ solution.sunspots, 0.422073 * solution.sunspots, atol=1e-6)
    assert_allclose(
        solution.sunspot_response(0, 3),
        np.outer(0.422073 ** np.arange(3), solution.sunspots),
        atol=1e-6,
    )


def test_growth_bounds():
    assert gensys([[1]], [[1.02]], None, [1], None).verdict == "no_stable_solution"
    assert gensys([[1]], [[1.02]], None, [1], None, bound=1.05).verdict == "determinate"
    assets = (np.eye(2), 1.05 * np.eye(2), None, [1, 0], np.eye(2))
    assert gensys(*assets).verdict == "determinate"
    only_wealth = gensys(*assets, bounds=[([1, 1], 1.0)])
    assert only_wealth.verdict == "indeterminate"
    assert only_wealth.sunspots.sum() == pytest.approx(0, abs=1e-12)
    apart = (np.eye(2), np.diag([1.02, 1.2]), None, np.eye(2), [0, 1])
    assert gensys(*apart, bounds=[([1, 0], 1.1), ([0, 1], 1.0)]).verdict == "determinate"
    assert gensys(*apart, bounds=[([1, 0], 1.0), ([0, 1], 1.1)]).verdict == "no_stable_solution"


def test_the_right_count_can_fail_the_rank_condition():
    solution = gensys(np.eye(2), np.diag([2, 0.5]), None, [1, 0], [0, 1], variables=["k", "x"])
    assert (solution.verdict, solution.diagnosis.cause) == ("no_stable_solution", "rank_condition")
    assert "The count is right" in solution.reason
    assert "root 2 (mostly k)" in solution.reason
    assert solution.dynamics is None and solution.impact is None and solution.constant is None


def test_too_many_unstable_roots():
    solution = gensys(np.eye(2), [[1.5, 0], [1, 1.2]], None, [1, 0], [0, 1], variables=["a", "x"])
    assert "2 unstable roots for 1 expectational error" in solution.reason
    assert [(root.value, root.variables) for root in solution.diagnosis.roots if root.at_fault] == [
        (pytest.approx(1.5), ("a",))
    ]


def test_a_redundant_equation_is_named():
    g0, g1 = (
        np.array([[1, 0, 0], [0, 1, 1], [0, 2, 2]]),
        np.array([[0.5, 0, 0], [1, 0, 0], [2, 0, 0]]),
    )
    solution = gensys(g0, g1, None, None, None)
    assert solution.verdict == Verdict.undecided
    assert "equation 2 and equation 3 repeat" in solution.reason
    assert "y2 and y3 undetermined" in solution.reason


@pytest.mark.parametrize(
    ("root", "verdict"),
    [
        (1, "determinate"),
        (1 + 1e-6, "determinate"),
        (-1, "determinate"),
        (1 + 2e-6, "no_stable_solution"),
    ],
)
def test_unit_roots(root, verdict):
    solution = gensys([[1]], [[root]], None, [1], None)
    assert solution.verdict == verdict
    assert ("unit root" in solution.reason) == (verdict == "determinate")


@pytest.mark.parametrize("seed", range(12))
def test_a_repeated_unit_root_does_not_depend_on_rounding(seed):
    size = 2 + seed % 3
    turn = np.random.default_rng(seed).normal(size=(size, size))
    solution = gensys(
        np.eye(size),
        turn @ (np.eye(size) + np.eye(size, k=1)) @ np.linalg.inv(turn),
        None,
        np.eye(size),
        None,
    )
    assert solution.verdict == Verdict.determinate
    assert all(root.unit for root in solution.diagnosis.roots)


@pytest.mark.parametrize("continuous", [False, True])
def test_moments(continuous):
    g1, variance = (np.diag([-0.5, 0]), 1) if continuous else (np.diag([0.5, 1]), 4 / 3)
    solution = gensys(np.eye(2), g1, [1, 0], np.eye(2), None, continuous)
    moments, path = solution.moments(), solution.simulate(40_000, seed=1)
    assert_allclose(moments.mean, [2, np.nan])
    assert_allclose(moments.covariance.diagonal(), [variance, np.nan])
    assert_allclose([path[:, 0].mean(), path[:, 0].var()], [2, variance], rtol=0.05)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({1: np.eye(3)}, "g1 has shape"),
        ({2: [1, 2, 3]}, "c has shape"),
        ({3: np.ones((3, 1))}, "psi has shape"),
        ({0: [[1, np.inf], [0, 1]]}, "finite"),
        ({4: "x"}, "numbers"),
    ],
)
def test_bad_input(change, message):
    arguments = dict(enumerate([np.eye(2), np.eye(2), None, None, None])) | change
    with pytest.raises(ModelError, match=message):
        gensys(*arguments.values())
