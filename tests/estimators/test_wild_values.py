"""A wild value draws a warning under normal noise, and does no harm under t noise."""

import warnings

import numpy as np
import pytest
from sklearn.base import clone

from hstobit import HorseshoeTobit, LassoTobitCV, SpikeSlabTobit, Tobit
from tests.estimators.helpers import MEDIUM

ROBUST = [
    Tobit(df=4),
    Tobit(df="estimate"),
    HorseshoeTobit(df=4, **MEDIUM),
    SpikeSlabTobit(df="estimate", **MEDIUM),
]


@pytest.mark.parametrize(("n", "wild"), [(20, 999), (200, 999), (200, 1e7), (2000, 40)])
def test_one_wild_value_gets_a_warning_and_t_noise_withstands_it(n, wild):
    rng = np.random.default_rng(n)
    X = rng.standard_normal((n, 2))
    y = np.maximum(1 + X[:, 0] + 0.3 * rng.standard_normal(n), 0)
    y[np.argmax(X[:, 0])] = wild
    for model in (Tobit(), LassoTobitCV(random_state=0), HorseshoeTobit(**MEDIUM)):
        with pytest.warns(UserWarning, match=r"1 value\(s\).*df=4"):
            model.fit(X, y)
    for model in map(clone, ROBUST):
        with warnings.catch_warnings(action="error"):
            model.fit(X, y)
        assert model.coef_[0] == pytest.approx(1, abs=0.2)
        assert 0.15 < model.sigma_ < 0.45


@pytest.mark.thorough
def test_normal_noise_gets_no_such_warning():
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for n in rng.choice([30, 60, 300, 3000], 300):
            X = np.column_stack([rng.standard_normal(n), rng.lognormal(0, 1, n)])
            latent = X.sum(axis=1) + rng.standard_normal(n)
            limit = np.quantile(latent, rng.uniform(0.1, 0.7))
            Tobit(left=limit).fit(X, np.maximum(latent, limit))
    assert len(caught) <= 3
