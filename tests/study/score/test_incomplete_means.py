"""A mean that lacks some scores, or has an infinite one, says so."""

from pathlib import Path

import pytest

from hstobit.report.figures.choice import main_figure
from hstobit.study.store.tables import read_table
from hstobit.style import method_styles

pytestmark = pytest.mark.thorough


GAPS = """
def gappy(fit, data): return float("nan") if data.X[0, 0] > 0 else 1.0
def log(fit, data): return -float("inf") if data.X[0, 0] > 0 and fit.intercept == 7 else fit.coef[0]
def fit(X, bounds, rng): return {"coef": X[0] + 100, "intercept": 7}
"""


def test_a_mean_on_fewer_replicates_says_so_and_an_infinite_score_counts(lab):
    lab.own(GAPS)
    lab.raw |= {
        "replicates": 20,
        "metrics": {"gappy": "own.py:gappy", "log": {"function": "own.py:log", "better": "higher"}},
    }
    lab.study |= {"methods": ["ols", "own"], "metrics": ["gappy", "log", "l2_y"]}
    kept = lab.run().fits.query("method == 'own'")["gappy"].count()
    notices, summary = lab.notices(), read_table("results/tables/a.csv")
    assert (
        0 < kept < 20
        and f"own's mean gappy rests on {kept} of 20 fits. The metric gappy gave NaN." in notices
    )
    assert f"own's log is infinite in {20 - kept} of 20 fits" in notices and "l2_y" not in notices
    assert f"| own | 1.00 (0.00), {kept} of 20 | -inf | " in Path("results/tables/a.md").read_text(
        encoding="utf-8"
    )
    footer = " ".join(
        main_figure(summary, lab.ran, method_styles(["ols", "own"])).get_supxlabel().split()
    )
    assert f"own, gappy ({kept} of 20)" in footer and "Infinite, and not drawn: own, log." in footer
    assert (
        read_table("results/tables/a.paired.csv").query("metric == 'log'")["verdict"].item()
        == "worse"
    )
    assert read_table("results/tables/a.leaders.csv").query("metric == 'log'")[
        "method"
    ].tolist() == ["ols"]
