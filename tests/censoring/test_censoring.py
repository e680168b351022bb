import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from hstobit import Tobit
from hstobit.censoring.bounds import Bounds, censor
from hstobit.censoring.likelihood import derivatives, log_cdf, log_probability
from hstobit.censoring.predictive import Normal
from hstobit.censoring.truncated import draw_truncated_normal

INF = math.inf


@given(st.floats(-1e4, 37))
def test_log_cdf_matches_scipy(z):
    assert log_cdf(z) == pytest.approx(special.log_ndtr(z), rel=1e-12)


def test_forty_standard_deviations_out():
    value, table = derivatives([40.0], [INF], [0.0], 1.0)
    assert value == pytest.approx(-804.6084, abs=1e-4)
    assert table[0, 0] == pytest.approx(40.02497, abs=1e-4)
    assert np.isfinite(table).all()


@given(st.floats(-1000, 1000), st.floats(-10, 1))
def test_interval_probability_matches_quadrature(a, log_width):
    b = a + 10**log_width
    nearest = min(max(0.0, a), b)
    reach = 40 / max(1, abs(nearest))  # the density is negligible further from its peak
    ends = max(a - nearest, -reach), min(b - nearest, reach)
    area, _ = integrate.quad(lambda u: math.exp(-u * (nearest + u / 2)), *ends)
    assert log_probability(a, b, 0.0, 1.0) == pytest.approx(
        math.log(area) + stats.norm.logpdf(nearest), abs=1e-6
    )


@pytest.mark.parametrize(
    "row", [(0.7, 0.7), (-INF, 0.3), (-2.0, INF), (-0.5, 1.5), (9.0, 9.5), (1.0, 1.0 + 1e-9)]
)
def test_derivatives_match_finite_differences(row):
    def at(eta, gamma):
        value, table = derivatives([row[0]], [row[1]], [eta], gamma)
        return np.array([value, *table[:, 0]])

    here, h = at(0.4, 1.3), 1e-5
    by_eta, by_gamma = (
        (at(0.4 + h, 1.3) - at(0.4 - h, 1.3)) / (2 * h),
        (at(0.4, 1.3 + h) - at(0.4, 1.3 - h)) / (2 * h),
    )
    np.testing.assert_allclose(
        here[1:], [by_eta[0], by_gamma[0], -by_eta[1], -by_gamma[1], -by_gamma[2]], rtol=1e-5
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("a", "b"),
    [
        (9, INF),
        (38, INF),
        (1000, INF),
        (-1, INF),
        (0, INF),
        (-0.3, 0.9),
        (-1, 3),
        (2, 2.2),
        (2, 3),
        (38, 38.1),
    ],
)
def test_truncated_normal_has_its_distribution(a, b, sign):
    a, b = sorted([sign * float(a), sign * float(b)])
    rng = np.random.default_rng(0)
    draws = np.array([draw_truncated_normal(rng, a, b) for _ in range(2000)])
    assert ((a <= draws) & (draws <= b)).all()
    assert stats.kstest(draws, stats.truncnorm(a, b).cdf).pvalue > 1e-3


@given(st.floats(-1000, 1000))
def test_truncated_normal_on_a_sliver(a):
    assert a <= draw_truncated_normal(np.random.default_rng(0), a, a + 1e-9) <= a + 1e-9


def test_limits_become_bounds():
    lower, upper = censor([0, 1, 4], left=0, right=4)
    assert lower.tolist() == [-INF, 1, 4]
    assert upper.tolist() == [0, 1, INF]


@pytest.mark.parametrize(
    ("y", "limits", "message"),
    [
        ([0, 0, 0], (0, None), "Every row is censored"),
        ([1, np.nan, 2], (0, None), "NaN or infinite at row 1"),
        ([[0, 1], [3, 2]], (0, None), "above the upper at row 1"),
        ([[0, 1], [-INF, INF]], (0, None), "infinite at row 1"),
        ([1, 2], (3, 1), "left=3 must be below right=1"),
    ],
)
def test_bad_responses(y, limits, message):
    with pytest.raises(ValueError, match=message):
        Tobit(*limits).fit(None, y)


@pytest.mark.parametrize("limits", [(0, INF), (-INF, 1), (-0.5, 2), (-INF, INF)])
def test_expected_response_matches_quadrature(limits):
    area, _ = integrate.quad(
        lambda y: np.clip(y, *limits) * stats.norm.pdf(y, 0.3, 1.7), -20, 20, points=[-0.5, 0, 1, 2]
    )
    assert Normal(np.array([[0.3]]), np.array([1.7])).expected(*limits)[0, 0] == pytest.approx(area)
    area, _ = integrate.quad(
        lambda y: np.exp(np.clip(y, *limits)) * stats.norm.pdf(y, 0.3, 1.7),
        -20,
        20,
        points=[-0.5, 0, 1, 2],
    )
    assert Normal(np.array([[0.3]]), np.array([1.7])).log_expected_exponential(*limits)[
        0, 0
    ] == pytest.approx(np.log(area))


@pytest.mark.parametrize("row", [(0.7, 0.7), (-INF, 0.3), (50.0, INF), (-0.5, 1.5), (19.0, 19.5)])
def test_the_two_likelihoods_agree(row):
    own = Normal(np.array([[0.3]]), np.array([2.0])).log_likelihood(Bounds(*np.array(row)[:, None]))
    assert own[0, 0] == pytest.approx(log_probability(*row, 0.15, 0.5))
