"""Each doubt names a mend. These tests follow it, and then find the truth and no doubt."""

import ast
import re

import numpy as np
import pytest

from hstobit import LassoTobitCV, Tobit
from tests.estimators.checks.data import (
    adaptive,
    censor_lowest,
    covers,
    doubts,
    draw,
    fit_and_check,
)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def finding_of(check, *arguments, **keywords):
    """Return what one check says of a fit, which must be a doubt."""
    _, checks = fit_and_check(*arguments, **keywords)
    assert check in doubts(checks)
    return checks.loc[check, "finding"]


def test_running_longer_mixes_the_chains(regression):
    X, latent = regression
    y = censor_lowest(latent)
    short = adaptive(n_draws=20, n_warmup=20, target_ess=None)
    finding = finding_of("mixing", X, y, short)
    advised = {name: int(value) for name, value in re.findall(r"(n_\w+)=(\d+)", finding)}
    _, checks = fit_and_check(X, y, short.set_params(**advised))
    assert checks.loc["mixing", "verdict"] == "ok"


def test_tobit_finds_the_curve_that_the_prior_hides():
    X, y, _ = draw("age_squared", 150)
    assert "use Tobit" in finding_of("shrinkage", X, y, adaptive())
    model, _ = fit_and_check(X, y)
    assert covers(model, "x1", 1 / 150)
    assert not covers(model, "x1", 0)


def test_centring_lets_the_prior_keep_the_curve():
    X, y, _ = draw("age_squared", 150)
    assert "centre the column" in finding_of("shrinkage", X, y, adaptive())
    X[:, 0] -= X[:, 0].mean()
    X[:, 1] = X[:, 0] ** 2
    model, checks = fit_and_check(X, y, adaptive())
    assert model.summary().loc["x1", "selected"]
    assert covers(model, "x1", 1 / 150)
    assert not doubts(checks)


def test_exempting_the_confounders_removes_the_bias():
    X, y, _ = draw("confounded", 400)
    assert "List those in unshrunk" in finding_of("shrinkage", X, y, adaptive(unshrunk=[0]))
    unbiased, _ = fit_and_check(X, y)
    model, checks = fit_and_check(X, y, adaptive(unshrunk=range(11)))
    assert model.coef_[0] == pytest.approx(unbiased.coef_[0], abs=0.04)
    assert not doubts(checks)


def test_scale_columns_remove_the_false_effect():
    X, y, _ = draw("unequal_arms", 600)
    assert not covers(fit_and_check(X, y)[0], "x0", 0)
    advised = re.search(r"scale_columns=(\[.*?\])\)", finding_of("spread", X, y))[1]
    model, checks = fit_and_check(X, y, Tobit(scale_columns=ast.literal_eval(advised)))
    assert covers(model, "x0", 0)
    assert not doubts(checks)


def test_the_advice_keeps_the_fits_scale_columns(rng):
    X = rng.standard_normal((400, 3))
    y = censor_lowest(np.exp(0.5 * X[:, 0] - 0.5 * X[:, 2]) * rng.standard_normal(400))
    finding = finding_of("spread", X, y, Tobit(scale_columns=[0]))
    assert "scale_columns=['x0', 'x2']" in finding


@pytest.mark.parametrize(
    ("word", "forward", "backward"),
    [
        ("logarithm", np.log, np.exp),
        ("square root", np.sqrt, np.square),
        ("square of", np.square, np.sqrt),
    ],
)
def test_transforming_the_response(rng, word, forward, backward):
    X = rng.uniform(-1, 1, (1500, 2))
    latent = 3 + 1.5 * X[:, 0] + 0.4 * rng.standard_normal(1500)
    y = censor_lowest(backward(latent), 0.1)
    _, checks = fit_and_check(X, y)
    assert f"Fit the {word}" in checks.loc[doubts(checks)[0], "finding"]

    model, checks = fit_and_check(X, censor_lowest(forward(backward(latent)), 0.1))
    assert covers(model, "x0", 1.5)
    assert not doubts(checks)


