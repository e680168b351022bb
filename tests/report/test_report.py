import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit.report.figures.rate import log_log_slope
from hstobit.report.findings import Compared, findings
from hstobit.report.grid import Average, Grid, as_markdown, in_a_column, with_spread
from hstobit.report.latex import as_latex
from hstobit.report.outputs import replication_stem
from hstobit.study.spec.config import parse_config
from tests.conftest import ROOT
from tests.latex import compiled


def test_slope_matches_scipy():
    x, y = np.array([1, 2, 5, 9.0]), np.array([2, 5, 9, 30.0])
    line = stats.linregress(np.log(x), np.log(y))
    assert log_log_slope(x, y) == pytest.approx((line.slope, line.stderr, line.intercept))


def test_printed_cells():
    assert [with_spread(*pair) for pair in ((0.14159, 0.1), (13.44, 0.03), (0.9996, math.nan))] == [
        "0.142 (0.100)",
        "13.44 (0.03)",
        "1.00",
    ]
    grid = Grid("c", ["a_b%"], [("", [["<b>|"]])])
    assert r"a\_\allowbreak{}b\%" in as_latex(grid, "a") and "$<$b$>$" in as_latex(grid, "a")
    assert r"&lt;b>\|" in as_markdown(grid)


def test_tables_fit_the_page(tmp_path):
    header = ["Method", *["1000 × ℓ₂(Y test)", "Coverage, β ≠ 0", "A user's very long heading"] * 3]
    rows = [
        [label, *["−0.000123 (0.000045)", "13.44 (0.03)", "1"] * 3]
        for label in ("Lasso", "Horseshoe (power = 1) " * 2)
    ]
    awkward = as_latex(Grid("c", header, [("censored fraction = 0.3, " * 6, rows)] * 20), "a")
    assert awkward.count("0.000123") == 120
    labels = re.findall(r"\\label\{(.*)\}", awkward)
    assert len(set(labels)) == awkward.count(r"\begin{table}") > 1 and labels[:2] == [
        "tab:a",
        "tab:a-2",
    ]
    committed = "\\clearpage".join(
        path.read_text("utf-8") for path in (ROOT / "results" / "tables").glob("*.tex")
    )
    assert (
        compiled(awkward.replace(r"\end{table}", r"\end{table}\clearpage") + committed, tmp_path)
        == []
    )
    assert compiled(r"\noindent\rule{346pt}{1pt}", tmp_path)  # the check can fail


def test_a_column_has_one_decimal_place():
    cells = in_a_column([13.44, 0.512, -2.0, math.nan], [0.4, 0.031, 1.0, math.nan])
    assert cells == [("13.44", "(0.40)"), ("0.51", "(0.03)"), ("-2.00", "(1.00)"), ("–", "")]
    grid = Grid(
        "c", ["", "m"], [("", [["a", Average(*cells[0], True)], ["b", Average(*cells[2])]])]
    )
    assert r"\textbf{13.44} & (0.40)" in as_latex(grid, "a") and "$-$2.00 & (1.00)" in as_latex(
        grid, "a"
    )
    assert "| a | **13.44** (0.40) |" in as_markdown(grid)


def test_findings_count_only_clear_wins(lab):
    lab.study |= {"grid": {"n": [30, 40, 50], "p": 5, "s": 2}, "metrics": ["tpr"]}
    study = parse_config(lab.raw).studies["a"]
    scenarios = [study.scenarios[k].name for k in (0, 1, 2, 2)]
    leaders = pd.DataFrame(
        {"scenario": scenarios, "metric": "tpr", "method": ["hs", "lasso", "lasso", "hs"]}
    )
    assert findings([Compared(study, None, leaders)])[1] == [
        "On True-positive rate, hs is clearly best in 1 of 3 scenarios; lasso in 1. In 1 there is no clear winner."
    ]


def test_a_fuller_replication_table_is_left_alone(lab, tmp_path):
    studies = [parse_config(lab.raw).studies["a"]._replace(published_table=k) for k in range(1, 7)]
    stems = [replication_stem(ROOT / "results", part) for part in (studies, studies[:5], [])]
    assert stems == ["replication", "replication.partial", None]
    assert replication_stem(tmp_path, studies[:1]) == "replication"
