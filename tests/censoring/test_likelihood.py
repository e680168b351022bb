"""The compiled normal likelihood and its derivatives, against SciPy and finite differences."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from hstobit.censoring.likelihood import derivatives, log_cdf, log_probability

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
    peak = min(max(0.0, a), b)
    reach = 40 / max(1, abs(peak))  # the density is negligible further from its peak
    ends = max(a - peak, -reach), min(b - peak, reach)
    area, _ = integrate.quad(lambda u: math.exp(-u * (peak + u / 2)), *ends)
    expected = math.log(area) + stats.norm.logpdf(peak)
    assert log_probability(a, b, 0.0, 1.0) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "row", [(0.7, 0.7), (-INF, 0.3), (-2.0, INF), (-0.5, 1.5), (9.0, 9.5), (1.0, 1.0 + 1e-9)]
)
def test_derivatives_match_finite_differences(row):
    def evaluate(eta, gamma):
        value, table = derivatives([row[0]], [row[1]], [eta], gamma)
        return np.array([value, *table[:, 0]])

    eta, gamma, h = 0.4, 1.3, 1e-5
    by_eta = (evaluate(eta + h, gamma) - evaluate(eta - h, gamma)) / (2 * h)
    by_gamma = (evaluate(eta, gamma + h) - evaluate(eta, gamma - h)) / (2 * h)
    expected = [by_eta[0], by_gamma[0], -by_eta[1], -by_gamma[1], -by_gamma[2]]
    np.testing.assert_allclose(evaluate(eta, gamma)[1:], expected, rtol=1e-5)
