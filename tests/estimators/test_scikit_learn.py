"""The estimators keep scikit-learn's contract, and work with its tools."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, check_estimator

from hstobit import LassoTobitCV, ScadTobit, ScadTobitCV, Tobit
from tests.conformance.cases import censor_by_kind
from tests.estimators.helpers import ALL, for_each, ignore_expected_warnings

pytestmark = ignore_expected_warnings


@for_each(ALL)
@pytest.mark.thorough
def test_scikit_learn_contract(model):
    model = clone(model)
    if "n_draws" in model.get_params():
        model.set_params(n_draws=30, n_warmup=30, n_chains=1)
    # These checks' data have no noise, or more columns than distinct rows, so σ has no positive
    # estimate.
    wide = [f"check_sample_weight_equivalence_on_{kind}_data" for kind in ("dense", "sparse")]
    noiseless = [
        "check_regressors_no_decision_function",
        "check_sample_weights_not_overwritten",
        "check_sample_weights_shape",
    ]
    exemptions = {Tobit: wide + noiseless, ScadTobit: wide + noiseless, ScadTobitCV: wide}
    exempt = dict.fromkeys(exemptions.get(type(model), []), "no estimate exists")
    results = check_estimator(model, expected_failed_checks=exempt, on_fail=None, on_skip=None)
    assert len(results) > 40
    failures = {
        result["check_name"]: result["exception"]
        for result in results
        if result["status"] == "failed"
    }
    assert failures == {}
    check_dataframe_column_names_consistency(type(model).__name__, model)


def test_pipelines_and_cross_validation(regression):
    X, latent = regression
    for y in (np.maximum(latent, 0), np.column_stack(censor_by_kind(latent, "per_row"))):
        pipeline = make_pipeline(StandardScaler(), LassoTobitCV(cv=KFold(3)))
        assert cross_val_score(pipeline, X, y, cv=3).min() > 0.6
