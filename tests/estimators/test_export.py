"""The draws as ArviZ takes them, and its leave-one-out estimates from them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from arviz_stats import compare, loo
from sklearn.model_selection import LeaveOneOut, cross_val_score

from hstobit import HorseshoeTobit, log_score
from tests.estimators.helpers import MEDIUM, SHORT, ignore_expected_warnings


@ignore_expected_warnings
def test_export_to_arviz(regression):
    fit = HorseshoeTobit(**SHORT).fit(
        pd.DataFrame(regression[0], columns=list("abcde")), regression[1]
    )
    np.testing.assert_array_equal(
        fit.to_arviz().posterior["beta"].sel(term="b"), fit.draws_["beta"][..., 1]
    )


@pytest.mark.thorough
def test_loo_is_leaving_one_out_and_prefers_the_right_noise():
    rng = np.random.default_rng(3)
    X = rng.standard_normal((40, 1))
    y = np.maximum(1 + X[:, 0] + 0.5 * rng.standard_t(2, 40), 0)
    robust = HorseshoeTobit(df=3, sigma2_prior=(1, 0.1), **MEDIUM)
    with warnings.catch_warnings(action="error"):
        tree = robust.fit(X, y).to_arviz(X, y)
    assert tree["log_likelihood"]["y"].shape == (2, 400, 40)
    refitted = cross_val_score(robust, X, y, cv=LeaveOneOut(), scoring=log_score)
    assert loo(tree).elpd == pytest.approx(refitted.sum(), abs=0.7)
    with warnings.catch_warnings(action="ignore"):
        normal = HorseshoeTobit(**MEDIUM).fit(X, y).to_arviz(X, y)
        ranking = compare({"normal": normal, "t": tree})
    assert ranking.index[0] == "t"


@pytest.mark.parametrize(("p", "power", "cause"), [(150, 1, "Pareto k"), (3, 0.5, "at power 0.5")])
def test_loo_that_cannot_be_trusted_says_so(p, power, cause):
    rng = np.random.default_rng(4)
    X = rng.standard_normal((60, p))
    y = np.maximum(X[:, :3].sum(axis=1) + 0.5 * rng.standard_normal(60), 0)
    with pytest.warns(UserWarning, match=f"cannot be trusted: .*{cause}.*log_score"):
        HorseshoeTobit(power=power, **MEDIUM).fit(X, y).to_arviz(X, y)
