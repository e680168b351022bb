"""The folds, and the choice of the penalty by their losses."""

import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.penalised import PenalisedTobit, Penalty
from tests.solvers.oracle import kkt_violation, load_tobitnet_reference


def test_cross_validation_scores_the_clipped_prediction_on_stratified_folds():
    X, bounds, _ = load_tobitnet_reference("tall")
    splits = stratified_folds(np.random.default_rng(0), bounds, 3)
    assert np.ptp([bounds.observed[test].sum() for _, test in splits]) <= 1
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(len(X)))

    result = cross_validate(X, bounds, Penalty(), splits)
    best = result.losses.mean(axis=1).argmin()
    train, test = splits[1]
    coef, intercept, _ = PenalisedTobit(X[train], bounds.take(train), Penalty()).fit(result.alpha)
    by_hand = np.mean((bounds.recorded()[test] - np.maximum(X[test] @ coef + intercept, 1.5)) ** 2)
    assert result.losses[best, 1] == pytest.approx(by_hand, rel=1e-3)
    assert kkt_violation(X, bounds, result.solution, result.path.alphas[best]) < 1e-6


def test_fewer_uncensored_rows_than_folds():
    with pytest.raises(ValueError, match="Only 2 rows are uncensored, fewer than the 3 folds"):
        stratified_folds(np.random.default_rng(0), censor([0, 0, 0, 1, 2], 0), 3)
