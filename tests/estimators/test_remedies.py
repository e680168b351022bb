"""Exact zeros, the regularised horseshoe, t noise, the default prior on σ², and choosing among models."""

import warnings

import numpy as np
import pandas as pd
import pytest
from arviz_stats import compare, loo
from scipy import stats
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import LeaveOneOut, cross_val_score

from hstobit import (
    HorseshoeTobit,
    LassoTobitCV,
    SpikeSlabTobit,
    Tobit,
    load_fit,
    log_score,
    plots,
    save_fit,
)
from hstobit.censoring.student import Student
from tests.conformance.checks import censored
from tests.conftest import REFERENCE

SHORT = {"n_draws": 400, "n_warmup": 300, "n_chains": 2, "random_state": 0}
ROBUST = [
    Tobit(df=4),
    Tobit(df="estimate"),
    HorseshoeTobit(df=4, **SHORT),
    SpikeSlabTobit(df="estimate", **SHORT),
]


@pytest.mark.parametrize("row", range(4))
def test_maximum_likelihood_with_t_noise_equals_survreg(row):
    data, right = (
        pd.read_csv(REFERENCE / "student_data.csv"),
        pd.read_csv(REFERENCE / "student_fits.csv").iloc[row],
    )
    model = Tobit(df=right["df"] if row < 3 else "estimate").fit(
        data[["x1", "x2"]], data[["lower", "upper"]]
    )
    table = model.summary()
    np.testing.assert_allclose(table["estimate"], right[table.index], rtol=1e-5)
    assert (model.df_, model.log_likelihood_) == pytest.approx(
        (right["df"], right["log_likelihood"]), rel=1e-4
    )
    np.testing.assert_allclose(
        table["sd"][:3], right.filter(like="se_"), rtol=1e-5 if row < 3 else 0.05
    )


@pytest.mark.parametrize(("n", "wild"), [(20, 999), (200, 999), (200, 1e7), (2000, 40)])
def test_one_wild_value_gets_a_warning_and_t_noise_withstands_it(n, wild):
    rng = np.random.default_rng(n)
    X = rng.standard_normal((n, 2))
    y = np.maximum(1 + X[:, 0] + 0.3 * rng.standard_normal(n), 0)
    y[np.argmax(X[:, 0])] = wild
    for model in (Tobit(), LassoTobitCV(random_state=0), HorseshoeTobit(**SHORT)):
        with pytest.warns(UserWarning, match=r"1 value\(s\).*df=4"):
            model.fit(X, y)
    for model in map(clone, ROBUST):
        with warnings.catch_warnings(action="error"):
            model.fit(X, y)
        assert model.coef_[0] == pytest.approx(1, abs=0.2) and 0.15 < model.sigma_ < 0.45


@pytest.mark.thorough
def test_normal_noise_gets_no_such_warning():
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for n in rng.choice([30, 60, 300, 3000], 300):
            X = np.column_stack([rng.standard_normal(n), rng.lognormal(0, 1, n)])
            latent = X.sum(axis=1) + rng.standard_normal(n)
            Tobit(left=(limit := np.quantile(latent, rng.uniform(0.1, 0.7)))).fit(
                X, np.maximum(latent, limit)
            )
    assert len(caught) <= 3


@pytest.mark.parametrize("kind", ["left", "right", "interval", "per_row"])
def test_the_samplers_agree_with_maximum_likelihood_on_much_data(kind):
    rng = np.random.default_rng(1)
    X = rng.standard_normal((1500, 2))
    bounds = np.column_stack(censored(0.5 + X @ [1, -0.5] + rng.standard_t(4, 1500), kind))
    best, sampled = (
        Tobit(df="estimate").fit(X, bounds),
        HorseshoeTobit(df="estimate", **SHORT).fit(X, bounds),
    )
    right, found = best.summary(), sampled.summary()
    assert (np.abs(found["estimate"] - right["estimate"]) < 0.6 * right["sd"]).all()
    np.testing.assert_allclose(found["sd"], right["sd"], rtol=0.25)
    assert sampled.df_ == pytest.approx(best.df_, rel=0.15)
    np.testing.assert_allclose(
        *(own.predict_interval(X[:5], limits=(None, None)) for own in (sampled, best)), atol=0.2
    )


