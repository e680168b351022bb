"""The default prior on σ² serves tall and wide data, and noise of any size."""

import numpy as np
import pytest

from hstobit import HorseshoeTobit
from hstobit.estimators import noise_prior
from tests.estimators.helpers import MEDIUM, ONE_CHAIN, SHORT, ignore_expected_warnings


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


@ignore_expected_warnings
def test_pilots_that_fail_are_not_reported_as_an_exact_fit(regression, monkeypatch):
    def fail(chain, p):
        raise FloatingPointError

    monkeypatch.setattr(noise_prior, "_draw_batch", fail)
    with pytest.warns(UserWarning, match="pilot .* failed numerically"):
        HorseshoeTobit(left=None, **ONE_CHAIN).fit(*regression)


@ignore_expected_warnings
def test_a_pilot_that_drifts_slowly_has_not_settled(regression, monkeypatch):
    def drift(chain, first_batch, n_rows, p):
        return [first_batch._replace(sigma=np.linspace(0.4, 0.42, 4000))]

    monkeypatch.setattr(noise_prior, "_run_until_settled", drift)
    with pytest.warns(UserWarning, match="has not settled, with an effective sample size of"):
        HorseshoeTobit(left=None, **ONE_CHAIN).fit(*regression)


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
