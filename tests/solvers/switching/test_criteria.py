import numpy as np
import pytest

from solvers import ModelError, Verdict, determinacy, lyapunov_spectrum
from solvers.switching import mean_square_radius, running_exponents, second_moments
from solvers.switching.bounds import first_moment_bounds
from solvers.switching.criteria import CRITERIA
from tests.examples import (
    COIN,
    NEUSSER,
    chain,
    fwz,
    new_keynesian,
    random_switching,
    second_moment_radius,
    simulated_top_exponent,
)

TAYLOR, PEG = new_keynesian(2, **NEUSSER), new_keynesian(0, **NEUSSER)


@pytest.mark.parametrize(
    ("alpha_2", "p11", "margins"),
    [
        (2.5, 0.75, (0.1156, 0.0738, 0.016079, 0.179663)),
        (1.05, 0.75, (0.0271, -0.0018, -0.023571, -0.001768)),
        (1.05, 0.90, (-0.0047, -0.0506, -0.071843, -0.050566)),
        (1.16, 0.75, (0.0592, 0.0386, -0.001100, 0.081892)),
    ],
)
def test_fwz_table(alpha_2, p11, margins):
    for criterion, expected, digits in zip(
        CRITERIA, margins, (1e-4, 1e-4, 1e-6, 1e-6), strict=True
    ):
        result = determinacy(*fwz(alpha_2, p11), criterion)
        assert result.margin == pytest.approx(expected, abs=digits)
        assert result.verdict == ("determinate" if expected > 0 else "indeterminate")


@pytest.mark.parametrize(
    ("matrices", "top"),
    [
        ([[[0, 1], [1, 1]], [[0, 1], [1, -1]]], np.log(1.1319882487943)),
        ([[[2, 1], [1, 1]], [[3, 1], [2, 1]]], 1.143311035103),
    ],
)
def test_known_exponents_lie_within_the_error(matrices, top):
    spectrum = lyapunov_spectrum(matrices, COIN)
    assert (np.abs(spectrum.exponents - [top, -top]) <= spectrum.error).all()
    assert spectrum.error.max() < 2e-4


@pytest.mark.parametrize(
    ("p11", "phi"), [(0.1, 3.546), (0.5, 2.449), (0.75, 1.473), (0.9, 1.179), (0.99, 1.019)]
)
def test_zero_line_of_neussers_figure_3(p11, phi):
    below, above = (
        determinacy([new_keynesian(phi + step, **NEUSSER), PEG], chain(p11, 0.5), "lyapunov").margin
        for step in (-0.003, 0.003)
    )
    assert below < 0 < above


def test_errors_cover_the_exact_second_moment():
    """The transfer operator does not know that q = 2 is special, so the closed form tests it."""
    covered = 0
    for seed in range(100):
        matrices, transition = random_switching(seed, regimes=2 + seed % 3)
        exact = -np.log(second_moment_radius(np.linalg.inv(matrices), transition)) / 2
        result = determinacy(matrices, transition, "moment", q=2)
        assert determinacy(matrices, transition, "mean_square").margin == pytest.approx(
            exact, abs=1e-9
        )
        assert abs(result.margin - exact) < 1e-4
        covered += abs(result.margin - exact) <= result.error
    assert covered >= 97


@pytest.mark.long
def test_errors_of_both_lyapunov_methods_cover_their_difference():
    """A 2×2 system hidden in a 3×3 one is solved by QR, and alone by the transfer operator."""
    covered = 0
    for seed in range(30):
        matrices, transition = random_switching(seed, regimes=2 + seed % 2)
        larger = np.pad(matrices, ((0, 0), (0, 1), (0, 1))) + np.diag([0, 0, 1e-3])
        turn = np.linalg.qr(random_switching(seed, 3)[0][0])[0]
        larger = turn @ larger @ turn.T
        small, large = (
            lyapunov_spectrum(matrices, transition),
            lyapunov_spectrum(larger, transition),
        )
        assert large.error.max() < 0.01
        covered += (
            np.abs(small.exponents - large.exponents[:2]) <= small.error + large.error[:2]
        ).all()
    assert covered >= 28


@pytest.mark.long
def test_qr_errors_cover_exponents_known_in_closed_form():
    for seed in range(10):
        matrices, transition = random_switching(seed, 4, 3)
        sizes = np.random.default_rng(seed).uniform(1, 2, (3, 4, 1)) * [[8], [4], [2], [1]]
        triangular = np.triu(matrices, 1) + sizes * np.eye(4)
        turn = np.linalg.qr(matrices[0])[0] if seed else np.eye(4)
        shares = np.linalg.matrix_power(transition, 4096)[0]
        exact = np.sort(shares @ np.log(np.abs(triangular.diagonal(0, 1, 2))))[::-1]
        spectrum = lyapunov_spectrum(turn @ triangular @ turn.T, transition)
        assert (np.abs(spectrum.exponents - exact) <= spectrum.error + 1e-12).all()


