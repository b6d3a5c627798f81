"""Small files that are easy to get silently wrong. The numbers are Dynare 5.3's."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import ModelError, load_model

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text())
WARNINGS = {
    "drift": "a unit root drifts, by equation 1",
    "kink-at-steady-state": "kink in equation 4",
    "parameter-after-check": "'phi' changes on line 12, between check and stoch_simul",
    "parameter-after-matlab": "'phi' follows MATLAB code",
    "qz-criterium": "Roots up to 1.01 count as stable",
    "steady-not-unique": "one of a continuum",
}


def solved(name):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return load_model(CASES / f"{name}.mod").solve()


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "refused" in case])
def test_a_steady_state_at_infinity_is_none(name):
    with pytest.raises(ModelError, match="No steady state"):
        solved(name)


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "refused" not in case])
def test_answers_and_warnings(name):
    solution, case = solved(name), EXPECTED[name]
    assert solution.verdict == case.get("verdict", solution.verdict)
    if "moduli" in case:
        moduli = np.abs(solution.eigenvalues)
        assert_allclose(moduli[(moduli > 0.2) & (moduli < 5)], case["moduli"], rtol=1e-5)
    for shock, paths in case.get("irf", {}).items():
        response = solution.impulse_response(shock, 8)
        assert_allclose([response[name] for name in paths], list(paths.values()), 1e-4, 1e-10)
    if "covariance" in case:
        assert_allclose(solution.covariance, case["covariance"])
    words = " ".join([solution.reason, *solution.hints])
    assert all(phrase in words for phrase in case.get("says", ()))
    assert not any(phrase in words for phrase in case.get("never_says", ()))
    assert [WARNINGS[name] in warning for warning in solution.warnings] == [True] * (
        name in WARNINGS
    )
