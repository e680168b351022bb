"""Where a posterior mean or sd does not exist, a fit reports a median and says so."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.lognormal_mean import simulate
from hstobit import HorseshoeTobit, SpikeSlabTobit, Tobit, load_fit
from hstobit.censoring.bounds import censor
from hstobit.censoring.separation import unbounded_directions
from tests.fitting import SHORT, fitted

MEAN = r"censored values included, is (\S+) \((?:posterior median; )?95% interval (\S+) to (\S+)\)"


def test_the_lognormal_mean_is_a_posterior_median(fit, predict):
    means = []
    for seed in (1, 2):
        printed = fit(f"small_lognormal.csv --response c --log --model horseshoe --seed {seed}")
        draws, (table, notes) = load_fit(fit.folder).draws_, predict()
        expected = np.exp(
            np.quantile(draws["intercept"] + draws["sigma"] ** 2 / 2, [0.5, 0.025, 0.975])
        )
        assert [float(number) for number in re.search(MEAN, printed).groups()] == pytest.approx(
            expected, rel=1e-3
        )
        assert table.filter(like="original_latent_mean").iloc[0].tolist() == pytest.approx(expected)
        assert "posterior median" in printed and "posterior medians" in notes
        means.append(table["original_mean"][0])
    assert 1 < min(means) <= max(means) < 1.5 * min(means) < 30
    assert "no mean in the original units" in fit(
        "small_lognormal.csv --response c --log --df 4 --model horseshoe"
    )
    assert predict()[0].filter(like="original_mean").isna().all(axis=None)


def test_maximum_likelihood_gives_coxs_interval():
    y = np.random.default_rng(0).normal(1, 0.8, 50)
    mean = (
        Tobit(left=None)
        .fit(None, y)
        ._mean_in_original_units(np.empty((1, 0)), (-np.inf, np.inf), 0.95)
    )
    expected = np.exp(
        stats.norm.interval(
            0.95, y.mean() + y.var() / 2, np.sqrt(y.var() / 50 + y.var() ** 2 / 100)
        )
    )
    assert [mean["lower"][0], mean["upper"][0]] == pytest.approx(expected, rel=1e-5)


@pytest.mark.thorough
def test_its_interval_covers():
    """A short run of the simulation in docs/files.md."""
    table = pd.DataFrame(simulate(3, n_chains=1, n_warmup=300, n_draws=500))
    assert (
        len(table) == 54 and table["covered"].mean() > 0.85 and (table["ratio"] > 10).mean() < 0.1
    )


@pytest.mark.parametrize("model", ["horseshoe", "spike-slab"])
def test_a_reference_level_of_non_detects_is_warned_of(fit, model):
    printed = fit(line := f"censored_reference.csv --response c --log --model {model}")
    assert re.search(
        r"Warning: Every row that 'site\[\w+\]', 'site\[\w+\]' set apart is censored", printed
    )
    assert load_fit(fit.folder).summary()["sd"].isna().tolist() == [True, True, True, False]
    contrast = fit.estimates().iloc[2] - fit.estimates().iloc[1]
    assert "Warning" not in fit(
        f"{line} {re.search(r'[(](--.*--slab-scale 2)[)]|(--slab-scale 2)', printed)[0].strip('()')}"
    )
    assert fit.estimates().iloc[2] - fit.estimates().iloc[1] == pytest.approx(contrast, abs=0.2)


def sites(extra, seed=0):
    """A category of three levels among other columns, and a response that is censored in the first level alone."""
    rng, level = np.random.default_rng(seed), np.arange(60) % 3
    X = np.column_stack(
        [rng.random(60) < 0.05, level == 1, level == 2, rng.standard_normal((60, extra))]
    )
    return X, np.where(level == 0, 0, 5 + rng.standard_normal(60)), level


@pytest.mark.parametrize("extra", [0, 5, 200])
def test_directions_are_found_whatever_stands_beside_them(extra):
    X, y, level = sites(extra)
    X[:, 0], X[1, 0] = 0, 1
    ((columns, slopes, intercept, is_oriented),) = unbounded_directions(X, censor(y, 0), True)
    moves = X[:, columns] @ slopes + intercept
    assert (
        columns.tolist() == [1, 2]
        and is_oriented
        and np.sign(moves.round(9)).tolist() == (-1.0 * (level == 0)).tolist()
    )
    assert unbounded_directions(X, censor(y, 0), False) == []
    y[0] = 1  # one detect bounds it
    assert unbounded_directions(X, censor(y, 0), True) == []


def test_a_difference_of_two_columns_and_data_that_have_no_such_direction(regression):
    X, latent = regression
    X[:, 4] = X[:, 3] + (latent < -2)
    assert [own.columns.tolist() for own in unbounded_directions(X, censor(latent, 0), True)] == [
        [3, 4]
    ]
    X[:, 4] = X[:, 3]
    assert unbounded_directions(X, censor(latent, 0), True) == []
    for seed in range(20):  # wide, crowded, and binary
        rng = np.random.default_rng(seed)
        for X in (
            rng.standard_normal((40, 100)),
            rng.standard_normal((40, 25)),
            1.0 * (rng.random((80, 10)) < 0.5),
        ):
            assert (
                unbounded_directions(X, censor(X[:, 0] + rng.standard_normal(len(X)), 0), True)
                == []
            )


@pytest.mark.parametrize("estimator", [HorseshoeTobit, SpikeSlabTobit])
def test_predictions_along_such_a_direction_are_medians(estimator):
    X, y, level = sites(0)
    model, said = fitted(estimator(random_state=0, **SHORT), X[:, 1:], y)
    latent = (
        model.draws_["intercept"].reshape(-1, 1) + model.draws_["beta"].reshape(-1, 2) @ X[:3, 1:].T
    )
    expected = [np.median(latent[:, 0]), *latent[:, 1:].mean(axis=0)]
    assert (
        model.predict(X[:3, 1:], limits=(None, None)) == pytest.approx(expected)
        and "reference level" in said
    )
    assert model.predict(X[:3, 1:], "latent")[1:] == pytest.approx(
        [y[level == k].mean() for k in (1, 2)], abs=0.15
    )
    assert model.marginal_effects(X[:, 1:])["sd"].isna().all()


def test_sigma_and_a_constant_column():
    y = np.array([0, 0, 0, 0, 0, 1.5])
    model, said = fitted(
        HorseshoeTobit(sigma2_prior=(0.01, 0.01), random_state=0, **SHORT), None, y
    )
    assert model.sigma_ == np.median(model.draws_["sigma"]) and np.isnan(
        model.summary()["sd"]["sigma"]
    )
    assert "σ has no posterior sd" in said
    with warnings.catch_warnings(action="ignore"):
        assert (
            HorseshoeTobit(standardize=False, **SHORT)
            .fit(np.c_[np.arange(6), np.ones(6)], y)
            .coef_[1]
            == 0
        )
