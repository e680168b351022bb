"""The scores that come from the likelihood: `log_score`, and an estimator's `score`."""

import pickle
import warnings

import numpy as np
import pytest
import sklearn
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from hstobit import HorseshoeTobit, Tobit, log_score
from hstobit.censoring.bounds import censor
from tests.estimators.helpers import (
    COUNTS,
    ONE_CHAIN,
    SHORT,
    ignore_expected_warnings,
    simulate_visits,
)


def test_log_score_is_the_mean_log_likelihood_and_a_scorer(regression):
    X, latent = regression
    y = np.maximum(latent, 0)
    model = Tobit().fit(X, y)
    assert log_score(model, X, y) == pytest.approx(model.log_likelihood_ / len(y))
    sampled = HorseshoeTobit(**SHORT).fit(X, y)
    assert log_score(sampled, X, y) == pytest.approx(log_score(model, X, y), abs=0.02)
    piped = cross_val_score(make_pipeline(StandardScaler(), Tobit()), X, y, scoring=log_score)
    np.testing.assert_allclose(piped, cross_val_score(Tobit(), X, y, scoring=log_score), rtol=1e-6)


@ignore_expected_warnings
@pytest.mark.filterwarnings("ignore:.*has not seen")  # one group has no weight in a fold
@pytest.mark.parametrize("model", [Tobit(), HorseshoeTobit(**ONE_CHAIN, sigma=1, random_state=0)])
def test_routing_gives_log_score_the_weights_and_groups(model):
    X, y, groups, _ = simulate_visits(20, 10)
    folds = KFold(2, shuffle=True, random_state=0)
    by_hand = []
    for train, test in folds.split(X):
        fit = clone(model).fit(X[train], y[train], COUNTS[train], groups[train])
        given = {"sample_weight": COUNTS[test], "groups": groups[test]}
        by_hand.append(log_score(fit, X[test], y[test], **given))

    scorer = pickle.loads(pickle.dumps(log_score))
    with sklearn.config_context(enable_metadata_routing=True):
        model = clone(model).set_fit_request(sample_weight=True, groups=True)
        given = {"sample_weight": COUNTS, "groups": groups}
        routed = cross_val_score(model, X, y, cv=folds, params=given, scoring=scorer)
        search = GridSearchCV(model, {}, cv=folds, scoring=scorer, refit=False).fit(X, y, **given)
    np.testing.assert_allclose(routed, by_hand)
    assert search.best_score_ == pytest.approx(np.mean(by_hand))


@ignore_expected_warnings
@pytest.mark.parametrize("fits_groups", [False, True])
def test_groups_that_are_held_out_whole_are_scored_as_new_with_no_warning(fits_groups):
    X, y, groups, _ = simulate_visits(20, 5)
    model = HorseshoeTobit(**ONE_CHAIN, sigma=1, random_state=0)
    given = {"groups": groups} if fits_groups else {}
    unrouted = cross_val_score(
        model, X, y, groups=groups, cv=GroupKFold(2), params=given, scoring=log_score
    )
    with sklearn.config_context(enable_metadata_routing=True), warnings.catch_warnings():
        warnings.filterwarnings("error", ".*has not seen")
        model.set_fit_request(groups=fits_groups)
        routed = cross_val_score(
            model, X, y, cv=GroupKFold(2), params={"groups": groups}, scoring=log_score
        )
    np.testing.assert_allclose(routed, unrouted, equal_nan=False)


@ignore_expected_warnings
def test_the_warning_of_an_unseen_group_points_at_the_callers_line():
    X, y, groups, _ = simulate_visits(10, 4)
    model = HorseshoeTobit(**ONE_CHAIN, sigma=1, random_state=0).fit(X, y, groups=groups)
    with pytest.warns(UserWarning, match="has not seen") as caught:
        model.predict(X, groups=groups + 1)
        model.impute(X, y, groups=groups + 1)
        log_score(model, X, y, groups=groups + 1)
    assert [warning.filename for warning in caught] == [__file__] * 3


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
