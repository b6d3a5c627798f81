import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from solvers import ModelError, blanchard_kahn
from solvers.constant import canonical_form, companion, scalar_solutions, three_period_plans


def test_jones_consumption():
    rate = 1.05
    matrix = [[1 / (0.97 * rate), 0, 0], [-rate, rate, rate], [0, 0, 0]]
    solution = blanchard_kahn(matrix, None, ["A", "eps"], ["c", "A", "eps"])
    assert_allclose(solution.policy, [[0.06491806] * 2], atol=1e-8)


def test_both_routes_agree():
    seen = set()
    for seed in range(120):
        generator = np.random.default_rng(seed)
        size = generator.integers(2, 6)
        fixed = generator.integers(1, size)
        a, b = generator.normal(size=(size, size)) * 0.7, generator.normal(size=(size, size))
        saddle, sims = blanchard_kahn(a, b, range(fixed)), canonical_form(a, b, range(fixed))
        assert saddle.verdict == sims.verdict
        seen.add(saddle.verdict)
        if saddle.verdict == "determinate":
            inputs = np.outer([1, 0], np.eye(size)[0])
            assert_allclose(
                saddle.path(None, inputs, 6), sims.impulse_response(0, 6)[:, :size], atol=1e-6
            )
    assert len(seen) == 3


def test_a_known_future_with_repeated_and_zero_roots():
    a = np.array([[0, 1, 0, 0], [0, 0, 0.3, 0], [0, 0, 2, 1], [0, 0, 0, 2]])
    b, inputs = np.array([[0], [1], [1], [-2]]), np.array([0, 0, 0, 1, 2, 2])
    path = blanchard_kahn(a, b, [0, 1]).path([1, -1], inputs, 80)
    u = np.append(inputs, [2] * 74)[:, None]
    assert_allclose(path[1:], path[:-1] @ a.T + u[:-1] @ b.T, atol=1e-10)
    assert_allclose(path[0, :2], [1, -1])
    assert_allclose(path[-1], np.linalg.solve(np.eye(4) - a, 2 * b[:, 0]))


def test_the_rank_condition():
    solution = blanchard_kahn(np.diag([2, 0.5]), [1, 0], "k", ["k", "x"])
    assert (solution.verdict, solution.rank_condition, solution.policy) == (
        "no_stable_solution",
        False,
        None,
    )
    with pytest.raises(ModelError, match="Did you mean 'capital'"):
        blanchard_kahn(np.eye(2), None, ["captial"], ["capital", "x"])


def test_companion_form():
    assert_allclose(np.sort(np.linalg.eigvals(companion([6, -11, 6]))), [1, 2, 3])


@pytest.mark.parametrize("root", [0.8, 1.25])
def test_scalar_solutions(root):
    found = scalar_solutions(root, 0.5, 30)
    for path in (found.forward, found.backward, found.forward + found.bubble):
        assert_allclose(path[1:], root * path[:-1] + found.forcing[:-1], atol=1e-12)
    assert found.verdict == ("determinate" if root > 1 else "indeterminate")
    assert scalar_solutions(0.4, 0.5).forward is None


@pytest.mark.parametrize("gamma", [0, 1.5])
def test_three_period_plans(gamma):
    def loss(x):
        return (
            x[0] ** 2
            + (1 - gamma * x[1]) ** 2
            + 0.9 * (x[1] ** 2 + (1 - x[0]) ** 2)
            + 0.81 * (1 - x[0] - x[1]) ** 2
        )

    def later(first):
        return minimize(lambda x: x[0] ** 2 + 0.9 * (1 - first - x[0]) ** 2, 0, tol=1e-12).x[0]

    plans = three_period_plans(gamma, 0.9)
    assert_allclose(plans.committed.efforts, minimize(loss, [0, 0]).x, atol=1e-5)
    assert plans.reoptimised.efforts[1] == pytest.approx(
        later(plans.committed.efforts[0]), abs=1e-5
    )
    assert plans.consistent.loss == pytest.approx(
        min(loss([x, later(x)]) for x in np.linspace(-0.2, 0.8, 101)), abs=1e-3
    )
    assert (abs(plans.committed.efforts[1] - plans.reoptimised.efforts[1]) > 1e-9) == bool(gamma)
