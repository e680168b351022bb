"""Each coefficient has a bias, an empirical SE and a coverage."""

import math

import pandas as pd
import pytest

from hstobit.study.score.coefficients import with_coefficient_measures
from hstobit.study.score.summaries import paired_differences, summarise


def test_measures_of_single_coefficients(lab):
    names = ["bias[x1]", "empirical_se[x1]", "coverage[x1]", "bias", "empirical_se"]
    lab.raw["replicates"] = 60
    lab.study |= {"grid": {"n": 40, "p": 3, "s": 2}, "methods": ["mle", "ols"], "metrics": names}
    run = lab.run()
    tables = []
    fits = with_coefficient_measures(run.fits, lab.ran, run.batches, tables.append)
    summary = summarise(fits, lab.ran).query("method == 'ols'").set_index("metric")

    estimates = lab.opened().estimates(method="ols")
    errors = (estimates["estimate"] - estimates["truth"]).to_numpy().reshape(60, 3)
    sd = errors[:, 1].std(ddof=1)
    coverage = estimates.query("term == 'x1'").eval("lower <= truth <= upper").mean()
    of_x1 = [errors[:, 1].mean(), sd, coverage]
    average_bias = (errors[:, 0] - errors[:, 1]).mean() / 2
    average_sd = errors[:, :2].var(axis=0, ddof=1).mean() ** 0.5
    assert summary.loc[names, "mean"].tolist() == pytest.approx([*of_x1, average_bias, average_sd])

    row = pd.concat(tables).query("method == 'ols' and term == 'x1'").iloc[0]
    assert row[["bias", "empirical_se", "coverage"]].tolist() == pytest.approx(of_x1)
    assert row["empirical_se_mcse"] == pytest.approx(sd / math.sqrt(2 * 59))
    linearised_mcse = summary.loc["empirical_se[x1]", "mcse"]
    assert linearised_mcse == pytest.approx(row["empirical_se_mcse"], rel=0.3)

    # Least squares halves the slopes when half of the rows are censored.
    assert average_bias == pytest.approx(-0.5, abs=0.06)
    verdicts = paired_differences(fits, lab.ran).set_index("metric")["verdict"]
    assert verdicts[["bias", "empirical_se"]].tolist() == ["worse", "better"]
