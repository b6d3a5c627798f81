import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import ModelError, determinacy, gensys, load_model, solve_switching
from tests.examples import chain, random_switching


def smoothing(*responses):
    current = np.array([[[1, -0.132, 0], [0, 1, 1], [-0.3 * phi, 0, 1]] for phi in responses])
    lead, lag = np.array([[0.99, 0, 0], [1, 1, 0], [0, 0, 0]]), np.diag([0, 0, 0.7])
    return np.linalg.inv(current) @ lead, np.linalg.inv(current) @ lag, chain(0.85, 0.95)


def fiscal(alphas, thetas):
    inverse = np.linalg.inv([[[alpha, 0], [1 / 0.99 - alpha, 1]] for alpha in alphas])
    return (
        inverse @ np.diag([1, 0]),
        inverse @ [np.diag([0, theta]) for theta in thetas],
        chain(0.95, 0.9),
    )


CASES = [
    (([1 / 0.95, 1 / 1.5], [0, 0], chain(0.8, 0.9)), 0, 0.905895, "fisher", {}),
    (smoothing(0.9, 1.5), 0.28386, 0.95393, "interest_smoothing", {}),
    (smoothing(0.8, 1.5), 0.28952, 1.00818, "interest_smoothing", {"phi_1": 0.8}),
    (fiscal((1.5, 0.8), (0.8, 1.1)), 0.73497, 0.91176, "monetary_fiscal", {}),
    (
        fiscal((1.5, 0.95), (0.95, 1.01)),
        0.96206,
        1.00148,
        "monetary_fiscal",
        {"alpha_2": 0.95, "theta_1": 0.95, "theta_2": 1.01},
    ),
]


@pytest.mark.parametrize(
    ("system", "solution_radius", "sunspot_radius", "name", "parameters"), CASES
)
def test_chos_cases(system, solution_radius, sunspot_radius, name, parameters):
    solved, from_file = solve_switching(*system), load_model(name).solve(parameters)
    assert_allclose(
        [solved.solution_radius, solved.sunspot_radius],
        [solution_radius, sunspot_radius],
        atol=6e-6,
    )
    assert (
        solved.verdict
        == from_file.verdict
        == ("determinate" if sunspot_radius < 1 else "indeterminate")
    )
    assert from_file.margin == pytest.approx(-np.log(sunspot_radius) / 2, abs=6e-6)


def test_the_solution_and_its_loadings_solve_the_model():
    lead, lag, transition = fiscal((1.5, 0.8), (0.8, 1.1))
    shocks = np.random.default_rng(0).normal(size=(2, 2, 3))
    solved = solve_switching(lead, lag, transition, shocks)
    expected = lead @ np.tensordot(transition, solved.dynamics, 1)
    assert_allclose(solved.dynamics, expected @ solved.dynamics + lag, atol=1e-10)
    assert_allclose(solved.impact, expected @ solved.impact + shocks, atol=1e-10)


def test_one_regime_agrees_with_gensys():
    seen = set()
    for seed in range(150):
        size = 1 + seed % 3
        lead, lag = np.random.default_rng(seed).normal(size=(2, size, size)) * 0.7
        one, zero = np.eye(size), np.zeros((size, size))
        sims = gensys(
            np.block([[one, -lead], [one, zero]]),
            np.block([[lag, zero], [zero, one]]),
            None,
            np.vstack([one, zero]),
            np.vstack([zero, one]),
        )
        solved = solve_switching([lead], [lag], [[1]])
        assert solved.verdict == sims.verdict
        seen.add(sims.verdict)
        if sims.verdict == "determinate":
            assert_allclose(solved.impact[0], sims.impact[:size], atol=1e-7)
            assert_allclose(solved.dynamics[0], sims.impact[:size] @ lag, atol=1e-7)
        if sims.verdict == "no_stable_solution":
            assert solved.dynamics is None
    assert len(seen) == 3


@pytest.mark.parametrize("seed", range(12))
def test_no_lags_agrees_with_mean_square(seed):
    matrices, transition = random_switching(seed, size=1 + seed % 3, regimes=3)
    solved, forward = (
        solve_switching(np.linalg.inv(2 * matrices), 0 * matrices, transition),
        determinacy(2 * matrices, transition),
    )
    assert solved.verdict == forward.verdict
    assert solved.sunspot_radius == pytest.approx(np.exp(-2 * forward.margin))


def test_the_other_verdicts():
    assert solve_switching(*fiscal((1.5, 1.4), (1.2, 1.1))).verdict == "no_stable_solution"
    unsolved = solve_switching([0.9, 0.8], [2, 3], chain(0.9, 0.9))
    assert (unsolved.verdict, unsolved.dynamics) == ("no_stable_solution", None)
    assert "even one that depends on the history" in unsolved.reason
    with pytest.raises(ModelError, match="must match"):
        solve_switching([np.eye(2)], [np.eye(3)], [[1]])