@pytest.mark.parametrize(
    ("subject", "curve"),
    [
        ("the square of 'x0'", lambda X: X[:, 0] ** 2),
        ("the logarithm of 'x1'", lambda X: np.log(X[:, 1])),
        ("the product of 'x0' and 'x2'", lambda X: X[:, 0] * X[:, 2]),
    ],
)
def test_adding_the_named_column(rng, subject, curve):
    X = rng.standard_normal((300, 3))
    X[:, 1] = np.exp(X[:, 1])
    y = censor_lowest(X[:, 2] + curve(X) + rng.standard_normal(300))
    assert f"Add {subject} as a column" in finding_of("curvature", X, y)
    model, checks = fit_and_check(np.column_stack([X, curve(X)]), y)
    assert covers(model, "x3", 1)
    assert not doubts(checks)


def test_adding_squares_and_products_for_a_bend_in_the_fitted_mean(rng):
    X = rng.standard_normal((400, 3))
    total = X.sum(axis=1)
    y = censor_lowest(total + 0.15 * total**2 + rng.standard_normal(400) - 5)
    assert "Add the squares and products of" in finding_of("curvature", X, y)
    products = [X[:, j] * X[:, k] for j in range(3) for k in range(j + 1)]
    model, checks = fit_and_check(np.column_stack([X, *products]), y)
    assert covers(model, "x4", 0.3)
    assert not doubts(checks)


@pytest.mark.parametrize(("true_df", "fitted_df"), [(3, None), (1000, 2)])
def test_estimating_the_tails(rng, true_df, fitted_df):
    X = rng.standard_normal((500, 2))
    y = censor_lowest(X[:, 0] + rng.standard_t(true_df, 500))
    assert "df='estimate'" in finding_of("shape", X, y, Tobit(df=fitted_df))
    model, checks = fit_and_check(X, y, Tobit(df="estimate"))
    assert covers(model, "sigma", 1)
    assert not doubts(checks)


def test_the_adaptive_model_allows_for_tails_that_the_lasso_cannot():
    X, y, _ = draw("heavy_tails", 500)
    assert "AdaptiveTobit" in finding_of("shape", X, y, LassoTobitCV(cv=3, random_state=0))
    model, checks = fit_and_check(X, y, adaptive())
    assert covers(model, "sigma", 1)
    assert not doubts(checks)


def test_adding_the_missing_column_that_skewed_the_noise(rng):
    X = rng.standard_normal((500, 2))
    missing = rng.exponential(size=500)
    y = censor_lowest(X[:, 0] + 2 * missing + rng.standard_normal(500) - 9, 0.1)
    assert "skewed to the right" in finding_of("shape", X, y)
    model, checks = fit_and_check(np.column_stack([X, missing]), y)
    assert covers(model, "sigma", 1)
    assert not doubts(checks)


def test_robust_errors_allow_for_the_groups_own_slopes():
    X, y, groups = draw("own_slopes", 320)
    assert "Use Tobit" in finding_of("groups", X, y, adaptive(), groups)
    model, checks = fit_and_check(X, y, groups=groups)
    # Each arm has 20 slopes with an sd of 2, and the noise adds about 0.75 to that in quadrature.
    true_error = np.hypot(2, 0.75) * np.sqrt(2 / 20)
    assert model.summary().loc["x2", "sd"] == pytest.approx(true_error, rel=0.3)
    assert "groups" not in doubts(checks)


def test_a_sampler_does_not_take_one_group_for_an_effect(rng):
    groups = np.arange(60) // 4
    X = (groups == 0)[:, None].astype(float)
    effects = np.append(1.0, rng.standard_normal(14))
    y = np.column_stack([effects[groups] + 0.2 * rng.standard_normal(60)] * 2)
    assert not covers(fit_and_check(X, y, groups=groups)[0], "x0", 0)
    assert "rests on the group 0" in finding_of("groups", X, y, groups=groups)
    model, _ = fit_and_check(X, y, adaptive(unshrunk=[0]), groups)
    assert covers(model, "x0", 0)


def test_leaving_out_a_coded_row():
    X, y, _ = draw("coded_value", 100)
    assert "Check row 0" in finding_of("influence", X, y)
    model, checks = fit_and_check(X[1:], y[1:])
    assert covers(model, "x0", 0.7)
    assert not doubts(checks)


