"""The cross-validated Lasso: its loss, its folds and its threads."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.model_selection import GroupKFold, KFold
from threadpoolctl import threadpool_info, threadpool_limits

from hstobit import LassoTobitCV
from hstobit.censoring.bounds import censor
from hstobit.solvers.cross_validation import stratified_folds
from tests.estimators.helpers import simulate_visits


def test_the_lasso_on_brackets_is_chosen_by_likelihood():
    edges = np.array([-np.inf, 15, 25, 35, 50, 100, np.inf])
    estimates = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((500, 20))
        latent = 55 + 5 * X[:, :5].sum(axis=1) + 15 * rng.standard_normal(500)
        bracket = np.searchsorted(edges, latent)
        model = LassoTobitCV(random_state=0).fit(X, np.c_[edges[bracket - 1], edges[bracket]])
        estimates.append(model.coef_[:5])
    assert np.mean(estimates) == pytest.approx(4.1, abs=0.35)


def test_cross_validation_keeps_a_group_together():
    X, y, groups, _ = simulate_visits(12, 6)
    splits = stratified_folds(np.random.default_rng(0), censor(y, 0), 4, groups)
    assert [len(test) for _, test in splits] == [18] * 4
    assert not any(set(groups[train]) & set(groups[test]) for train, test in splits)
    assert LassoTobitCV(GroupKFold(3)).fit(X, y, groups=groups).cv_losses_.shape[1] == 3
    with (
        pytest.raises(ValueError, match="both sides of a split"),
        warnings.catch_warnings(action="ignore"),
    ):
        LassoTobitCV(KFold(3, shuffle=True, random_state=0)).fit(X, y, groups=groups)


def test_concurrent_fits_restore_the_thread_counts(regression):
    X, latent = regression

    def fit_first_rows(n):
        return LassoTobitCV().fit(X[:n], np.maximum(latent[:n], 0))

    with threadpool_limits(2), ThreadPoolExecutor(4) as pool:
        before = threadpool_info()
        list(pool.map(fit_first_rows, range(60, 200, 10)))
        assert threadpool_info() == before
