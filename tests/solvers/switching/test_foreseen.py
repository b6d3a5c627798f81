"""Neusser's criterion for models with lags."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import load_model, lyapunov_spectrum, parse_model

CHAIN = "// saddlepath: transition [0.9, 0.1; 0.3, 0.7]\n"
SHARES = np.array([0.75, 0.25])


def model(variables, equations, a, b=(0.5, 0.5)):
    switches = "".join(
        f"// saddlepath: switch {name} = {v[0]}, {v[1]}\n" for name, v in (("a", a), ("b", b))
    )
    return parse_model(
        f"var {variables}; varexo e; parameters a b; a = 1; b = 1;"
        f" model; {equations} end;\n{switches}{CHAIN}"
    )


@pytest.mark.parametrize(
    ("name", "exponents"),
    [("interest_smoothing", [0.1722, 0.1257, -0.6445]), ("monetary_fiscal", [0.1959, -0.1170])],
)
def test_the_gallery_s_exponents(name, exponents):
    solution = load_model(name).solve(criterion="lyapunov")
    assert solution.verdict == "determinate" and "rank condition holds" in solution.reason
    assert_allclose(solution.exponents.exponents, exponents, atol=1.5e-3)
    assert (
        abs(solution.margin - exponents[-2]) <= solution.error + 1e-4 and 0 < solution.error < 2e-3
    )


def test_a_map_agrees_with_the_spectrum_of_the_matrices():
    gallery, values = load_model("interest_smoothing"), [0.1, 0.5, 1.2]
    grid = gallery.sweep(("phi_1", values), ("p11", [0.97]), "lyapunov")
    for k, value in enumerate(values):
        point = {"phi_1": value, "p11": 0.97}
        spectrum = lyapunov_spectrum(gallery.matrices(point), gallery.transition(point))
        assert (
            abs(grid.margin[0, k] - spectrum.exponents[1]) <= grid.error[0, k] + spectrum.error[1]
        )
    assert set(grid.verdict[0]) == {"determinate", "indeterminate"}


@pytest.mark.parametrize(
    ("a", "b", "link", "verdict", "words"),
    [
        ((2, 0.5), (0.5, 1.5), 1, "determinate", "1 negative Lyapunov exponent for 1"),
        ((0.5, 2), (0.5, 1.5), 1, "indeterminate", "Too many"),
        ((2, 0.5), (1.5, 0.5), 1, "no_stable_solution", "Too few"),
        ((0.5, 2), (1.5, 0.5), 1, "determinate", "rank condition holds"),
        ((0.5, 2), (1.5, 0.5), 0, "no_stable_solution", "rank condition fails"),
    ],
)
def test_the_count_and_the_rank_condition(a, b, link, verdict, words):
    """The exponents are the mean logarithms of a and b. q keeps the debt in the core."""
    equations = f"a*p = p(+1) + e; d = b*d(-1) + {link}*p + 1e-4*q; q = 0.1*q(+1) + d;"
    solution = model("p d q", equations, a, b).solve(criterion="lyapunov")
    assert solution.verdict == verdict and words in solution.reason
    assert_allclose(
        solution.exponents.exponents[1:], np.sort(np.log([a, b]) @ SHARES)[::-1], atol=3e-3
    )


def test_a_singular_lead_has_an_infinite_exponent():
    equations = "p + r = (p(+1) + r(+1))/a + e; r = b*r(-1) + 0.1*p;"
    solution = model("p r", equations, (2, 0.9)).solve(criterion="lyapunov")
    assert solution.verdict == "determinate" and solution.exponents.exponents[0] == np.inf
    assert solution.margin == pytest.approx(np.log([2, 0.9]) @ SHARES, abs=2e-3)


@pytest.mark.parametrize("criterion", ["mean_square", "lyapunov", "bounded", "long_run_taylor"])
@pytest.mark.parametrize("a", [(2, 0.9), (0.9, 0.7)])
def test_a_price_level_that_nothing_depends_on_changes_no_margin(criterion, a):
    plain = model("p", "a*p = p(+1) + e;", a)
    longer = model("p level", "a*p = p(+1) + e; level = level(-1) + p;", a)
    assert longer.solve(criterion=criterion).margin == pytest.approx(
        plain.solve(criterion=criterion).margin
    )
