"""The README's figures, recomputed from the committed scores of each replicate."""

import json
import re

import pandas as pd
import pytest
from scipy import stats

from tests.conftest import ROOT

RESULTS = ROOT / "results"
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
pytestmark = pytest.mark.skipif(not (RESULTS / "replicates.csv").exists(), reason="the results are not in an sdist")


def clearly_lower(metric, first, second):
    """The scenarios in which the 95% interval of the paired difference lies below 0."""
    fits = pd.read_csv(RESULTS / "replicates.csv").query("method in ('horseshoe', 'lasso')")
    pairs = fits.pivot(index=["scenario", "replicate"], columns="method", values=metric).dropna()
    return sum(
        stats.ttest_rel(own[first], own[second]).confidence_interval().high < 0 for _, own in pairs.groupby("scenario")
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
    chains = pd.concat(pd.read_csv(RESULTS / name) for name in ("replicates.csv", "splits.csv")).query(
        "method == 'horseshoe'"
    )
    assert len(chains) == 2000 and chains["poorly_mixed"].mean() <= 0.02


@pytest.mark.parametrize("folder", ["", "remedies", "noise_prior"])
def test_the_provenance_names_a_commit_and_no_machine(folder):
    text = (RESULTS / folder / "provenance.json").read_text(encoding="utf-8")
    assert re.fullmatch("[0-9a-f]{40}", json.loads(text)["commit"]) and '"/' not in text


def test_what_a_user_gets_from_the_librarys_priors():
    fits = pd.read_csv(RESULTS / "remedies" / "replicates.csv")
    means = fits.groupby(["scenario", "method"])[["l2_beta", "coverage_nonzero"]].mean().unstack()
    ratios = (means["l2_beta"]["spike_library"] / means["l2_beta"]["horseshoe"]).filter(regex=r"^n.*n_test=1000$")
    assert f"more error in {(ratios > 1).sum()} of {len(ratios)} scenarios" in README
    weak = 100 * means["coverage_nonzero"].filter(regex=r"n_test=1000,signal", axis=0)
    for claim, methods in (("cover only", ["horseshoe", "calibrated"]), ("spike-and-slab's", ["spike_library"])):
        assert f"{claim} {weak[methods].min(axis=None):.0f}–{weak[methods].max(axis=None):.0f}%" in README
