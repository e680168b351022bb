"""The README's figures, recomputed from the committed scores of each replicate."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.conftest import ROOT

RESULTS = ROOT / "results"
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
pytestmark = pytest.mark.skipif(
    not (RESULTS / "replicates.csv").exists(), reason="the results are not in an sdist"
)


def clearly_lower(metric, first, second):
    """The scenarios in which the 95% interval of the paired difference lies below 0."""
    fits = pd.read_csv(RESULTS / "replicates.csv").query("method in ('horseshoe', 'lasso')")
    pairs = fits.pivot(index=["scenario", "replicate"], columns="method", values=metric).dropna()
    return sum(
        stats.ttest_rel(own[first], own[second]).confidence_interval().high < 0
        for _, own in pairs.groupby("scenario")
    )


@pytest.mark.parametrize(
    ("metric", "claim"),
    [
        ("l2_y_test", "lower test error in {} of 19"),
        ("l2_y_test_intercept", "counting it leaves {} of 19"),
        ("tpr", "true-positive rate is the worse in {} of 19"),
        ("fdr", "false-discovery rate the better in all {}"),
    ],
)
def test_the_headline(metric, claim):
    assert claim.format(clearly_lower(metric, "horseshoe", "lasso")) in README


def test_the_cells_and_the_mixing():
    counts = pd.read_csv(RESULTS / "tables" / "replication.csv")["verdict"].value_counts()
    assert (
        f"Of {counts.sum()} published cells, {counts['agrees']} agree with ours and {counts['differs']} differ"
        in README
    )
    chains = pd.concat(
        pd.read_csv(RESULTS / name) for name in ("replicates.csv", "splits.csv")
    ).query("method == 'horseshoe'")
    assert len(chains) == 2000 and chains["poorly_mixed"].mean() <= 0.02


@pytest.mark.parametrize("folder", ["", "remedies", "noise_prior", "real_data", "repeated"])
def test_the_provenance_names_a_commit_and_no_machine(folder):
    text = (RESULTS / folder / "provenance.json").read_text(encoding="utf-8")
    assert re.fullmatch("[0-9a-f]{40}", json.loads(text)["commit"]) and '"/' not in text


def test_the_adaptive_model_in_simulations():
    fits = pd.read_csv(RESULTS / "remedies" / "replicates.csv")
    means = fits.groupby(["method", "scenario"])[["l2_beta", "coverage_sigma"]].mean()
    ratios = np.sort(means.loc["adaptive", "l2_beta"] / means.loc["horseshoe", "l2_beta"])
    claim = f"Over {len(ratios)} simulated scenarios its error is {stats.gmean(ratios):.2f} of the paper's horseshoe's"
    assert (
        f"{claim} ({stats.gmean(ratios[1:]):.2f} without" in README
        and f"{ratios[-1]:.2f} times the error" in README
    )
    assert f"covers σ {means.loc['adaptive', 'coverage_sigma'].mean():.0%} of the time" in README


def test_the_real_data():
    fits = pd.read_csv(RESULTS / "real_data" / "splits.csv")
    scores = fits.pivot(
        index=["data", "replicate"], columns="method", values="log_predictive"
    ).drop(columns="ols")

    def wins(first, second):
        lows = {
            name: stats.ttest_rel(own[first], own[second]).confidence_interval().low
            for name, own in scores.groupby("data")
        }
        return {name for name, low in lows.items() if low > 0}

    assert not any(wins(other, "adaptive") for other in scores.columns.drop("adaptive"))
    assert "no other model has a clearly better log predictive score" in README
    assert (
        wins("horseshoe_normal", "lasso") - {"TRIM32"} == {"VRC01"}
        and "on one data set of three" in README
    )