def test_t_predictions_match_simulation():
    noise = Student(np.array([[0.3], [-2.0]]), np.array([1.5]), np.array([3.0]))
    latent = noise.mean + 1.5 * stats.t(3).ppf((np.arange(10**6) + 0.5) / 10**6)
    np.testing.assert_allclose(
        noise.expected(0, np.inf)[:, 0], np.maximum(latent, 0).mean(axis=1), atol=1e-3
    )
    np.testing.assert_allclose(
        noise.censored(0, 4)[:, 0], ((latent < 0) | (latent > 4)).mean(axis=1), atol=1e-5
    )
    np.testing.assert_allclose(noise.quantile(0.99), np.quantile(latent, 0.99, axis=1), atol=1e-3)


@pytest.mark.filterwarnings("ignore:.*too far from the fit")
def test_the_check_passes_t_noise_only_under_a_t_model():
    rng = np.random.default_rng(2)
    X = rng.standard_normal((1500, 1))
    y = np.maximum(3 + X[:, 0] + rng.standard_t(2.5, 1500), 0)
    lines = (
        plots.plot_check(Tobit(df=df).fit(X, y), X, y).axes[0].lines[0] for df in ("estimate", None)
    )
    robust, normal = (np.abs(line.get_xdata() - line.get_ydata())[3:-3].max() for line in lines)
    assert robust < 0.5 < 1 < normal


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"df": 4, "power": 0.9}, "power 1 only"),
        ({"df": 1}, "above 1"),
        ({"df": "estimated"}, "'estimate'"),
        ({"df": 4, "sampler": "gibbs"}, "normal noise"),
        ({"inclusion_prior": (1, 1), "sampler": "gibbs"}, "no exact zeros"),
        ({"inclusion_prior": 0.5}, "two positive numbers"),
        ({"slab_scale": 0}, "must be positive"),
        ({"target_ess": "many"}, "must be positive"),
    ],
)
def test_bad_settings(regression, parameters, message):
    with pytest.raises(ValueError, match=message):
        HorseshoeTobit(**parameters).fit(regression[0], np.maximum(regression[1], 0))


def test_the_new_options_are_summarised_and_saved(regression, tmp_path):
    X, y = regression[0], np.maximum(regression[1], 0)
    model = HorseshoeTobit(inclusion_prior=(1, 5), slab_scale=3, df="estimate", **SHORT).fit(X, y)
    assert (model.inclusion_probability_ > 0.5).tolist() == [True, True, False, False, False]
    save_fit(model, tmp_path / "fit.npz")
    again = load_fit(tmp_path / "fit.npz")
    assert again.get_params() == model.get_params() and again.df_ > 5
    pd.testing.assert_frame_equal(again.summary(), model.summary())
    np.testing.assert_array_equal(again.summary()["inclusion"][1:-1], model.inclusion_probability_)
    np.testing.assert_array_equal(again.predict(X), model.predict(X))


def test_a_slab_gives_a_wholly_censored_group_a_stable_mean(regression):
    X = np.column_stack([regression[0], np.arange(200) < 3])
    y = np.where(X[:, -1], 0, np.maximum(regression[1], 0))
    with pytest.warns(UserWarning, match="slab_scale=2"):
        HorseshoeTobit(**SHORT).fit(X, y)
    with warnings.catch_warnings(action="error"):
        short, long = (
            HorseshoeTobit(slab_scale=2, n_draws=n, random_state=n).fit(X, y) for n in (1000, 8000)
        )
    assert long.coef_[-1] < 0 and short.coef_[-1] == pytest.approx(long.coef_[-1], rel=0.15)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "beta", [np.ones(10), np.array([3, 2, 1, 0.5, 0.25])], ids=["equal", "unequal"]
)
def test_the_default_prior_covers_sigma_on_precise_wide_data(beta):
    sigma, hits = np.sqrt(beta @ beta / 999), 0
    for seed in range(100, 112):
        X = (rng := np.random.default_rng(seed)).standard_normal((100, 300))
        y = np.maximum(X[:, : len(beta)] @ beta + sigma * rng.standard_normal(100), 0)
        low, high = np.quantile(HorseshoeTobit(**SHORT).fit(X, y).draws_["sigma"], [0.025, 0.975])
        hits += low < sigma < high
    assert hits >= 9


