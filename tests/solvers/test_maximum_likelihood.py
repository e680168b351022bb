"""Maximum likelihood, against its optimality conditions and least squares."""

import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.solvers.maximum_likelihood import maximum_likelihood
from tests.conformance.cases import censor_by_kind
from tests.solvers.oracle import kkt_violation


@pytest.mark.parametrize("kind", ["left", "right", "interval", "per_row"])
def test_maximum_likelihood_is_stationary(regression, kind):
    X, latent = regression
    bounds = censor_by_kind(latent, kind)
    assert kkt_violation(X, bounds, maximum_likelihood(X, bounds)[:3], 0.0) < 1e-6


@pytest.mark.parametrize("intercept", [True, False])
def test_maximum_likelihood_without_censoring_is_least_squares(regression, intercept):
    X, y = regression
    design = np.column_stack([np.full(len(X), float(intercept)), X])
    expected = np.linalg.lstsq(design, y)[0]
    best = maximum_likelihood(X, censor(y), intercept)
    np.testing.assert_allclose([best.intercept, *best.coef], expected, atol=1e-8)
    assert best.sigma == pytest.approx(np.sqrt(np.mean((y - design @ expected) ** 2)))
    np.testing.assert_allclose(
        best.covariance[:-1, :-1], best.sigma**2 * np.linalg.pinv(design.T @ design), atol=1e-8
    )
