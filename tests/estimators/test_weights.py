"""Weights, and sparse matrices."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from hstobit import HorseshoeTobit, LassoTobit, LassoTobitCV, Tobit, load_fit
from hstobit.cli import main
from tests.conformance.checks import censored
from tests.estimators.test_estimators import ALL, each

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")
COUNTS = np.random.default_rng(1).integers(0, 4, 200)


@each([*ALL, Tobit(df="estimate")])
def test_whole_weights_give_the_fit_of_the_repeated_rows(model, regression):
    X, y = regression[0], np.column_stack(censored(regression[1], "per_row"))
    weighted, repeated = (
        clone(model).fit(X, y, COUNTS),
        clone(model).fit(X.repeat(COUNTS, 0), y.repeat(COUNTS, 0)),
    )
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


@each([Tobit(), LassoTobit(0.02), LassoTobitCV(KFold(3))])
def test_only_the_ratios_of_survey_weights_matter(model, regression):
    X, y, weights = regression[0], np.maximum(regression[1], 0), COUNTS + 0.5
    small, large, whole = (clone(model).fit(X, y, scale * weights) for scale in (1e-6, 1234.567, 2))
    pd.testing.assert_frame_equal(small.summary(), large.summary(), rtol=1e-5)
    np.testing.assert_allclose(small.coef_, whole.coef_, atol=2e-3)
    assert np.abs(small.coef_ - clone(model).fit(X, y).coef_).max() > 0.01


def test_weights_and_groups_pass_through_pipelines_and_cross_validation(regression):
    X, y, groups = regression[0], np.maximum(regression[1], 0), np.arange(200) % 20
    with sklearn.config_context(enable_metadata_routing=True):
        model = (
            Tobit()
            .set_fit_request(sample_weight=True, groups=True)
            .set_score_request(sample_weight=True)
        )
        pipeline = make_pipeline(StandardScaler().set_fit_request(sample_weight=False), model)
        given = {"sample_weight": COUNTS, "groups": groups}
        last = cross_validate(pipeline, X, y, cv=KFold(2), params=given, return_estimator=True)[
            "estimator"
        ][-1][-1]
    alone = Tobit().fit(
        StandardScaler().fit_transform(X[:100]), y[:100], COUNTS[:100], groups[:100]
    )
    np.testing.assert_allclose(last.covariance_, alone.covariance_)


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


def test_the_command(tmp_path, monkeypatch, capsys, regression):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame({"y": np.maximum(regression[1], 0), "x": regression[0][:, 0], "w": COUNTS})
    table.to_csv("data.csv", index=False)
    line = [
        "fit",
        "data.csv",
        "--response",
        "y",
        "--left",
        "0",
        "--weights",
        "w",
        "--model",
        "mle",
        "--out",
        "fit",
    ]
    assert main(line) == 0 and "read as counts of repeated rows" in capsys.readouterr().out
    pd.testing.assert_frame_equal(
        load_fit("fit").summary(), Tobit().fit(table[["x"]], table["y"], COUNTS).summary()
    )
    table.assign(w=COUNTS - 1).to_csv("data.csv", index=False)
    assert main([*line, "--overwrite"]) == 2 and "is not a weight" in capsys.readouterr().err


@each([ALL[0], Tobit(), LassoTobit()])
def test_a_sparse_matrix_gives_the_dense_fit_within_the_limit(model, regression, monkeypatch):
    X, y = regression[0] * (regression[0] > 0.5), np.maximum(regression[1], 0)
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