def test_correcting_a_mistyped_response(regression):
    X, latent = regression
    mistyped = latent.copy()
    mistyped[17] += 100
    assert "Check row 17" in finding_of("influence", X, censor_lowest(mistyped))
    model, checks = fit_and_check(X, censor_lowest(latent))
    assert covers(model, "sigma", 1)
    assert not doubts(checks)


def test_normal_noise_keeps_a_rare_large_effect():
    X, y, _ = draw("rare_effect", 200)
    finding = finding_of("influence", X, y, adaptive())
    assert "rows 0, 1, 2, 3, 4" in finding
    assert "df=None" in finding
    model, checks = fit_and_check(X, y, adaptive(df=None))
    assert covers(model, "x0", 40)
    assert not doubts(checks)


def test_one_column_in_place_of_several_like_it_is_selected():
    X, y, _ = draw("like_columns", 100)
    _, checks = fit_and_check(X, y, adaptive())
    terms = checks.loc["together", "terms"]
    assert sorted(terms) == ["x0", "x1", "x2", "x3", "x4"]
    first = int(terms[0][1:])
    model, checks = fit_and_check(X[:, [first, *range(5, 20)]], y, adaptive())
    assert model.summary().loc["x0", "selected"]
    assert covers(model, "x0", 0.7)
    assert not doubts(checks)


def test_a_stray_value_that_alone_makes_an_effect(rng):
    X = rng.standard_normal((60, 1))
    latent = rng.standard_normal(60)
    X[0] = 99
    latent[0] = 10
    y = censor_lowest(latent)
    assert not covers(fit_and_check(X, y)[0], "x0", 0)
    assert "'x0' is 99 in row 0" in finding_of("influence", X, y)
    assert covers(fit_and_check(X[1:], y[1:])[0], "x0", 0)


def test_leaving_out_a_code_in_the_response(regression):
    X, latent = regression
    latent[:10] = 999
    y = censor_lowest(latent)
    assert "The response is 999 in rows 0, 1" in finding_of("influence", X, y)
    model, checks = fit_and_check(X[10:], y[10:])
    assert covers(model, "x0", 2)
    assert not doubts(checks)


def test_trimming_one_huge_survey_weight(regression, rng):
    X, latent = regression
    y = censor_lowest(latent)
    weights = rng.uniform(1, 3, 200)
    weights[latent.argmax()] = 400
    assert "trim it" in finding_of("influence", X, y, weights=weights)
    model, checks = fit_and_check(X, y, weights=np.minimum(weights, 3))
    assert covers(model, "x0", 2)
    assert not doubts(checks)


@pytest.mark.parametrize("scale_columns", [None, [0]])
def test_a_logarithm_as_the_scale_column(rng, scale_columns):
    dose = rng.lognormal(0, 0.7, 2000)
    y = censor_lowest(dose**0.7 * rng.standard_normal(2000))
    X = dose[:, None]
    assert "Add the logarithm" in finding_of("spread", X, y, Tobit(scale_columns=scale_columns))
    model, checks = fit_and_check(np.c_[X, np.log(X)], y, Tobit(scale_columns=[1]))
    assert covers(model, "log_sigma[x1]", 0.7)
    assert not doubts(checks)


def test_a_slight_spread_is_doubted_where_it_makes_an_effect(rng):
    arm = np.arange(12_000) % 2
    X = arm[:, None].astype(float)
    y = censor_lowest((1 + 0.14 * arm) * rng.standard_normal(12_000), 0.7)
    assert not covers(fit_and_check(X, y)[0], "x0", 0)
    assert "scale_columns=['x0']" in finding_of("spread", X, y)
    assert covers(fit_and_check(X, y, Tobit(scale_columns=[0]))[0], "x0", 0)


def test_the_groups_means_of_a_column_that_goes_with_their_effects(rng):
    groups = np.arange(400) // 8
    effects = rng.standard_normal(50)[groups]
    X = (effects + 0.7 * rng.standard_normal(400))[:, None]
    y = censor_lowest(2 * effects + 0.5 * rng.standard_normal(400))
    assert "each group's mean" in finding_of("shrinkage", X, y, adaptive(), groups)
    X = np.c_[X, (np.bincount(groups, X[:, 0]) / 8)[groups]]
    model, checks = fit_and_check(X, y, adaptive(), groups)
    assert covers(model, "x0", 0)
    assert "shrinkage" not in doubts(checks)
