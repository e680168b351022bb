"""Where a posterior mean or sd does not exist, a fit reports a median and says so."""

import warnings

import numpy as np
import pandas as pd
import pytest

from hstobit import HorseshoeTobit, SpikeSlabTobit
from tests.estimators.helpers import simulate_sites
from tests.fitting import SHORT, fit_recording_warnings


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wholly_censored_group_is_named_and_its_summary_is_stable(regression, sign):
    X, latent = regression
    frame = pd.DataFrame(X, columns=list("abcde")).assign(group=np.arange(len(X)) < 3)
    y = sign * np.where(frame["group"], 0, np.maximum(latent, 0))
    limits = {"left": None, "right": 0} if sign < 0 else {}
    estimates = []
    for seed, draws in enumerate((1000, 8000)):
        with warnings.catch_warnings(record=True, action="always") as caught:
            model = HorseshoeTobit(n_draws=draws, random_state=seed, **limits).fit(frame, y)
        assert len(caught) == 1
        assert "'group' sets apart is censored" in str(caught[0].message)
        estimates.append(model.coef_[-1])
    assert sign * estimates[0] < 0
    assert estimates[0] == pytest.approx(estimates[1], rel=0.15)


@pytest.mark.parametrize("estimator", [HorseshoeTobit, SpikeSlabTobit])
def test_predictions_along_such_a_direction_are_medians(estimator):
    X, y, level = simulate_sites(0)
    dummies = X[:, 1:]
    model, said = fit_recording_warnings(estimator(random_state=0, **SHORT), dummies, y)
    assert "reference level" in said

    rows = dummies[:3]  # one of each level
    latent = model.draws_["intercept"].reshape(-1, 1) + model.draws_["beta"].reshape(-1, 2) @ rows.T
    expected = [np.median(latent[:, 0]), *latent[:, 1:].mean(axis=0)]
    assert model.predict(rows, limits=(None, None)) == pytest.approx(expected)
    level_means = [y[level == k].mean() for k in (1, 2)]
    assert model.predict(rows, "latent")[1:] == pytest.approx(level_means, abs=0.15)
    assert model.marginal_effects(dummies)["sd"].isna().all()


def test_sigma_and_a_constant_column():
    y = np.array([0, 0, 0, 0, 0, 1.5])
    vague = HorseshoeTobit(sigma2_prior=(0.01, 0.01), random_state=0, **SHORT)
    model, said = fit_recording_warnings(vague, None, y)
    assert model.sigma_ == np.median(model.draws_["sigma"])
    assert np.isnan(model.summary()["sd"]["sigma"])
    assert "σ has no posterior sd" in said
    with warnings.catch_warnings(action="ignore"):
        model = HorseshoeTobit(standardize=False, **SHORT).fit(np.c_[np.arange(6), np.ones(6)], y)
    assert model.coef_[1] == 0
