import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit import AdaptiveTobit, HorseshoeTobit, LassoTobit, Tobit, load_fit, save_fit
from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.cli import main
from tests.conformance.checks import censored

SHORT = {"n_draws": 200, "n_warmup": 100, "n_chains": 1, "target_ess": None, "n_jobs": 1}
pytestmark = pytest.mark.filterwarnings(
    "ignore:The chains have not mixed", "ignore:.*too far from the fit"
)


@pytest.mark.parametrize("df", [None, 3])
def test_means_and_draws_are_those_of_the_truncated_distribution(df, regression):
    X, bounds = regression[0], censored(regression[1], "per_row")
    model = Tobit(df=df).fit(X, y := np.column_stack(bounds))
    means, drawn = model.impute(X, y), model.impute(X, y, 4000, 0)
    assert drawn.shape == (4000, 200) and ((bounds.lower <= drawn) & (drawn <= bounds.upper)).all()
    assert (means[bounds.observed] == bounds.lower[bounds.observed]).all()
    for i in np.flatnonzero(~bounds.observed)[:12]:
        law = (
            (stats.t(df, *at) if df else stats.norm(*at))
            if (at := (model.predict(X, "latent")[i], model.sigma_))
            else 0
        )
        assert means[i] == pytest.approx(
            law.expect(lb=y[i, 0], ub=y[i, 1], conditional=True), abs=1e-6
        )
        assert np.median(drawn[:, i]) == pytest.approx(law.ppf(law.cdf(y[i]).mean()), abs=0.08)
    assert (drawn == model.impute(X, y, 4000, 0)).all()


def test_far_tails_and_narrow_intervals():
    bounds = Bounds(np.array([60.0, -np.inf, 1.0]), np.array([np.inf, -60.0, 1 + 1e-15]))
    latent = Normal(np.zeros((3, 1)), np.ones(1))
    assert latent.expected_within(bounds).ravel() == pytest.approx(
        [60 + 1 / 60, -60 - 1 / 60, 1], abs=1e-4
    )
    assert latent.quantile_within(bounds, 0.5).ravel() == pytest.approx(
        [60.01155, -60.01155, 1], abs=1e-4
    )


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("model", "count"), [(Tobit(), 400), (AdaptiveTobit(df=None, **SHORT), 300)]
)
def test_rubins_rules_cover_a_downstream_mean(model, count):
    """With 60% censored. The conditional means, taken as data, do not."""
    rng, covered = np.random.default_rng(0), []
    for k in range(count):
        X = rng.standard_normal((100, 2))
        y = np.maximum(0.7 * X[:, 0] + rng.standard_normal(100), 0.3)
        model.set_params(left=0.3, **{"random_state": k} if hasattr(model, "n_draws") else {}).fit(
            X, y
        )
        completed, single = model.impute(X, y, 20, rng), model.impute(X, y)
        within, between = (
            completed.var(axis=1, ddof=1).mean() / 100,
            1.05 * completed.mean(axis=1).var(ddof=1),
        )
        reach = stats.t.ppf(0.975, 19 * (1 + within / between) ** 2) * np.sqrt(within + between)
        covered.append(
            [abs(completed.mean()) < reach, abs(single.mean()) < 1.96 * single.std() / 10]
        )
    print(np.mean(covered, axis=0))
    assert (
        np.mean(covered, axis=0)[0] == pytest.approx(0.95, abs=0.035)
        and np.mean(covered, axis=0)[1] < 0.8
    )


def test_a_penalised_fit_gives_means_and_refuses_draws(regression):
    model = LassoTobit().fit(X := regression[0], y := np.maximum(regression[1], 0))
    assert (model.impute(X, y)[y == 0] < 0).all()
    with pytest.raises(ValueError, match="would vary too little"):
        model.impute(X, y, 5)


@pytest.mark.parametrize("noise", ["", "--df 4"])
def test_the_command_gives_original_units(noise, tmp_path, monkeypatch, capsys, regression):
    def run(line):
        status, (out, error) = main(line.split()), capsys.readouterr()
        return (
            pd.read_csv(io.StringIO(out), index_col="row")
            if status == 0 and line[0] == "i"
            else error
        )

    monkeypatch.chdir(tmp_path)
    values, x = np.exp(regression[1]), regression[0][:, 0]
    pd.DataFrame({"c": np.where(values < 1, "<1", values.astype(str)), "x": x}).to_csv(
        "data.csv", index=False
    )
    run(f"fit data.csv --response c --log --model mle {noise} --out fit")
    means, drawn, model = (
        run("impute fit data.csv"),
        run("impute fit data.csv --draws 3"),
        load_fit("fit"),
    )
    assert (means["censored"] == (values < 1)).all() and list(drawn)[1:] == [
        "imputed_1",
        "imputed_2",
        "imputed_3",
    ]
    np.testing.assert_allclose(drawn["imputed_2"][values >= 1], values[values >= 1])
    assert drawn[means["censored"]].iloc[:, 1:].stack().between(0, 1).all()
    i = np.argmax(values < 1)
    at = model.intercept_ + model.coef_[0] * x[i], model.sigma_
    exact = (stats.t(4, *at) if noise else stats.norm(*at)).expect(np.exp, ub=0, conditional=True)
    assert means["imputed"].iloc[i] == pytest.approx(exact, rel=2e-3)

    save_fit(
        HorseshoeTobit(**SHORT).fit(pd.DataFrame({"x": x}), np.maximum(regression[1], 0)), "own.npz"
    )
    assert "Give --response" in run("impute own.npz data.csv")
    assert (run("impute own.npz data.csv --response c")["imputed"][values < 1] < 1).all()
