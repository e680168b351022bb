"""The scores that come from the likelihood: `log_score`, and an estimator's `score`."""

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from hstobit import HorseshoeTobit, Tobit, log_score
from hstobit.censoring.bounds import censor
from tests.estimators.helpers import SHORT


def test_log_score_is_the_mean_log_likelihood_and_a_scorer(regression):
    X, latent = regression
    y = np.maximum(latent, 0)
    model = Tobit().fit(X, y)
    assert log_score(model, X, y) == pytest.approx(model.log_likelihood_ / len(y))
    sampled = HorseshoeTobit(**SHORT).fit(X, y)
    assert log_score(sampled, X, y) == pytest.approx(log_score(model, X, y), abs=0.02)
    piped = cross_val_score(make_pipeline(StandardScaler(), Tobit()), X, y, scoring=log_score)
    np.testing.assert_allclose(piped, cross_val_score(Tobit(), X, y, scoring=log_score), rtol=1e-6)


@pytest.mark.parametrize("kind", ["limits", "random", "brackets"])
def test_noise_scores_zero_and_signal_does_not(kind):
    rng = np.random.default_rng(2)
    X = rng.standard_normal((600, 3))
    noise = rng.standard_normal(600)
    left = rng.choice([-1, 0, 1.5], 600)
    right = rng.standard_normal(600)

    def r2(y):
        bounds = {
            "limits": censor(y, left),
            "random": censor(y, None, right),
            "brackets": (np.floor(y), np.ceil(y)),
        }
        return cross_val_score(Tobit(), X, np.column_stack(bounds[kind])).mean()

    assert abs(r2(noise)) < 0.05
    assert r2(noise + 2 * X[:, 0]) > 0.5
