"""The figures of the README, docs/choosing.md and docs/checks.md, from the committed results."""

import json
import re

import pandas as pd
import pytest
from scipy import stats

from tests.conftest import ROOT
from tests.project import check_tables
from tests.project.narrow_tables import (
    read_scenario,
    tabulate_named_effects,
    tabulate_selections,
)

RESULTS = ROOT / "results"
CHECKS = RESULTS / "checks"
REMEDIES = RESULTS / "remedies"
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())  # as one line
CHOOSING = " ".join((ROOT / "docs" / "choosing.md").read_text(encoding="utf-8").split())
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


@pytest.mark.parametrize(
    "folder", ["", "remedies", "noise_prior", "real_data", "repeated", "checks"]
)
def test_the_provenance_names_a_commit_and_no_machine(folder):
    text = (RESULTS / folder / "provenance.json").read_text(encoding="utf-8")
    assert re.fullmatch("[0-9a-f]{40}", json.loads(text)["commit"])
    assert '"/' not in text  # no absolute path


def compute_error_ratios():
    """Return the adaptive model's mean error over the paper's horseshoe's, by wide scenario."""
    fits = pd.read_csv(REMEDIES / "replicates.csv").query("method in ('adaptive', 'horseshoe')")
    errors = fits.groupby(["method", "scenario"])["l2_beta"].mean()
    return errors["adaptive"] / errors["horseshoe"]


@pytest.mark.parametrize("page", [README, CHOOSING], ids=["README", "choosing"])
def test_the_adaptive_model_on_designs_kept_aside(page):
    kept_aside = pd.read_csv(REMEDIES / "tables" / "unseen.csv")["scenario"].unique()
    ratio = stats.gmean(compute_error_ratios()[kept_aside])
    assert f"error is {ratio:.2f} times that of the paper's horseshoe" in page


def test_the_adaptive_model_on_all_wide_designs():
    ratios = compute_error_ratios()
    claim = (
        f"Over all {len(ratios)} wide designs the ratio is {stats.gmean(ratios):.2f}, "
        f"and at worst {ratios.max():.2f}"
    )
    assert claim in README


def test_the_adaptive_models_coverage_of_sigma():
    fits = pd.read_csv(REMEDIES / "replicates.csv").query("method == 'adaptive'")
    coverage = fits.groupby("scenario")["coverage_sigma"].mean().mean()
    assert f"covers σ {coverage:.0%} of the time" in README


@pytest.mark.parametrize("page", [README, CHOOSING], ids=["README", "choosing"])
@pytest.mark.parametrize("method", ["adaptive", "calibrated"])
def test_how_far_sigma_is_too_large(method, page):
    fits = pd.read_csv(REMEDIES / "replicates.csv")
    ratios = fits[fits["method"] == method].groupby("scenario")["sigma_ratio"]
    worst = ratios.get_group(ratios.median().idxmax())
    claim = (
        f"{worst.median():.1f} times the truth in the median data set, "
        f"and {worst.max():.1f} times in the worst"
    )
    assert claim in page


@pytest.mark.parametrize(
    ("study", "query", "claim"),
    [
        ("trial", "effect > 0", "effect in {:.0%} of data sets, and the adaptive model in {:.0%}"),
        ("curve", "centre == 0", "the curve in {:.0%}, and the adaptive model in {:.0%}"),
    ],
)
def test_the_power_to_find_a_named_effect(study, query, claim):
    _, fits = read_scenario(REMEDIES, study, query)
    power = fits.groupby("method")["first_selected"].mean()
    assert claim.format(power["mle"], power["adaptive_short"]) in README


@pytest.mark.parametrize("page", [README, CHOOSING], ids=["README", "choosing"])
def test_the_false_positives_of_an_unshrunk_treatment(page):
    _, fits = read_scenario(REMEDIES, "confounded", "effect == 0")
    rate = fits.query("method == 'adaptive_unshrunk'")["first_selected"].mean()
    assert f"a false effect in {rate:.0%} of data sets" in page


def test_the_false_positives_of_maximum_likelihood_with_few_rows():
    _, fits = read_scenario(REMEDIES, "selection", "n == 40 and p == 20")
    rate = 1 - fits.query("method == 'mle'")["coverage_zero"].mean()
    assert f"With 40 rows and 20 columns, it selects {rate:.0%} of the columns" in README


@pytest.mark.parametrize("tabulate", [tabulate_named_effects, tabulate_selections])
def test_the_tables_of_narrow_designs(tabulate):
    assert " ".join(tabulate(REMEDIES).split()) in CHOOSING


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


def test_the_tables_of_the_checks():
    page = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    assert [table for table in check_tables.tabulate_all(CHECKS) if table not in page] == []


def test_right_models_are_seldom_doubted():
    rates = check_tables.rate_right_models(CHECKS)
    assert rates.max() <= 0.1
    assert f"They doubt {rates.mean():.1%} of fits of a right model" in README


@pytest.mark.parametrize("design", check_tables.SHAPING)
def test_each_fault_that_shaped_the_checks_is_usually_doubted(design):
    _, checks = check_tables.SHAPING[design]
    rates = check_tables.rate_named_doubt(check_tables.read_fits(CHECKS), design, checks)
    assert rates.min() >= 0.75
