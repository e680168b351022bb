"""What `check` takes and returns, and that it stays quiet where the model is right."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.exceptions import NotFittedError

import hstobit
from examples import right_models
from hstobit import LassoTobit, Tobit
from tests.estimators.checks.data import adaptive, censor_lowest, doubts, draw, fit_and_check
from tests.fitting import SHORT, fit_recording_warnings

CHECKS = ["mixing", "shrinkage", "spread", "curvature", "shape", "groups", "influence", "together"]
ESTIMATORS = {
    "AdaptiveTobit": SHORT | {"random_state": 0},
    "HorseshoeTobit": SHORT | {"random_state": 0},
    "SpikeSlabTobit": SHORT | {"random_state": 0},
    "LassoTobitCV": {"cv": 3, "random_state": 0},
    "ScadTobitCV": {"cv": 3, "random_state": 0},
    "LassoTobit": {"alpha": 0.02},
    "ScadTobit": {"alpha": 0.02},
    "Tobit": {},
}


def draw_right_model(seed, **settings):
    data = right_models.generate(np.random.default_rng(seed), **settings)
    return data["X"], np.column_stack([data["lower"], data["upper"]]), data.get("groups")


def test_the_table_has_a_row_for_each_check():
    _, checks = fit_and_check(*draw("age_alone", 150)[:2])
    assert checks.index.tolist() == CHECKS
    assert checks.columns.tolist() == ["verdict", "terms", "finding"]
    assert set(checks["verdict"]) == {"ok", "doubt", "not checked"}


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_finds_a_bend_and_nothing_else(name):
    X, y, _ = draw("age_alone", 150)
    _, checks = fit_and_check(X, y, getattr(hstobit, name)(**ESTIMATORS[name]))
    assert doubts(checks) == ["curvature"]


@pytest.mark.parametrize("kind", ["plain", "intervals", "row_limits", "groups"])
def test_each_kind_of_censoring_is_checked(kind):
    X, y, groups = draw_right_model(0, n=800, p=4, kind=kind)
    assert not doubts(fit_and_check(X, y, groups=groups)[1])
    X[:, 0] = np.exp(X[:, 0])
    assert "curvature" in doubts(fit_and_check(X, y, groups=groups)[1])


def test_current_status_data_are_checked():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((600, 2))
    visit = rng.uniform(-1, 3, 600)
    has_happened = X[:, 0] ** 2 + rng.standard_normal(600) < visit
    y = np.column_stack(
        [np.where(has_happened, -np.inf, visit), np.where(has_happened, visit, np.inf)]
    )
    assert fit_and_check(X, y)[1].loc["curvature", "terms"] == ("x0",)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "settings",
    [
        {"n": 60, "p": 20},
        {"n": 200, "p": 3, "censored_share": 0.9},
        {"n": 240, "p": 6, "kind": "groups"},
    ],
)
def test_right_models_are_seldom_doubted(settings):
    n_doubted = 0
    for seed in range(40):
        X, y, groups = draw_right_model(seed, **settings)
        n_doubted += bool(doubts(fit_and_check(X, y, groups=groups)[1]))
    assert n_doubted <= 4


def test_a_fault_too_small_to_matter_is_no_doubt():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((8000, 1))
    y = censor_lowest(X[:, 0] + 0.045 * X[:, 0] ** 2 + rng.standard_normal(8000), 0.1)
    assert Tobit().fit(np.c_[X, X**2], y).summary().loc["x1", "p_value"] < 1e-4
    assert not doubts(fit_and_check(X, y)[1])


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("design", ["age_alone", "unequal_arms", "coded_value"])
def test_the_units_make_no_difference(design, factor):
    X, y, _ = draw(design, 200)
    expected = fit_and_check(X, y)[1][["verdict", "terms"]]
    assert fit_and_check(X / factor, y * factor)[1][["verdict", "terms"]].equals(expected)


def test_counts_are_checked_as_repeated_rows_are():
    X, y, _ = draw("unequal_arms", 150)
    counts = np.random.default_rng(0).integers(3, size=150)
    _, weighted = fit_and_check(X, y, weights=counts)
    _, repeated = fit_and_check(np.repeat(X, counts, axis=0), np.repeat(y, counts, axis=0))
    assert weighted.loc["spread"].equals(repeated.loc["spread"])


def test_large_survey_weights_are_not_taken_for_more_evidence():
    X, y, _ = draw_right_model(0, n=150, p=4)
    weights = np.random.default_rng(0).integers(500, 3000, 150)
    assert not doubts(fit_and_check(X, y, Tobit(weight_kind="survey"), weights=weights)[1])


def test_a_row_is_named_by_its_label_whatever_the_weights_leave_out():
    X, y, _ = draw("coded_value", 100)
    table = pd.DataFrame(X[::-1], index=[f"s{k}" for k in range(100)], columns=["dose"])
    weights = np.arange(100) >= 10
    finding = fit_and_check(table, y[::-1], weights=weights)[1].loc["influence", "finding"]
    assert "'dose' is 99 in row 's99'" in finding


def test_an_intercept_alone_has_its_noise_checked():
    y = censor_lowest(np.random.default_rng(0).lognormal(size=200))
    _, checks = fit_and_check(None, y)
    assert checks.loc["curvature", "verdict"] == "not checked"
    assert "--log" in checks.loc["shape", "finding"]


def test_constant_repeated_and_separated_columns_raise_no_doubt(regression):
    X, latent = regression
    y = censor_lowest(latent)
    all_censored = np.isinf(y[:, 0]) & (np.arange(200) < 15)
    X = np.column_stack([X, np.ones(200), X[:, 4], all_censored])
    _, checks = fit_and_check(sparse.csr_array(X), y, LassoTobit(alpha=0.02))
    assert checks.loc["shape", "verdict"] == "ok"
    assert not doubts(checks)


def test_too_few_uncensored_rows_are_not_checked(regression):
    X, latent = regression
    _, checks = fit_and_check(X[:, :2], censor_lowest(latent, 0.96))
    assert checks.loc["spread", "verdict"] == "not checked"


def test_wide_data_are_checked_on_the_clearest_columns():
    X, y, _ = draw("wide_fanning", 200)
    _, checks = fit_and_check(X, y, adaptive())
    assert checks.loc["shrinkage", "verdict"] == "not checked"
    assert "on the few columns that matter" in checks.loc["spread", "finding"]


def test_chains_that_disagree_on_the_total_of_equal_columns_have_not_mixed(regression):
    X, latent = regression
    X = np.column_stack([X, -3 * X[:, 4]])
    y = censor_lowest(latent)
    model, checks = fit_and_check(X, y, adaptive())
    assert checks.loc["mixing", "verdict"] == "ok"
    # Noise that cancels in the total hides the shift from either coefficient alone.
    beta = model.draws_["beta"]
    noise = np.random.default_rng(0).normal(0, 10, beta.shape[:2])
    beta[..., 4] += 3 * noise + [[1], [0]]
    beta[..., 5] += noise
    assert model.check(X, y).loc["mixing", "terms"] == ("x4",)


def test_the_degrees_of_freedom_must_mix_too(regression):
    X, latent = regression
    y = censor_lowest(latent)
    model, _ = fit_and_check(X, y, adaptive())
    model.draws_["df"][0] += 50
    assert "(df)" in model.check(X, y).loc["mixing", "finding"]


def test_fit_warns_where_the_prior_overrules_the_data():
    X, y, _ = draw("opposed_pair", 100)
    model, said = fit_recording_warnings(adaptive(), X, y)
    assert said == model.check(X, y).loc["shrinkage", "finding"]


def test_fit_is_silent_about_ordinary_shrinkage():
    X, y, _ = draw_right_model(0, n=100, p=20)
    with warnings.catch_warnings(action="error"):
        adaptive().fit(X, y)


def test_the_groups_must_be_those_of_the_fit():
    X, y, groups = draw("own_slopes", 160)
    model = Tobit().fit(X, y, groups=groups)
    with pytest.raises(ValueError, match="Pass groups="):
        model.check(X, y)
    with pytest.raises(ValueError, match="not the fit's groups"):
        model.check(X, y, groups + 1)
    with pytest.raises(ValueError, match="fitted without groups"):
        Tobit().fit(X, y).check(X, y, groups)


def test_an_estimator_must_be_fitted_first(regression):
    with pytest.raises(NotFittedError):
        Tobit().check(*regression)


def test_a_saved_fit_is_checked_as_the_fit_was(tmp_path):
    X, y, _ = draw("like_columns", 100)
    model, checks = fit_and_check(X, y, adaptive())
    hstobit.save_fit(model, tmp_path / "fit.npz")
    assert hstobit.load_fit(tmp_path / "fit.npz").check(X, y).equals(checks)


@pytest.mark.parametrize(("has_code", "expected"), [(False, "spread"), (True, "influence")])
def test_very_many_rows_hide_neither_a_spread_nor_one_wild_row(has_code, expected):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((10_000, 1))
    spread = 1 if has_code else np.exp(0.15 * X[:, 0])
    y = censor_lowest(X[:, 0] + spread * rng.standard_normal(10_000), 0.1)
    if has_code:
        X[0] = 9999
    assert doubts(fit_and_check(X, y)[1]) == [expected]


def test_the_weights_must_be_given_again(regression):
    X, latent = regression
    model = Tobit(left=None).fit(X, latent, sample_weight=np.arange(200) % 3)
    with pytest.raises(ValueError, match="Pass sample_weight="):
        model.check(X, latent)