def test_time_order_matters_with_three_regimes():
    matrices = random_switching(4, regimes=3)[0]
    mostly_cyclic = 0.9 * np.roll(np.eye(3), 1, axis=1) + 0.1 / 3
    top, error = simulated_top_exponent(matrices, mostly_cyclic)
    spectrum = lyapunov_spectrum(matrices, mostly_cyclic)
    assert abs(spectrum.exponents[0] - top) < 4 * error
    assert determinacy(matrices, mostly_cyclic, "lyapunov").margin == pytest.approx(
        spectrum.exponents[1], abs=3e-4
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_criteria_are_nested(seed):
    system = random_switching(seed, size=1 + seed % 3, regimes=2 + seed % 2)
    lyapunov, bounded, mean_square, taylor = (determinacy(*system, name) for name in CRITERIA)
    assert mean_square.margin <= bounded.margin + bounded.error + 1e-9
    assert bounded.margin - bounded.error <= lyapunov.margin + lyapunov.error + 1e-9
    assert bounded.margin - bounded.error <= taylor.margin + 1e-9


def test_the_margin_falls_as_q_rises():
    margins = [determinacy(*fwz(2.5, 0.75), "moment", q).margin for q in (0, 0.05, 0.5, 1, 1.5, 2)]
    assert (np.diff(margins) < 0).all()


def test_bounds_enclose_the_bounded_margin():
    for seed in range(20):
        matrices, transition = random_switching(seed)
        low, high = first_moment_bounds(np.linalg.inv(matrices), transition, 1024)
        assert low - 1e-4 <= -determinacy(matrices, transition, "bounded").margin <= high + 1e-4
        assert high - low < 0.4


def test_a_margin_within_its_error_is_undecided():
    matrices, transition = random_switching(1, size=3)
    for criterion in ("bounded", "lyapunov"):
        edge = matrices * np.exp(-determinacy(matrices, transition, criterion).margin)
        result = determinacy(edge, transition, criterion)
        assert result.verdict == Verdict.undecided
        assert "cannot be told from zero" in result.reason


@pytest.mark.parametrize("size", [1, 2, 5])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_one_regime_gives_the_smallest_root(size, criterion):
    matrix = random_switching(size, size)[0][0]
    smallest = np.log(np.abs(np.linalg.eigvals(matrix)).min())
    assert determinacy([matrix], [[1]], criterion).margin == pytest.approx(smallest, abs=1e-9)


def test_certain_transitions():
    absorbed = determinacy([TAYLOR, PEG], chain(1, 0.5), "lyapunov")
    assert absorbed.margin == pytest.approx(np.log(np.abs(np.linalg.eigvals(TAYLOR)).min()))
    alternating = determinacy([TAYLOR, PEG], chain(0, 0), "bounded")
    assert alternating.margin == pytest.approx(
        np.log(np.abs(np.linalg.eigvals(PEG @ TAYLOR)).min()) / 2
    )
    passing = determinacy([TAYLOR, PEG], chain(1, 0.5), "bounded")
    assert passing.margin == pytest.approx(np.log(0.422073 / 0.5), abs=1e-5)
    apart = determinacy([TAYLOR, PEG], np.eye(2), "lyapunov")
    assert apart.margin == pytest.approx(-0.862577, abs=1e-6)
    assert "first regime" in apart.reason
    with pytest.raises(ModelError, match="depend on where it starts"):
        lyapunov_spectrum([TAYLOR, PEG], np.eye(2))


def test_commuting_matrices_are_exact():
    spectrum = lyapunov_spectrum([np.diag([2, 0.5]), np.diag([0.5, 2])], COIN)
    np.testing.assert_allclose(spectrum.exponents, 0, atol=1e-12)


def test_singular_matrices():
    matrices = [[[0, 2], [0, 0.5]], [[0.5, 0], [2, 0]]]
    top, bottom = lyapunov_spectrum(matrices, COIN).exponents
    assert top == pytest.approx(0, abs=5e-3)  # each period halves or doubles, with equal odds
    assert bottom == -np.inf
    for criterion in CRITERIA:
        assert determinacy(matrices, COIN, criterion).verdict == Verdict.indeterminate


@pytest.mark.parametrize(("p11", "radius"), [(0.8, 1.306647), (0.9, 0.988378)])
def test_fwz_system_12(p11, radius):
    matrices, transition = [[[0, 2], [0, 0.5]], [[0.5, 0], [2, 0]]], chain(p11, 0.6)
    assert mean_square_radius(matrices, transition) == pytest.approx(radius, abs=1e-6)
    moments = second_moments(matrices, transition, [1, 1], 200)
    assert moments[-1] / moments[-2] == pytest.approx(radius, abs=1e-6)


def test_large_models_use_the_same_mean_square_radius():
    matrices, transition = random_switching(0, size=19)
    expected = -np.log(second_moment_radius(np.linalg.inv(matrices), transition)) / 2
    assert determinacy(matrices, transition, "mean_square").margin == pytest.approx(
        expected, abs=1e-8
    )


def test_the_running_estimate_closes_in():
    running = running_exponents(*fwz(2.5, 0.75))
    assert (
        abs(running.exponents[-1, 1] - 0.1156) < 1.5 * running.error[-1, 1] < running.error[10, 1]
    )


@pytest.mark.parametrize(
    ("matrices", "transition", "criterion", "message"),
    [
        ([[[np.nan, 0], [0, 1]], PEG], COIN, "lyapunov", r"matrices\[0\]\[0\]\[0\] is nan"),
        ([[[1, 2, 3], [4, 5, 6]]], [[1]], "lyapunov", "square"),
        ([TAYLOR, [[1]]], COIN, "lyapunov", "equal length"),
        ([], [[1]], "lyapunov", "empty"),
        ([TAYLOR, PEG], [[0.5, 0.6], [0.5, 0.5]], "lyapunov", "sums to 1.1"),
        ([TAYLOR, PEG], [[1.5, -0.5], [0.5, 0.5]], "lyapunov", "between 0 and 1"),
        ([TAYLOR, PEG], [[1]], "lyapunov", "2 regimes"),
        ([TAYLOR, PEG], COIN, "meansquare", "Did you mean 'mean_square'"),
        ([TAYLOR, PEG], COIN, "moment", "q is None"),
    ],
)
def test_bad_input(matrices, transition, criterion, message):
    with pytest.raises(ModelError, match=message):
        determinacy(matrices, transition, criterion)
