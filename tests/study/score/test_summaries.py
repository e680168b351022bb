"""The scores are averaged and compared, with their Monte Carlo errors."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit.study.score.summaries import find_leaders, paired_differences, summarise


def test_summaries_match_scipy_and_leave_failures_out(lab):
    lab.raw["replicates"] = 8
    lab.study["grid"]["n"] = 30
    lab.study["metrics"] = ["l2_y", "sigma_ratio", "length_zero"]
    fits = lab.run().fits
    study = lab.ran
    fits.loc[10, ["status", "l2_beta"]] = "failed", np.nan
    errors = fits.pivot(index="replicate", columns="method", values="l2_beta").dropna()
    lasso = errors["lasso"]
    row = summarise(fits, study).query("method == 'lasso' and metric == 'l2_beta'").iloc[0]
    expected = [lasso.mean(), stats.tstd(lasso), stats.sem(lasso), 7, 1]
    assert row[["mean", "sd", "mcse", "replicates", "failed"]].tolist() == pytest.approx(expected)
    pair = paired_differences(fits, study).query("metric == 'l2_beta'").iloc[0]
    interval = stats.ttest_rel(lasso, errors["hs"]).confidence_interval()
    assert (pair["lower"], pair["upper"]) == pytest.approx(interval)

    is_lasso = fits["method"] == "lasso"
    fits.loc[is_lasso, ["l2_y", "l2_y_test", "tpr"]] += 100
    jitter = (-1) ** fits["replicate"] / 50
    cases = [(0.5, 1.2, "better"), (0.9, 1.4, "worse"), (0.8, 1.2, "higher")]
    for horseshoe_ratio, lasso_ratio, verdict in cases:  # the ideal ratio is 1
        fits["sigma_ratio"] = np.where(is_lasso, lasso_ratio + jitter, horseshoe_ratio)
        verdicts = paired_differences(fits, study).set_index("metric")["verdict"]
        assert verdicts[["l2_y_test", "tpr", "l2_y"]].tolist() == ["worse", "better", "higher"]
        assert verdicts["sigma_ratio"] == verdict
    best = find_leaders(fits, study).groupby("metric")["method"].agg(set).to_dict()
    assert best == {"sigma_ratio": {"hs", "lasso"}}  # training error ranks nothing


@pytest.mark.thorough
def test_medians_and_their_monte_carlo_error(lab):
    lab.own("def fit(X, bounds, rng):\n    return {'coef': X[0], 'z': rng.standard_normal()}")
    lab.write(
        "metrics.py", "import math\ndef heavy(fit, data):\n    return math.exp(fit.extras['z'])"
    )
    lab.raw |= {"replicates": 400, "metrics": {"heavy": {"function": "metrics.py:heavy"}}}
    lab.study |= {"average": "median", "metrics": ["heavy"]}
    median = lab.run().fits["heavy"].median()
    lab.notices()
    row = pd.read_csv("results/tables/a.csv").query("metric == 'heavy'").iloc[0]
    assert row["median"] == pytest.approx(median)
    assert row["mean"] > 1.3 * median
    assert row["median_mcse"] == pytest.approx(np.sqrt(np.pi / 2 / 400), rel=0.35)
    assert f"| {median:.2f}" in Path("results/tables/a.md").read_text("utf-8")
