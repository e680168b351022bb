"""Scoring and summarising."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit.censoring.bounds import censor
from hstobit.errors import InputError
from hstobit.study.contracts import Replicate
from hstobit.study.fit.contract import condense
from hstobit.study.score.coefficients import with_coefficient_measures
from hstobit.study.score.replication import replication_table
from hstobit.study.score.scoring import load_metrics, score_record
from hstobit.study.score.summaries import leaders, paired_differences, summarise
from hstobit.study.spec.config import parse_config
from hstobit.study.store.batches import encode_fit


def test_scores_by_hand(lab):
    X, beta, limits = np.array([[1.0, 0, 0], [0, 2, 0]]), np.array([1.0, -1, 0]), (0.0, math.inf)
    data = Replicate(X, censor([2, 0], 0), X[:1], censor([0], 0), limits, limits, beta, 1.0)
    returned = {
        "coef": [1.5, -0.5, 0.5],
        "lower": [0.5, -0.9, 0.1],
        "upper": [2.5, 0.1, 0.9],
        "sigma_draws": [0.7, 0.9],
    }
    fit = condense({key: np.array(value) for key, value in returned.items()} | {"sigma": 0.8}, data)
    fit = fit._replace(extras={"uncounted_intercept": 0.5})
    metrics = load_metrics(parse_config(lab.raw).metrics)
    row = score_record({"seconds": 2, "warnings": []} | encode_fit(fit, beta, None), data, metrics)
    assert {name: row[name] for name in metrics if name in row} == pytest.approx(
        {
            "l2_beta": 0.25,
            "l2_xbeta": 0.625,
            "l2_y": 0.125,
            "l2_y_test": 2.25,
            "tpr": 0.5,
            "fdr": 0.5,
        }
        | {
            "coverage_nonzero": 0.5,
            "coverage_zero": 0,
            "length_nonzero": 1.5,
            "length_zero": 0.8,
            "sigma_error": -0.2,
        }
        | {"sigma_ratio": 0.8, "coverage_sigma": 0, "seconds": 2, "l2_y_test_intercept": 4}
        | dict.fromkeys(("log_score_test", "log_predictive"), stats.norm.logcdf(-1.5 / 0.8))
    )


def test_summaries_match_scipy_and_leave_failures_out(lab):
    lab.raw["replicates"], lab.study["grid"]["n"], lab.study["metrics"] = (
        8,
        30,
        ["l2_y", "sigma_ratio", "length_zero"],
    )
    fits, study = lab.run().fits, lab.ran
    fits.loc[10, ["status", "l2_beta"]] = "failed", np.nan
    errors = fits.pivot(index="replicate", columns="method", values="l2_beta").dropna()
    row = summarise(fits, study).query("method == 'lasso' and metric == 'l2_beta'").iloc[0]
    expected = [
        errors["lasso"].mean(),
        stats.tstd(errors["lasso"]),
        stats.sem(errors["lasso"]),
        7,
        1,
    ]
    assert row[["mean", "sd", "mcse", "replicates", "failed"]].tolist() == pytest.approx(expected)
    pair = paired_differences(fits, study).query("metric == 'l2_beta'").iloc[0]
    interval = stats.ttest_rel(errors["lasso"], errors["hs"]).confidence_interval()
    assert (pair["lower"], pair["upper"]) == pytest.approx(interval)

    is_lasso = fits["method"] == "lasso"
    fits.loc[is_lasso, ["l2_y", "l2_y_test", "tpr"]] += 100
    for ratios, verdict in (((0.5, 1.2), "better"), ((0.9, 1.4), "worse"), ((0.8, 1.2), "higher")):
        fits["sigma_ratio"] = np.where(
            is_lasso, ratios[1] + (-1) ** fits["replicate"] / 50, ratios[0]
        )
        verdicts = paired_differences(fits, study).set_index("metric")["verdict"]
        assert verdicts[["l2_y_test", "tpr", "l2_y", "sigma_ratio"]].tolist() == [
            "worse",
            "better",
            "higher",
            verdict,
        ]
    best = leaders(fits, study).groupby("metric")["method"].agg(set).to_dict()
    assert best == {"sigma_ratio": {"hs", "lasso"}}  # training error ranks nothing


def test_measures_of_single_coefficients(lab):
    names = ["bias[x1]", "empirical_se[x1]", "coverage[x1]", "bias", "empirical_se"]
    lab.raw["replicates"] = 60
    lab.study |= {"grid": {"n": 40, "p": 3, "s": 2}, "methods": ["mle", "ols"], "metrics": names}
    tables, run = [], lab.run()
    fits = with_coefficient_measures(run.fits, lab.ran, run.batches, tables.append)
    summary = summarise(fits, lab.ran).query("method == 'ols'").set_index("metric")
    estimates = lab.opened().estimates(method="ols")
    errors = (estimates["estimate"] - estimates["truth"]).to_numpy().reshape(60, 3)
    covered = estimates.query("term == 'x1'").eval("lower <= truth <= upper").mean()
    own = [errors[:, 1].mean(), errors[:, 1].std(ddof=1), covered]
    averaged = [
        (errors[:, 0] - errors[:, 1]).mean() / 2,
        errors[:, :2].var(axis=0, ddof=1).mean() ** 0.5,
    ]
    assert summary.loc[names, "mean"].tolist() == pytest.approx(own + averaged)
    row = pd.concat(tables).query("method == 'ols' and term == 'x1'").iloc[0]
    assert row[["bias", "empirical_se", "coverage"]].tolist() == pytest.approx(own)
    assert row["empirical_se_mcse"] == pytest.approx(own[1] / math.sqrt(2 * 59))
    assert summary.loc["empirical_se[x1]", "mcse"] == pytest.approx(
        row["empirical_se_mcse"], rel=0.3
    )
    assert averaged[0] == pytest.approx(
        -0.5, abs=0.06
    )  # least squares halves the slopes when half is censored
    verdicts = paired_differences(fits, lab.ran).set_index("metric")["verdict"]
    assert verdicts[["bias", "empirical_se"]].tolist() == ["worse", "better"]


def test_a_new_or_mended_metric_refits_nothing(lab):
    source = "import numpy as np\ndef fit(X, bounds, rng):\n    error = rng.random(5)\n    return error\n"
    lab.own(source)
    lab.run()
    lab.raw["metrics"] = {"gap": {"function": "own.py:error"}}
    for body, works in (
        ("fit.nothing + scipy.stats.sem(TWO)", False),
        ("np.abs(data.X_test @ fit.coef - fit.predicted).max() + scipy.stats.gmean([TWO])", True),
    ):
        lab.own(f"import scipy.stats\n{source}TWO = 2\ndef error(fit, data):\n    return {body}\n")
        run = lab.run()
        assert run.made == [] and (run.fits["status"] == "ok").all()
        assert (
            np.allclose(run.fits["gap"], 2)
            if works
            else run.fits["warnings"].str.contains("gap failed: Attr").all()
        )


def test_data_that_cannot_be_made_again_are_not_scored(lab):
    lab.write(
        "g.py",
        "import numpy as np\ndef g(rng, n):\n    y = np.random.default_rng().random(n)\n"
        "    return {'X': rng.random((n, 2)), 'lower': y, 'upper': y}\n",
    )
    lab.study |= {"generator": "g.py:g", "grid": {"n": 20}, "methods": ["ols"]}
    with pytest.raises(InputError, match="must take its randomness from rng"):
        lab.run()


@pytest.mark.thorough
def test_top_ups_reach_the_precision_or_the_cap(lab):
    target = {"metric": "l2_beta", "relative_mcse": 0.1, "least": 5, "most": 90}
    lab.study |= {"grid": {"n": 30, "p": [1, 12], "s": 0}, "methods": ["ols"], "replicates": target}
    first = lab.run().fits.drop(columns="seconds")
    rows = summarise(lab.run().fits, lab.ran).query("metric == 'l2_beta'")
    capped, reached = rows[["replicates", "mcse", "mean"]].to_numpy()
    assert (
        capped[0] == 90
        and capped[1] > 0.1 * capped[2]
        and 5 < reached[0] < 90
        and reached[1] <= 0.1 * reached[2]
    )
    # Neither more stored fits, nor other batches, nor another order changes the answer.
    lab.raw |= {"results_dir": "other", "batch_seconds": 0.05}
    lab.study |= {"grid": {"n": 30, "p": [12, 1], "s": 0}, "replicates": 100}
    lab.run()
    lab.study["replicates"] = target
    again = lab.run()
    assert again.made == []
    pd.testing.assert_frame_equal(
        again.fits.drop(columns="seconds").sort_values(["p", "replicate"], ignore_index=True), first
    )


def test_the_limit_that_was_used_is_reported(lab):
    lab.study |= {"grid": {"n": 30, "p": 5, "s": 3, "censored_fraction": 0.2}, "methods": ["ols"]}
    fits = lab.run().fits
    for table in (fits, summarise(fits, lab.ran)):
        np.testing.assert_allclose(table["limit"], 2 * stats.norm.ppf(0.2), atol=0.01)


def test_replication_z_by_hand(lab):
    study = parse_config(lab.raw).studies["a"]._replace(published_table=1)
    ours = {
        "scenario": "n80_p100_s10_rho0_normal",
        "method": "horseshoe",
        "metric": "l2_y",
        "mean": 0.13,
        "sd": 0.1,
        "mcse": 0.01,
    }
    table = replication_table({"a": study}, {"a": pd.DataFrame([ours])})
    assert table["verdict"].value_counts().to_dict() == {"not run": 153, "differs": 1}
    assert table["z"].max() == pytest.approx(
        0.04 / math.sqrt(0.08**2 / 100 + 0.01**2 + 0.01**2 / 12)
    )
