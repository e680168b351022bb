"""Fits to repeated measures. tests/conformance proves the sampler's moves."""

import warnings

import numpy as np
import pytest
from sklearn.base import clone

from hstobit import (
    AdaptiveTobit,
    HorseshoeTobit,
    LassoTobit,
    LassoTobitCV,
    SpikeSlabTobit,
    Tobit,
    load_fit,
    log_score,
    save_fit,
)
from tests.estimators.helpers import MEDIUM, simulate_visits


@pytest.mark.parametrize("estimator", [AdaptiveTobit, HorseshoeTobit, SpikeSlabTobit])
def test_every_sampler_finds_the_effects_and_widens_a_subjects_interval(estimator):
    X, y, groups, effects = simulate_visits(40, 10)
    labels = np.array([f"id{g:02}" for g in groups])
    with warnings.catch_warnings(action="error"):
        model = estimator(**MEDIUM).fit(X, 10 * y, groups=labels)
    table = model.summary()
    assert model.groups_[3] == "id03"
    assert np.corrcoef(model.group_effects_, effects)[0, 1] > 0.9
    assert (
        model.group_sd_
        == pytest.approx(10 * effects.std(), rel=0.2)
        == table.loc["group_sd", "estimate"]
    )
    assert model.sigma_ == pytest.approx(10, rel=0.15)
    assert table.loc["x0", "sd"] == pytest.approx(15 / np.sqrt(40) / X[:, 0].std(), rel=0.35)
    assert table.loc["x1", "sd"] < 1


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("count", "size", "sd"), [(4, 1000, 1.5), (2000, 2, 0.3), (10_000, 2, 1.5)]
)
def test_few_large_groups_and_many_small_ones_mix(count, size, sd):
    X, y, groups, _ = simulate_visits(count, size, sd)
    model = HorseshoeTobit(target_ess=None, thin=3, **MEDIUM).fit(X, y, groups=groups)
    assert model.summary().loc[["intercept", "x0", "group_sd"], "ess_bulk"].min() > 60


@pytest.mark.parametrize("df", [None, 4])
def test_a_known_group_has_its_effect_and_a_new_one_has_it_integrated_out(df, tmp_path):
    X, y, groups, _ = simulate_visits(30, 8)
    save_fit(HorseshoeTobit(df=df, **MEDIUM).fit(X, y, groups=groups), tmp_path / "fit.npz")
    model = load_fit(tmp_path / "fit.npz")
    rows = X[[0, 0, 0]]
    with pytest.warns(
        UserWarning, match="1 of 3 rows are in groups that the fit has not seen: '99'"
    ):
        means = model.predict(rows, groups=["7", 99, 2.0])
        censored_shares = model.predict_censored(rows, groups=["7", 99, 2.0])
        ends = model.predict_interval(rows, limits=(None, None), groups=[7, 99, 2])

    rng = np.random.default_rng(0)
    draws = {name: np.concatenate(chains) for name, chains in model.draws_.items()}
    shape = (500, 800)  # simulations for each draw, and draws
    noise = draws["sigma"] * (rng.standard_t(df, shape) if df else rng.standard_normal(shape))
    known_effect = draws["group_effects"][:, 7]
    new_effect = draws["group_sd"] * rng.standard_normal(shape)
    for row, effect in enumerate([known_effect, new_effect]):
        latent = draws["beta"] @ X[0] + draws["intercept"] + effect + noise
        assert means[row] == pytest.approx(latent.clip(0).mean(), abs=0.01)
        assert censored_shares[row] == pytest.approx(np.mean(latent < 0), abs=0.01)
        assert ends[row] == pytest.approx(np.quantile(latent, [0.025, 0.975]), abs=0.06)
    assert model.predict(rows)[0] == pytest.approx(means[1])
    assert log_score(model, X, y, groups=groups) > log_score(model, X, y) + 0.2


@pytest.mark.parametrize(
    ("model", "groups", "message"),
    [
        (HorseshoeTobit(), [1, 2, None] * 8, "A group is missing at row 2"),
        (Tobit(), [1.0, np.nan] * 12, "A group is missing at row 1"),
        (Tobit(), ["a", "b", "c", " "] * 6, "A group is missing at row 3"),
        (HorseshoeTobit(), [1, 2], "give one label for each"),
        (AdaptiveTobit(), [1] * 24, "Every row is in the same group"),
        (Tobit(), [1] * 24, "Every row is in the same group"),
        (HorseshoeTobit(), range(24), "No two rows share a group"),
        (HorseshoeTobit(sampler="gibbs"), [1, 2] * 12, "which has no groups"),
        (LassoTobit(), [1, 2] * 12, "groups would have no effect"),
        (LassoTobitCV(), [1, 2] * 12, "2 groups, fewer than the 5 folds"),
    ],
)
def test_refusals(model, groups, message):
    with pytest.raises(ValueError, match=message):
        clone(model).fit(*simulate_visits(4, 6)[:2], groups=groups)


def test_the_fitted_rows_need_their_groups_where_those_have_effects():
    X, y, groups, _ = simulate_visits(12, 6)
    model = HorseshoeTobit(random_state=0).fit(X, y, groups=groups)
    for method in (model.impute, model.to_arviz):
        with pytest.raises(ValueError, match="needs each row's here too"):
            method(X, y)
    np.testing.assert_allclose(
        Tobit().fit(X, y, groups=groups).impute(X, y), Tobit().fit(X, y).impute(X, y)
    )
