"""Weights of rows: whole numbers are counts, and other numbers are survey weights."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from hstobit import HorseshoeTobit, LassoTobit, LassoTobitCV, Tobit
from tests.conformance.cases import censor_by_kind
from tests.estimators.helpers import ALL, COUNTS, for_each

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")


@for_each([*ALL, Tobit(df="estimate")])
def test_whole_weights_give_the_fit_of_the_repeated_rows(model, regression):
    X = regression[0]
    y = np.column_stack(censor_by_kind(regression[1], "per_row"))
    weighted = clone(model).fit(X, y, COUNTS)
    repeated = clone(model).fit(X.repeat(COUNTS, 0), y.repeat(COUNTS, 0))
    pd.testing.assert_frame_equal(weighted.summary(), repeated.summary(), rtol=1e-4, atol=1e-7)
    np.testing.assert_allclose(
        weighted.predict_interval(X, limits=(0, None)),
        repeated.predict_interval(X, limits=(0, None)),
        rtol=1e-4,
    )
    effects = weighted.marginal_effects(X, limits=(0, None), sample_weight=COUNTS)
    pd.testing.assert_frame_equal(
        effects, repeated.marginal_effects(X.repeat(COUNTS, 0), limits=(0, None)), atol=1e-4
    )


@for_each([Tobit(), LassoTobit(0.02), LassoTobitCV(KFold(3))])
def test_only_the_ratios_of_survey_weights_matter(model, regression):
    X = regression[0]
    y = np.maximum(regression[1], 0)
    weights = COUNTS + 0.5
    small, large, whole = (clone(model).fit(X, y, scale * weights) for scale in (1e-6, 1234.567, 2))
    pd.testing.assert_frame_equal(small.summary(), large.summary(), rtol=1e-5)
    np.testing.assert_allclose(small.coef_, whole.coef_, atol=2e-3)
    assert np.abs(small.coef_ - clone(model).fit(X, y).coef_).max() > 0.01


def test_weights_and_groups_pass_through_pipelines_and_cross_validation(regression):
    X, latent = regression
    y = np.maximum(latent, 0)
    groups = np.arange(200) % 20
    with sklearn.config_context(enable_metadata_routing=True):
        model = Tobit().set_fit_request(sample_weight=True, groups=True)
        model.set_score_request(sample_weight=True)
        pipeline = make_pipeline(StandardScaler().set_fit_request(sample_weight=False), model)
        given = {"sample_weight": COUNTS, "groups": groups}
        folds = cross_validate(pipeline, X, y, cv=KFold(2), params=given, return_estimator=True)
    piped = folds["estimator"][-1][-1]  # the last fold's last step, fitted to the first 100 rows
    scaled = StandardScaler().fit_transform(X[:100])
    alone = Tobit().fit(scaled, y[:100], COUNTS[:100], groups[:100])
    np.testing.assert_allclose(piped.covariance_, alone.covariance_)


@pytest.mark.parametrize(
    ("model", "weights", "message"),
    [
        (Tobit(), COUNTS - 1, "A weight is negative at row"),
        (Tobit(), np.where(COUNTS, 1, np.nan), "A weight is NaN"),
        (Tobit(), 0 * COUNTS, "Every weight is zero"),
        (Tobit(), ["a"] * 200, "sample_weight must be numbers"),
        (Tobit(), COUNTS[:5], "give one weight for each"),
        (HorseshoeTobit(), COUNTS + 0.5, "must be whole numbers"),
        (HorseshoeTobit(), COUNTS * 10**9, "as often as its weight.*HSTOBIT_MAX_CELLS"),
    ],
)
def test_refusals(model, weights, message, regression):
    with pytest.raises(ValueError, match=message):
        model.fit(regression[0], np.maximum(regression[1], 0), weights)
