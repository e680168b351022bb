"""What AdaptiveTobit adds to the other samplers. tests/conformance proves its draws right."""

import warnings

import numpy as np
import pytest

from hstobit import AdaptiveTobit, HorseshoeTobit

SETTINGS = {"n_draws": 500, "n_warmup": 400, "n_chains": 2, "random_state": 0}


def fit_without_warnings(model, X, y):
    """Fit the model, and fail on any warning."""
    with warnings.catch_warnings(action="error"):
        return model.fit(X, y)


@pytest.mark.parametrize(
    "beta", [np.repeat([1.0, 0], [4, 96]), np.full(100, 0.2)], ids=["sparse", "dense"]
)
def test_it_has_less_error_than_the_horseshoe_at_either_end(beta):
    rng = np.random.default_rng(0)
    errors = {AdaptiveTobit: [], HorseshoeTobit: []}
    for _ in range(3):
        X = rng.standard_normal((200, 100))
        y = np.maximum(X @ beta + rng.standard_normal(200), 0)
        for estimator in errors:
            coef = estimator(**SETTINGS).fit(X, y).coef_
            errors[estimator].append(np.sum((coef - beta) ** 2))
    assert np.mean(errors[AdaptiveTobit]) < 0.95 * np.mean(errors[HorseshoeTobit])


@pytest.mark.parametrize(
    "settings", [{}, {"standardize": False}, {"fit_intercept": False}, {"df": None, "power": 0.7}]
)
def test_there_is_no_scale_to_set(settings, regression):
    X, latent = regression
    y = np.maximum(latent - 0.5, 0)
    usual = fit_without_warnings(AdaptiveTobit(**SETTINGS, **settings), X, y)
    scaled = fit_without_warnings(AdaptiveTobit(**SETTINGS, **settings), 1e-3 * X, 1e4 * y)
    assert scaled.coef_ / 1e7 == pytest.approx(usual.coef_, abs=0.03)
    assert usual.coef_ == pytest.approx([2, -1, 0, 0, 0], abs=0.35)
    assert scaled.sigma_ / 1e4 == pytest.approx(usual.sigma_, rel=0.05)


def test_a_rare_indicator_whose_rows_are_all_censored_gets_a_sensible_interval(regression):
    X = regression[0].copy()
    y = np.maximum(regression[1], 0)
    X[:, 4] = np.isin(np.arange(200), np.flatnonzero(y == 0)[:3])
    lower, upper = (
        fit_without_warnings(AdaptiveTobit(**SETTINGS), X, y)
        .summary()
        .loc["x4", ["lower", "upper"]]
    )
    assert -np.ptp(y) < lower < 0 < upper < 1


@pytest.mark.parametrize("noise", [1e-4, 1.0])
def test_a_background_that_shrinks_and_grows_does_not_magnify_rounding(noise):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((60, 150))
    y = np.maximum(X[:, 0] - X[:, 1] + noise * rng.standard_normal(60), 0)
    assert fit_without_warnings(AdaptiveTobit(thin=31, **SETTINGS), X, y).sigma_ == pytest.approx(
        noise, rel=0.4
    )
