"""The README's figures, recomputed from the committed scores of each replicate."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.conftest import ROOT

RESULTS = ROOT / "results"
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())  # as one line
pytestmark = pytest.mark.skipif(
    not (RESULTS / "replicates.csv").exists(), reason="the results are not in an sdist"
)


def paired_interval(scores, first, second):
    """Return the 95% interval of the mean difference between two methods' columns of scores."""
    return stats.ttest_rel(scores[first], scores[second]).confidence_interval()


def count_clearly_lower(metric, first, second):
    """Count the scenarios in which the 95% interval of the paired difference lies below 0."""
    fits = pd.read_csv(RESULTS / "replicates.csv").query("method in ('horseshoe', 'lasso')")
    pairs = fits.pivot(index=["scenario", "replicate"], columns="method", values=metric).dropna()
    intervals = [paired_interval(scores, first, second) for _, scores in pairs.groupby("scenario")]
    return sum(interval.high < 0 for interval in intervals)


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
    assert claim.format(count_clearly_lower(metric, "horseshoe", "lasso")) in README


def test_the_cells_and_the_mixing():
    counts = pd.read_csv(RESULTS / "tables" / "replication.csv")["verdict"].value_counts()
    claim = (
        f"Of {counts.sum()} published cells, "
        f"{counts['agrees']} agree with ours and {counts['differs']} differ"
    )
    assert claim in README
    fits = pd.concat(pd.read_csv(RESULTS / name) for name in ("replicates.csv", "splits.csv"))
    chains = fits.query("method == 'horseshoe'")
    assert len(chains) == 2000
    assert chains["poorly_mixed"].mean() <= 0.02


@pytest.mark.parametrize("folder", ["", "remedies", "noise_prior", "real_data", "repeated"])
def test_the_provenance_names_a_commit_and_no_machine(folder):
    text = (RESULTS / folder / "provenance.json").read_text(encoding="utf-8")
    assert re.fullmatch("[0-9a-f]{40}", json.loads(text)["commit"])
    assert '"/' not in text  # no absolute path


def test_the_adaptive_model_in_simulations():
    fits = pd.read_csv(RESULTS / "remedies" / "replicates.csv")
    means = fits.groupby(["method", "scenario"])[["l2_beta", "coverage_sigma"]].mean()
    ratios = np.sort(means.loc["adaptive", "l2_beta"] / means.loc["horseshoe", "l2_beta"])
    claim = (
        f"Over {len(ratios)} simulated scenarios its error is {stats.gmean(ratios):.2f} "
        f"of the paper's horseshoe's ({stats.gmean(ratios[1:]):.2f} without"
    )
    assert claim in README
    assert f"{ratios[-1]:.2f} times the error" in README
    assert f"covers σ {means.loc['adaptive', 'coverage_sigma'].mean():.0%} of the time" in README


def test_the_real_data():
    fits = pd.read_csv(RESULTS / "real_data" / "splits.csv")
    scores = fits.pivot(index=["data", "replicate"], columns="method", values="log_predictive")
    scores = scores.drop(columns="ols")

    def find_wins(first, second):
        """Return the data sets on which the first method's score is clearly the higher."""
        return {
            name
            for name, splits in scores.groupby("data")
            if paired_interval(splits, first, second).low > 0
        }

    assert not any(find_wins(other, "adaptive") for other in scores.columns.drop("adaptive"))
    assert "no other model has a clearly better log predictive score" in README
    assert find_wins("horseshoe_normal", "lasso") - {"TRIM32"} == {"VRC01"}
    assert "on one data set of three" in README
