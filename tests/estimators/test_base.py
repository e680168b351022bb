"""What every estimator does to fit, whatever the censoring, the units and the form of X."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

from hstobit import (
    HorseshoeTobit,
    LassoTobit,
    SpikeSlabTobit,
    Tobit,
)
from tests.conformance.cases import censor_by_kind
from tests.estimators.helpers import (
    ALL,
    SHORT,
    SPARSE,
    fit_clone,
    for_each,
    ignore_expected_warnings,
)


@ignore_expected_warnings
@for_each(ALL)
@pytest.mark.parametrize("kind", ["left", "right", "interval", "per_row"])
def test_recovers_the_truth_under_every_censoring(model, kind, regression):
    X, latent = regression
    fit = fit_clone(model, X, np.column_stack(censor_by_kind(latent, kind)))
    np.testing.assert_allclose(
        [fit.intercept_, *fit.coef_, fit.sigma_], [0.5, 2, -1, 0, 0, 0, 1], atol=0.35
    )


@ignore_expected_warnings
@for_each(ALL)
def test_intercept_and_slope_keep_their_names(model, regression):
    X, _ = regression
    frame = pd.DataFrame({"x": X[:, 2]})
    y = 10 + 2 * frame["x"] + 0.3 * X[:, 3]
    fit = fit_clone(model, frame, y, left=9, right=12)
    unpickled = pickle.loads(pickle.dumps(fit))
    estimates = unpickled.summary()["estimate"][:2].to_dict()
    assert estimates == pytest.approx({"intercept": 10, "x": 2}, abs=0.12)


@ignore_expected_warnings
@for_each(ALL)
def test_units_do_not_matter(model, regression):
    X, latent = regression
    y = np.maximum(latent, 0)
    units = np.array([1, 1e7, 1, 1e-4, 1])
    plain = fit_clone(model, X, y)
    scaled = fit_clone(model, X * units + 5, 1000 * y + 70, left=70)
    tolerance = 0.03 if hasattr(plain, "draws_") else 1e-6
    np.testing.assert_allclose(scaled.coef_ * units / 1000, plain.coef_, atol=tolerance)
    np.testing.assert_allclose(
        (scaled.predict(X * units + 5) - 70) / 1000, plain.predict(X), atol=3 * tolerance
    )
    if model in SPARSE:
        assert scaled.summary()["selected"].equals(plain.summary()["selected"])


@ignore_expected_warnings
@for_each(SPARSE)
def test_constant_and_identical_columns_fit(model, regression):
    X, latent = regression
    fit = fit_clone(
        model, np.column_stack([X, np.full(len(X), 0.1), X[:, 0]]), np.maximum(latent, 0)
    )
    assert fit.coef_[5] == 0
    assert fit.coef_[0] + fit.coef_[6] == pytest.approx(2, abs=0.3)


@ignore_expected_warnings
@for_each(
    [
        HorseshoeTobit(**SHORT),
        HorseshoeTobit(sampler="gibbs", **SHORT),
        SpikeSlabTobit(**SHORT),
        LassoTobit(5.0),
    ]
)
def test_unshrunk_columns_get_their_maximum_likelihood_values(model, regression):
    X, latent = regression
    y = np.maximum(latent, 0)
    free = [0, 1, 2, 3, 4] if hasattr(model, "alpha") else ["x1", "x3", "x4"]
    chosen = [int(str(column)[-1]) for column in free]
    np.testing.assert_allclose(
        fit_clone(model, X, y, unshrunk=free).coef_[chosen],
        Tobit().fit(X, y).coef_[chosen],
        atol=0.025,
    )


@ignore_expected_warnings
@for_each(ALL)
def test_bad_data_name_their_place_and_leave_the_last_fit(model, regression):
    X = pd.DataFrame(regression[0], columns=list("abcde"))
    y = np.maximum(regression[1], 0)
    fit = fit_clone(model, X, y)
    before = fit.predict(X)
    broken = X.iloc[:, :3].copy()
    broken.loc[7, "c"] = np.inf
    with pytest.raises(ValueError, match="inf at row 7, column 'c'"):
        fit.fit(broken, y)
    with pytest.raises(ValueError, match="200 rows .* has 199"):
        fit.fit(X, y[1:])
    np.testing.assert_array_equal(fit.predict(X), before)


@pytest.mark.filterwarnings("ignore:The chains have not mixed")
@for_each([ALL[0], Tobit(), LassoTobit()])
def test_a_sparse_matrix_gives_the_dense_fit_within_the_limit(model, regression, monkeypatch):
    X = regression[0] * (regression[0] > 0.5)
    y = np.maximum(regression[1], 0)
    fit = clone(model).fit(sparse.csr_array(X), y)
    np.testing.assert_allclose(fit.predict(sparse.coo_matrix(X)), clone(model).fit(X, y).predict(X))
    table = pd.DataFrame(X, columns=[*"abcde"])
    for kinds in (pd.SparseDtype(float, 0), {"b": pd.SparseDtype(float, 0)}):
        pd.testing.assert_frame_equal(
            clone(model).fit(table.astype(kinds), y).summary(), clone(model).fit(table, y).summary()
        )
    monkeypatch.setenv("HSTOBIT_MAX_CELLS", "999")
    with pytest.raises(
        ValueError,
        match="200 × 5 sparse matrix, with 1,000 cells in full, is over the limit of 999",
    ):
        fit.predict(sparse.csc_array(X))
