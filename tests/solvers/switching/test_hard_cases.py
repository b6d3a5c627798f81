"""Repeated roots, complex multipliers and nearly triangular products."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import determinacy, gensys, load_model, lyapunov_spectrum, parse_model
from solvers.constant import companion
from solvers.switching import mean_square_radius
from solvers.switching.cells import Cells
from solvers.switching.growth import MAP, SCREEN, moment_growth
from solvers.switching.periodic_lags import floquet_margins, pattern_margins
from solvers.switching.radii import second_moment_radius
from tests.examples import chain

SCALAR = """var x; varexo e; parameters a b; b = 0.3; model; x = a*x(+1) + b*x(-1) + e; end;
// saddlepath: switch a = 2, 2.2
// saddlepath: pattern 12"""
NEARLY_DIAGONAL = np.array([[[-0.732, 1e-7], [-7e-8, 1.653]], [[-1.036, 5e-8], [8e-8, 0.683]]])


def repeated(root, count):
    return companion(-np.poly([root] * count)[1:])


@pytest.mark.parametrize("criterion", ["mean_square", "long_run_taylor"])
@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("root", [1.0005, 0.9995, 1, -1.0005])
def test_a_repeated_root_in_both_regimes(root, count, criterion):
    result = determinacy([repeated(root, count)] * 2, chain(0.9, 0.9), criterion)
    assert result.margin == pytest.approx(np.log(abs(root)), abs=1e-8)
    assert result.verdict == ("determinate" if abs(root) > 1 else "indeterminate")


@pytest.mark.parametrize("count", [2, 3])
def test_a_repeated_root_that_switches(count):
    scales, transition = np.array([0.999, 0.9995]), chain(0.9, 0.8)
    exact = np.abs(np.linalg.eigvals(scales[:, None] ** 2 * transition)).max()
    found = mean_square_radius(scales[:, None, None] * repeated(1, count), transition)
    assert found == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(("b", "verdict"), [(0.3, "indeterminate"), (3, "no_stable_solution")])
@pytest.mark.parametrize("pattern", ["12", "1121", "12" * 150])
def test_complex_multipliers_are_decided(b, verdict, pattern):
    solution = parse_model(SCALAR).solve({"b": b}, pattern=pattern)
    # The two multipliers are conjugate, so each has half of the determinant's growth.
    rate = np.mean([np.log(b / {"1": 2, "2": 2.2}[regime]) for regime in pattern]) / 2
    assert (solution.verdict, solution.margin) == (verdict, pytest.approx(-abs(rate)))
    assert_allclose(solution.radii, [np.exp(2 * rate), np.exp(-2 * rate)])


def stacked_verdict(cores, order, lagged):
    """A whole cycle as one period of a constant model, solved by gensys."""
    size, periods = cores.shape[1], len(order)
    width = size * periods
    lead, current, lag = np.zeros((3, width, width))
    for t, regime in enumerate(order):
        now, later, before = np.hsplit(cores[regime], [size, 2 * size])
        rows, following, previous = (k % periods * size for k in (t, t + 1, t - 1))
        here = slice(rows, rows + size)
        current[here, here] += now
        (lead if t + 1 == periods else current)[here, following : following + size] += later
        (lag if t == 0 else current)[here, previous : previous + lagged] += before
    identity, zero = np.eye(width), np.zeros((width, width))
    g0, g1 = (
        np.block([[current, lead], [identity, zero]]),
        np.block([[-lag, zero], [zero, identity]]),
    )
    return gensys(g0, g1, None, np.vstack([identity, zero]), np.vstack([zero, identity])).verdict


@pytest.mark.parametrize("seed", range(120))
def test_floquet_decides_every_pattern(seed):
    generator = np.random.default_rng(seed)
    size = generator.integers(1, 5)
    lagged, order = (
        generator.integers(1, size + 1),
        generator.integers(0, 2, generator.integers(2, 6)),
    )
    cores = generator.normal(size=(2, size, 2 * size + lagged))
    cores[:, :, :size] += generator.uniform(0, 3) * np.eye(size)
    cores[:, : generator.integers(size), size : 2 * size] = 0  # a singular lead
    cores[generator.integers(2), generator.integers(size), 2 * size :] *= seed % 3 > 0
    uniqueness, existence = floquet_margins(cores, np.arange(size), order)
    verdict = "determinate" if uniqueness > 0 else "indeterminate"
    assert ("no_stable_solution" if existence < 0 else verdict) == stacked_verdict(
        cores, order, lagged
    )
    quick = np.ravel(pattern_margins(cores[None], np.arange(size), order))
    assert_allclose(quick.clip(-5, 5), np.clip([uniqueness, existence], -5, 5), atol=1e-6)


def test_floquet_checks_the_rank_condition():
    """An explosive state and an indeterminate jump: the count is right."""
    core = np.array([[1.0, 0, 0, 0, -2], [0, 0.5, 0, -1, 0]])
    assert floquet_margins(np.array([core, core]), np.array([1]), np.arange(2))[1] == pytest.approx(
        -np.log(2)
    )


def test_no_cell_of_a_pattern_s_map_is_undecided():
    axes = ("alpha_1", np.linspace(0.05, 2, 12)), ("theta_2", np.linspace(0.5, 1.5, 12))
    assert "undecided" not in load_model("monetary_fiscal").sweep(*axes, pattern="MFF").verdict


def test_the_error_covers_a_nearly_diagonal_product():
    transition = chain(0.9994, 0.99925)
    result = determinacy(np.linalg.inv(NEARLY_DIAGONAL), transition, "lyapunov")
    assert abs(result.margin + 0.283894) <= result.error < 3e-3
    spectrum = lyapunov_spectrum(NEARLY_DIAGONAL.swapaxes(1, 2), transition)
    assert abs(spectrum.exponents[0] - 0.283894) <= spectrum.error[0]


@pytest.mark.parametrize("effort", [SCREEN, MAP])
@pytest.mark.parametrize("seed", range(8))
def test_the_error_covers_narrow_escapes_in_any_basis(seed, effort):
    """With long spells, each grows at its larger root and each change costs log(1 / coupling)."""
    generator = np.random.default_rng(seed)
    coupling, leave = 10 ** generator.uniform(-11, -5), generator.uniform(2e-4, 6e-4)
    turn = np.array([[1, -coupling], [coupling, 1]])
    matrices = np.array([np.diag([0.6, 1.7]), turn @ np.diag([1.5, 0.5]) @ turn.T])
    basis = np.eye(2) + generator.normal(size=(2, 2)) / 3
    cells = Cells.single(basis @ matrices @ np.linalg.inv(basis), chain(1 - leave, 1 - leave))
    (growth,), (error,) = moment_growth(cells, 0, effort)
    assert abs(growth - np.log(1.7 * 1.5) / 2 - leave * np.log(coupling)) <= error + 1e-4


@pytest.mark.parametrize("size", [2, 20])
def test_second_moments_that_overflow_give_no_finite_radius(size, capfd):
    first, even = np.full((size, size), 1e200), np.full((2, 2), 0.5)
    for matrices in ([first, first], [first, 2 * first]):
        with np.errstate(all="ignore"):
            assert not np.isfinite(second_moment_radius(Cells.single(np.array(matrices), even)))
    assert capfd.readouterr().out == ""
