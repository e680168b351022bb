"""A normal latent response's predictions, against quadrature and the compiled likelihood."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.likelihood import log_probability
from hstobit.censoring.predictive import Normal

INF = math.inf


@pytest.mark.parametrize("limits", [(0, INF), (-INF, 1), (-0.5, 2), (-INF, INF)])
def test_expected_response_matches_quadrature(limits):
    def mean_by_quadrature(function):
        def integrand(y):
            return function(np.clip(y, *limits)) * stats.norm.pdf(y, 0.3, 1.7)

        area, _ = integrate.quad(integrand, -20, 20, points=[-0.5, 0, 1, 2])
        return area

    latent = Normal(np.array([[0.3]]), np.array([1.7]))
    assert latent.expected_response(*limits)[0, 0] == pytest.approx(mean_by_quadrature(lambda y: y))
    log_mean = latent.log_expected_exponential(*limits)[0, 0]
    assert log_mean == pytest.approx(np.log(mean_by_quadrature(np.exp)))


@pytest.mark.parametrize("row", [(0.7, 0.7), (-INF, 0.3), (50.0, INF), (-0.5, 1.5), (19.0, 19.5)])
def test_the_two_likelihoods_agree(row):
    latent = Normal(np.array([[0.3]]), np.array([2.0]))
    log_likelihood = latent.log_likelihood(Bounds(*np.array(row)[:, None]))
    assert log_likelihood[0, 0] == pytest.approx(log_probability(*row, 0.15, 0.5))
