"""A fit's predictions, and the limits at which it censors them."""

import numpy as np
import pytest
from scipy import stats

from hstobit import HorseshoeTobit, Tobit
from hstobit.censoring.bounds import censor
from tests.estimators.helpers import SHORT, ignore_expected_warnings


@ignore_expected_warnings
def test_predictions_match_simulation_from_the_posterior(regression):
    X, latent = regression
    fit = HorseshoeTobit(right=3, **SHORT).fit(X[:25], np.clip(latent[:25], 0, 3))
    new = X[100:106]
    rng = np.random.default_rng(0)
    means = fit.draws_["beta"] @ new.T + fit.draws_["intercept"][..., None]
    uncensored = rng.normal(means, fit.draws_["sigma"][..., None], (400, *means.shape))
    simulated = np.clip(uncensored, 0, 3).reshape(-1, 6)
    np.testing.assert_allclose(fit.predict(new), simulated.mean(axis=0), atol=0.01)
    np.testing.assert_allclose(
        fit.predict_censored(new), np.isin(simulated, [0, 3]).mean(axis=0), atol=0.005
    )
    np.testing.assert_allclose(
        fit.predict_interval(new, 0.8), np.quantile(simulated, [0.1, 0.9], axis=0).T, atol=0.03
    )
    np.testing.assert_allclose(fit.predict(new, "latent"), means.mean(axis=(0, 1)))
    np.testing.assert_allclose(fit.predict(new, "median"), np.clip(means.mean(axis=(0, 1)), 0, 3))


def test_a_trace_value_among_bounds_leaves_the_limit(regression):
    X, latent = regression
    bounds = np.column_stack(censor(latent, 1.0))
    bounds[np.argmin(np.abs(latent - 0.9))] = 0.9
    assert Tobit().fit(X, bounds).limits_ == (1.0, np.inf)


def test_each_row_keeps_its_own_limit(regression):
    X, latent = regression
    left = np.resize([-1.0, 0.0, 1.5], len(X))
    model = Tobit(left=left).fit(X, np.maximum(latent, left))
    exact = stats.norm.cdf(left, model.predict(X, "latent"), model.sigma_)
    np.testing.assert_allclose(model.predict_censored(X), exact)
    np.testing.assert_allclose(model.predict_censored(X[:9], limits=(left[:9], None)), exact[:9])
    with pytest.warns(UserWarning, match="different limits"):
        model.predict(X[:9])
