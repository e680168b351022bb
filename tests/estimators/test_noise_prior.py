"""The default prior on σ² serves tall and wide data, and noise of any size."""

import numpy as np
import pytest

from hstobit import HorseshoeTobit
from tests.estimators.helpers import MEDIUM, SHORT, ignore_expected_warnings


@ignore_expected_warnings
@pytest.mark.parametrize(("n", "p"), [(200, 10), (80, 150)])
@pytest.mark.parametrize("sigma", [0.03, 1.0])
def test_the_default_prior_neither_inflates_nor_collapses_sigma(n, p, sigma):
    rng = np.random.default_rng(1)
    X = rng.standard_normal((n, p))
    fit = HorseshoeTobit(**SHORT).fit(
        X, np.maximum(2 * X[:, 0] - 2 * X[:, 1] + sigma * rng.standard_normal(n), 0)
    )
    assert 0.6 < fit.sigma_ / sigma < 1.3


@pytest.mark.thorough
@pytest.mark.parametrize(
    "beta", [np.ones(10), np.array([3, 2, 1, 0.5, 0.25])], ids=["equal", "unequal"]
)
def test_the_default_prior_covers_sigma_on_precise_wide_data(beta):
    sigma = np.sqrt(beta @ beta / 999)
    hits = 0
    for seed in range(100, 112):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((100, 300))
        y = np.maximum(X[:, : len(beta)] @ beta + sigma * rng.standard_normal(100), 0)
        low, high = np.quantile(HorseshoeTobit(**MEDIUM).fit(X, y).draws_["sigma"], [0.025, 0.975])
        if low < sigma < high:
            hits += 1
    assert hits >= 9