@pytest.mark.thorough
def test_loo_is_leaving_one_out_and_prefers_the_right_noise():
    rng = np.random.default_rng(3)
    X = rng.standard_normal((40, 1))
    y = np.maximum(1 + X[:, 0] + 0.5 * rng.standard_t(2, 40), 0)
    robust = HorseshoeTobit(df=3, sigma2_prior=(1, 0.1), **SHORT)
    with warnings.catch_warnings(action="error"):
        tree = robust.fit(X, y).to_arviz(X, y)
    assert tree["log_likelihood"]["y"].shape == (2, 400, 40)
    assert loo(tree).elpd == pytest.approx(
        cross_val_score(robust, X, y, cv=LeaveOneOut(), scoring=log_score).sum(), abs=0.7
    )
    with warnings.catch_warnings(action="ignore"):
        assert (
            compare({"normal": HorseshoeTobit(**SHORT).fit(X, y).to_arviz(X, y), "t": tree}).index[
                0
            ]
            == "t"
        )


@pytest.mark.parametrize(("p", "power", "cause"), [(150, 1, "Pareto k"), (3, 0.5, "at power 0.5")])
def test_loo_that_cannot_be_trusted_says_so(p, power, cause):
    X = (rng := np.random.default_rng(4)).standard_normal((60, p))
    y = np.maximum(X[:, :3].sum(axis=1) + 0.5 * rng.standard_normal(60), 0)
    with pytest.warns(UserWarning, match=f"cannot be trusted: .*{cause}.*log_score"):
        HorseshoeTobit(power=power, **SHORT).fit(X, y).to_arviz(X, y)


def test_a_fit_that_would_have_warned_runs_on_instead():
    X = (rng := np.random.default_rng(5)).standard_normal((80, 100))
    y, settings = (
        np.maximum(X[:, :30].sum(axis=1) + rng.standard_normal(80), 0),
        SHORT | {"thin": 1},
    )
    with pytest.warns(ConvergenceWarning, match="have not mixed: "):
        assert HorseshoeTobit(target_ess=None, **settings).fit(X, y).run_length_ == 1
    with warnings.catch_warnings(action="error"):
        model = HorseshoeTobit(**settings).fit(X, y)
    assert model.run_length_ > 1 and model.draws_["beta"].shape == (2, 400, 100)
    assert model.summary()["ess_bulk"][1:].min() >= 100
    np.testing.assert_array_equal(clone(model).set_params(n_jobs=1).fit(X, y).coef_, model.coef_)
    with pytest.warns(ConvergenceWarning, match="at 20 times their first length"):
        HorseshoeTobit(target_ess=790, **settings).fit(X, y)


@pytest.mark.thorough
@pytest.mark.parametrize("estimator", [HorseshoeTobit, SpikeSlabTobit])
def test_the_smallest_of_many_signals_is_watched_too(estimator, monkeypatch):
    """Without the exchange its twin is a second mode, and chains that scan in opposite orders end in different ones."""
    X = (rng := np.random.default_rng(6)).standard_normal((400, 600))
    X[:, 31] = X[:, 30] + 1e-9 * X[:, 31]  # an exact copy would be dealt its share
    y = np.maximum(X[:, :31] @ np.append(np.full(30, 2), 1) + 0.1 * rng.standard_normal(400), -5)
    settings = {"left": -5, "n_draws": 300, "n_warmup": 300, "random_state": 0}
    with warnings.catch_warnings(action="error"):
        np.testing.assert_allclose(estimator(**settings).fit(X, y).coef_[30:32], 0.5, atol=0.12)
    monkeypatch.setattr("hstobit.samplers.warmup.choices.STRONG", 2)
    monkeypatch.setattr("hstobit.samplers.warmup.choices.LARGEST_BLOCK", 0)
    with pytest.warns(ConvergenceWarning, match=r"R-hat reaches \S+ \(x3[01]\)"):
        estimator(target_ess=None, n_chains=8, **settings).fit(X, y)
