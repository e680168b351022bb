"""Repeated measures, from the library to the command. tests/conformance proves the sampler's moves."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, KFold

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
from hstobit.censoring.bounds import Bounds, censor
from hstobit.censoring.student import student_plus_normal
from hstobit.cli import main
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions
from hstobit.solvers.cross_validation import stratified_folds
from tests.conftest import REFERENCE

SHORT = {"n_draws": 400, "n_warmup": 300, "n_chains": 2, "random_state": 0}


def visits(count, size, sd=1.5, seed=0):
    """The first column is a subject's own, and the second varies by visit."""
    rng, groups = np.random.default_rng(seed), np.repeat(np.arange(count), size)
    X, effects = rng.standard_normal((len(groups), 3)), sd * rng.standard_normal(count)
    X[:, 0] = rng.standard_normal(count)[groups]
    return (
        X,
        np.maximum(1 + X @ [1, -1, 0] + effects[groups] + rng.standard_normal(len(groups)), 0),
        groups,
        effects,
    )


@pytest.mark.parametrize("estimator", [AdaptiveTobit, HorseshoeTobit, SpikeSlabTobit])
def test_every_sampler_finds_the_effects_and_widens_a_subjects_interval(estimator):
    X, y, groups, effects = visits(40, 10)
    labels = np.array([f"id{g:02}" for g in groups])
    with warnings.catch_warnings(action="error"):
        model = estimator(**SHORT).fit(X, 10 * y, groups=labels)
    table = model.summary()
    assert model.groups_[3] == "id03" and np.corrcoef(model.group_effects_, effects)[0, 1] > 0.9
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
    X, y, groups, _ = visits(count, size, sd)
    model = HorseshoeTobit(target_ess=None, thin=3, **SHORT).fit(X, y, groups=groups)
    assert model.summary().loc[["intercept", "x0", "group_sd"], "ess_bulk"].min() > 60


@pytest.mark.parametrize("df", [None, 4])
def test_a_known_group_has_its_effect_and_a_new_one_has_it_integrated_out(df, tmp_path):
    X, y, groups, _ = visits(30, 8)
    save_fit(HorseshoeTobit(df=df, **SHORT).fit(X, y, groups=groups), tmp_path / "fit.npz")
    model, rows = load_fit(tmp_path / "fit.npz"), X[[0, 0, 0]]
    with pytest.warns(
        UserWarning, match="1 of 3 rows are in groups that the fit has not seen: '99'"
    ):
        found = [
            predict(rows, groups=["7", 99, 2.0])
            for predict in (model.predict, model.predict_censored)
        ]
        ends = model.predict_interval(rows, limits=(None, None), groups=[7, 99, 2])
    rng, draws = np.random.default_rng(0), {k: np.concatenate(v) for k, v in model.draws_.items()}
    noise = draws["sigma"] * (
        rng.standard_t(df, (500, 800)) if df else rng.standard_normal((500, 800))
    )
    for row, effect in enumerate(
        [draws["group_effects"][:, 7], draws["group_sd"] * rng.standard_normal((500, 800))]
    ):
        latent = draws["beta"] @ X[0] + draws["intercept"] + effect + noise
        assert [found[0][row], found[1][row]] == pytest.approx(
            [latent.clip(0).mean(), np.mean(latent < 0)], abs=0.01
        )
        assert ends[row] == pytest.approx(np.quantile(latent, [0.025, 0.975]), abs=0.06)
    assert model.predict(rows)[0] == pytest.approx(found[0][1])
    assert log_score(model, X, y, groups=groups) > log_score(model, X, y) + 0.2


@pytest.mark.parametrize(("df", "sd"), [(1.5, 0.1), (4.0, 1.0), (50.0, 20.0)])
def test_t_noise_plus_a_normal_effect(df, sd):
    noise = student_plus_normal(np.zeros((1, 1)), np.array([2.0]), np.array([df]), np.array([sd]))
    for value in (-15.0, -1.0, 3.0):
        exact = integrate.quad(
            lambda u, at=value: stats.t.cdf((at - sd * u) / 2, df) * stats.norm.pdf(u), -9, 9
        )[0]
        assert noise.cdf(value).item() == pytest.approx(exact, rel=2e-3)
        assert noise.quantile(exact).item() == pytest.approx(value, abs=0.03)
    above = noise.expected_within(Bounds(np.array([-1.0]), np.array([3.0]))).item()
    drawn = student_plus_normal(np.zeros((200_000, 1)), *np.array([[2.0], [df], [sd]])).draw(
        np.random.default_rng(0)
    )
    assert above == pytest.approx(drawn[(drawn > -1) & (drawn < 3)].mean(), abs=0.03)


