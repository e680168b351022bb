"""What is derived from a fit: limits, scores, effects, intervals and diagnostics."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats
from scipy import stats
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_info, threadpool_limits

from hstobit import HorseshoeTobit, LassoTobitCV, Tobit, log_score
from hstobit.censoring.bounds import censor
from hstobit.diagnostics import summarise
from hstobit.estimators import effects

SHORT = {"n_draws": 300, "n_warmup": 200, "n_chains": 2, "random_state": 0}


def test_a_trace_value_among_bounds_leaves_the_limit(regression):
    X, latent = regression
    bounds = np.column_stack(censor(latent, 1.0))
    bounds[np.argmin(np.abs(latent - 0.9))] = 0.9
    assert Tobit().fit(X, bounds).limits_ == (1.0, np.inf)


def test_each_row_keeps_its_own_limit(regression):
    X, latent = regression
    left = np.resize([-1.0, 0.0, 1.5], len(X))
    model = Tobit(left=left).fit(X, np.maximum(latent, left))
    exact = stats.norm.cdf(left, model.predict(X, "latent"), model.sigma_)
    np.testing.assert_allclose(model.predict_censored(X), exact)
    np.testing.assert_allclose(model.predict_censored(X[:9], limits=(left[:9], None)), exact[:9])
    with pytest.warns(UserWarning, match="different limits"):
        model.predict(X[:9])


def test_log_score_is_the_mean_log_likelihood_and_a_scorer(regression):
    X, latent = regression
    model = Tobit().fit(X, y := np.maximum(latent, 0))
    assert log_score(model, X, y) == pytest.approx(model.log_likelihood_ / len(y))
    assert log_score(HorseshoeTobit(**SHORT).fit(X, y), X, y) == pytest.approx(
        log_score(model, X, y), abs=0.02
    )
    piped = cross_val_score(make_pipeline(StandardScaler(), Tobit()), X, y, scoring=log_score)
    np.testing.assert_allclose(piped, cross_val_score(Tobit(), X, y, scoring=log_score), rtol=1e-6)


@pytest.mark.parametrize("kind", ["limits", "random", "brackets"])
def test_noise_scores_zero_and_signal_does_not(kind):
    rng = np.random.default_rng(2)
    X, noise = rng.standard_normal((600, 3)), rng.standard_normal(600)
    left, right = rng.choice([-1, 0, 1.5], 600), rng.standard_normal(600)

    def r2(y):
        bounds = {
            "limits": censor(y, left),
            "random": censor(y, None, right),
            "brackets": (np.floor(y), np.ceil(y)),
        }
        return cross_val_score(Tobit(), X, np.column_stack(bounds[kind])).mean()

    assert abs(r2(noise)) < 0.05 and r2(noise + 2 * X[:, 0]) > 0.5


def test_the_lasso_on_brackets_is_chosen_by_likelihood():
    edges, estimates = np.array([-np.inf, 15, 25, 35, 50, 100, np.inf]), []
    for seed in range(8):
        X = (rng := np.random.default_rng(seed)).standard_normal((500, 20))
        bracket = np.searchsorted(
            edges, 55 + 5 * X[:, :5].sum(axis=1) + 15 * rng.standard_normal(500)
        )
        estimates.append(
            LassoTobitCV(random_state=0).fit(X, np.c_[edges[bracket - 1], edges[bracket]]).coef_[:5]
        )
    assert np.mean(estimates) == pytest.approx(4.1, abs=0.35)


@pytest.mark.parametrize(("n", "p"), [(60, 15), (30, 3), (100, 20)])
def test_maximum_likelihoods_predictive_intervals_cover(n, p):
    rng, hits = np.random.default_rng(3), []
    for _ in range(150):
        X = rng.standard_normal((n + 50, p))
        latent = 0.5 + X[:, :3].sum(axis=1) + rng.standard_normal(n + 50)
        lower, upper = (
            Tobit()
            .fit(X[:n], np.maximum(latent[:n], 0))
            .predict_interval(X[n:], limits=(None, None))
            .T
        )
        hits.append((lower <= latent[n:]) & (latent[n:] <= upper))
    assert np.mean(hits) == pytest.approx(0.95, abs=0.025)


def test_a_categorys_effects_are_changes_from_its_reference(regression):
    X, latent = regression
    frame = pd.get_dummies(
        pd.DataFrame({"x": X[:, 1], "g": np.digitize(X[:, 0], [-0.5, 0.5])}),
        columns=["g"],
        dtype=float,
    )
    frame = frame.drop(columns="g_0")
    model = Tobit().fit(frame, np.maximum(latent, 0))
    base, *levels = (
        model.predict(frame.assign(g_1=a, g_2=b)).mean() for a, b in ((0, 0), (1, 0), (0, 1))
    )
    np.testing.assert_allclose(
        model.marginal_effects(frame)["estimate"][1:], np.array(levels) - base
    )


def test_effects_on_many_rows_match_the_exact_average(regression, monkeypatch):
    X, latent = regression
    X = np.column_stack([X[:, 0] > 0, X[:, 1:]])
    model = HorseshoeTobit(**SHORT).fit(X, np.maximum(latent, 0))
    exact = model.marginal_effects(X := np.tile(X, (10, 1)))
    monkeypatch.setattr(effects, "WORK", 100_000)
    np.testing.assert_allclose(model.marginal_effects(X), exact, atol=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wholly_censored_group_is_named_and_its_summary_is_stable(regression, sign):
    X, latent = regression
    frame = pd.DataFrame(X, columns=list("abcde")).assign(group=np.arange(len(X)) < 3)
    y, limits = (
        sign * np.where(frame["group"], 0, np.maximum(latent, 0)),
        {"left": None, "right": 0} if sign < 0 else {},
    )
    estimates = []
    for seed, draws in enumerate((1000, 8000)):
        with warnings.catch_warnings(record=True, action="always") as caught:
            model = HorseshoeTobit(n_draws=draws, random_state=seed, **limits).fit(frame, y)
        assert ["'group' sets apart is censored" in str(warning.message) for warning in caught] == [
            True
        ]
        estimates.append(model.coef_[-1])
    assert sign * estimates[0] < 0 and estimates[0] == pytest.approx(estimates[1], rel=0.15)


def test_concurrent_fits_restore_the_thread_counts(regression):
    X, latent = regression
    with threadpool_limits(2), ThreadPoolExecutor(4) as pool:
        before = threadpool_info()
        list(
            pool.map(
                lambda n: LassoTobitCV().fit(X[:n], np.maximum(latent[:n], 0)), range(60, 200, 10)
            )
        )
        assert threadpool_info() == before


@pytest.mark.parametrize("shape", [(4, 200), (2, 101), (3, 1000)])
def test_diagnostics_equal_arvizs(shape):
    rng = np.random.default_rng(4)
    draws = rng.standard_normal((*shape, 5))
    for t in range(1, shape[1]):
        draws[:, t] += [0, 0.9, -0.5, 0.99, 0.5] * draws[:, t - 1]
    draws[..., 4] *= draws[..., 4] > 0  # ties, as in a coefficient that is often exactly 0
    ours, axes = summarise(draws), {"chain_axis": 0, "draw_axis": 1}
    np.testing.assert_allclose(ours["r_hat"], array_stats.rhat(draws, **axes))
    np.testing.assert_allclose(ours["ess_bulk"], array_stats.ess(draws, method="bulk", **axes))
    np.testing.assert_allclose(
        ours["ess_tail"], array_stats.ess(draws, method="tail", prob=(0.05, 0.95), **axes)
    )