@pytest.mark.parametrize(
    ("key", "theirs"),
    list(pd.read_csv(REFERENCE / "robust_fits.csv").fillna(0).groupby(["case", "df"])),
)
def test_robust_standard_errors_equal_survregs(key, theirs):
    (case, df), data = key, pd.read_csv(REFERENCE / "student_data.csv")
    i, y = (
        np.arange(len(data)),
        np.c_[data.pop("lower").fillna(-np.inf), data.pop("upper").fillna(np.inf)],
    )
    weights = 0.5 + i % 7 / 4 if "survey" in case else 1 + i % 3 if "counts" in case else 1
    kept = (y[:, 0] == y[:, 1]) | np.isinf(y).any(axis=1)  # see the reference's README
    model = Tobit(df=df or None).fit(data, y, kept * weights, i // 5 if "groups" in case else None)
    np.testing.assert_allclose(
        model.summary()[["estimate", "sd"]], theirs[["estimate", "sd"]], rtol=1e-6
    )
    assert model.log_likelihood_ == pytest.approx(theirs["log_likelihood"].iloc[0])


def test_robust_standard_errors_with_intervals_are_the_jackknifes():
    X, y, groups, _ = visits(150, 3, 0.5)
    y = np.c_[np.where(y > 0, np.floor(y), -np.inf), np.ceil(y)]
    others = [Tobit().fit(X, y, groups != g).summary()["estimate"] for g in range(150)]
    np.testing.assert_allclose(
        Tobit().fit(X, y, groups=groups).summary()["sd"], np.std(others, 0) * 149**0.5, rtol=0.04
    )


def test_robust_standard_errors_warn_of_few_groups():
    X, y, groups, _ = visits(10, 8)
    with pytest.warns(UserWarning, match="With only 9 groups"):
        Tobit().fit(X, y, groups > 0, groups)
    with warnings.catch_warnings(action="error"):
        Tobit().fit(X, y, groups=groups)


def test_a_label_may_be_a_pair():
    X, y, groups, _ = visits(12, 6)
    pairs = pd.Series([divmod(g, 4) for g in groups.tolist()])
    np.testing.assert_allclose(
        *(Tobit().fit(X, y, groups=own).covariance_ for own in (pairs, groups))
    )


@pytest.mark.parametrize(
    ("labels", "twins"),
    [("P1 p1 p2", "'P1', 'p1'"), ("7 8 7.0", "'7', '7.0'"), ("7 07 7.01 70 1.1 1.10", None)],
)
def test_a_files_labels_that_look_alike_draw_a_warning(labels, twins, tmp_path):
    X, y, *_ = visits(12, 6)
    pd.DataFrame({"y": y, "x": X[:, 1], "id": np.resize(labels.split(), 72)}).to_csv(
        tmp_path / "a.csv", index=False
    )
    data = read_dataset(tmp_path / "a.csv", ReadOptions("y", left=0, group="id"))
    assert len(set(data.groups)) == len(labels.split())
    assert [f"holds {twins}, as separate groups" in warning for warning in data.warnings] == [
        True
    ] * bool(twins)


def test_cross_validation_keeps_a_group_together():
    X, y, groups, _ = visits(12, 6)
    splits = stratified_folds(np.random.default_rng(0), censor(y, 0), 4, groups)
    assert [len(test) for _, test in splits] == [18] * 4
    assert not any(set(groups[train]) & set(groups[test]) for train, test in splits)
    assert LassoTobitCV(GroupKFold(3)).fit(X, y, groups=groups).cv_losses_.shape[1] == 3
    with (
        pytest.raises(ValueError, match="both sides of a split"),
        warnings.catch_warnings(action="ignore"),
    ):
        LassoTobitCV(KFold(3, shuffle=True, random_state=0)).fit(X, y, groups=groups)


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
        clone(model).fit(*visits(4, 6)[:2], groups=groups)


def test_the_fitted_rows_need_their_groups_where_those_have_effects():
    X, y, groups, _ = visits(12, 6)
    model = HorseshoeTobit(random_state=0).fit(X, y, groups=groups)
    for method in (model.impute, model.to_arviz):
        with pytest.raises(ValueError, match="needs each row's here too"):
            method(X, y)
    np.testing.assert_allclose(
        Tobit().fit(X, y, groups=groups).impute(X, y), Tobit().fit(X, y).impute(X, y)
    )


def test_the_command(tmp_path, monkeypatch, capsys):
    X, y, groups, _ = visits(20, 6)
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(
        {"y": y, "dose": X[:, 0], "time": X[:, 1], "patient": [f"p{g}" for g in groups]}
    )
    table.assign(patient=table["patient"].mask(table.index == 3)).to_csv("data.csv", index=False)
    table.iloc[[0, 0]].assign(patient=["p4", "nobody"]).to_csv("new.csv", index=False)
    fit = "fit data.csv --response y --left 0 --group patient --model adaptive --draws 300 --warmup 300 --out fit"
    assert main(fit.split()) == 0
    said = capsys.readouterr().out
    assert (
        "119 used, 1 dropped" in said
        and "Groups: 20 in 'patient', of 5 to 6 rows." in said
        and "\ngroup_sd " in said
    )
    assert main(["predict", "fit", "new.csv", "--group", "patient", "--out", "new.out"]) == 0
    assert "has not seen: 'nobody'" in capsys.readouterr().err
    model, latent = load_fit("fit"), pd.read_csv("new.out")["latent"]
    assert latent[0] - latent[1] == pytest.approx(
        model.group_effects_[list(model.groups_).index("p4")]
    )
    assert main(["impute", "fit", "data.csv", "--out", "filled.out"]) == 0
    kept = table.drop(index=3)
    expected = model.impute(kept[["dose", "time"]], kept["y"], groups=kept["patient"])
    np.testing.assert_allclose(pd.read_csv("filled.out")["imputed"].dropna(), expected, rtol=1e-8)
