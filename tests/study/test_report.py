import math
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit.report.figures import main_figure
from hstobit.report.findings import findings
from hstobit.report.grid import Grid, as_markdown, with_spread
from hstobit.report.latex import as_latex
from hstobit.report.outputs import replication_stem
from hstobit.report.rate import log_log_slope
from hstobit.study.spec.config import parse_config
from hstobit.style import method_styles
from tests.conftest import ROOT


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
    assert r"a\_\allowbreak{}b\%" in as_latex(grid) and "$<$b$>$" in as_latex(grid)
    assert r"&lt;b>\|" in as_markdown(grid)


def compiled(text, folder):
    """LaTeX's complaints about size."""
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    (folder / "a.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}", "utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a"], cwd=folder, stdout=-1)
    assert done.returncode == 0, done.stdout[-2000:]
    return [line for line in done.stdout.splitlines() if b"Overfull" in line or b"too large" in line]


def test_tables_fit_the_page(tmp_path):
    header = ["Method", *["1000 × ℓ₂(Y test)", "Coverage, β ≠ 0", "A user's very long heading"] * 3]
    rows = [
        [label, *["−0.000123 (0.000045)", "13.44 (0.03)", "1"] * 3] for label in ("Lasso", "Horseshoe (power = 1) " * 2)
    ]
    awkward = as_latex(Grid("c", header, [("censored fraction = 0.3, " * 6, rows)] * 20))
    assert awkward.count("0.000123") == 120
    committed = "\\clearpage".join(path.read_text("utf-8") for path in (ROOT / "results" / "tables").glob("*.tex"))
    assert compiled(awkward.replace(r"\end{table}", r"\end{table}\clearpage") + committed, tmp_path) == []
    assert compiled(r"\noindent\rule{346pt}{1pt}", tmp_path)  # the check can fail


def figure_of(lab, **section):
    lab.study |= section
    study = parse_config(lab.raw).studies["a"]
    keys = [(s.name, m.name, metric) for s in study.scenarios for m in study.methods for metric in study.metrics]
    summary = pd.DataFrame(keys, columns=["scenario", "method", "metric"]).assign(mean=0.5, mcse=0.1, replicates=4)
    return main_figure(summary, study, method_styles(method.name for method in study.methods))


def test_one_line_a_method_when_p_moves_with_n(lab):
    grid = {"n": [50, 100, 200], "p_over_n": 2, "s": 3, "noise": ["normal", "t3"]}
    figure = figure_of(lab, grid=grid, plot_x="n", metrics=["l2_beta", "coverage_nonzero"])
    assert [axes.get_title("left") for axes in figure.axes] == ["noise = normal", "", "noise = t3", ""]
    assert [list(bars[0].get_xdata()) for bars in figure.axes[0].containers] == [[50, 100, 200]] * 2
    assert "p moves with n: 100, 200, 400" in figure.get_supxlabel() and "s* = 3, ρ = 0" in figure.get_supxlabel()
    assert [any(list(line.get_ydata()) == [0.95, 0.95] for line in axes.lines) for axes in figure.axes[:2]] == [
        False,
        True,
    ]


def test_a_varied_option_as_the_axis(lab):
    lab.raw["methods"]["hs"]["vary"] = {"power": [1, 0.5], "intercept": [False, True]}
    figure = figure_of(lab, plot_x="power", metrics=["l2_beta"])
    assert [list(bars[0].get_xdata()) for bars in figure.axes[1].containers] == [[0.5, 1]] * 2
    labels = {text.get_text() for text in figure.legends[0].texts}
    assert labels == {"hs, intercept = false", "hs, intercept = true", "lasso"}


def test_findings_count_only_clear_wins(lab):
    lab.study |= {"grid": {"n": [30, 40, 50], "p": 5, "s": 2}, "metrics": ["tpr"]}
    study = parse_config(lab.raw).studies["a"]
    scenarios = [study.scenarios[k].name for k in (0, 1, 2, 2)]
    leaders = pd.DataFrame({"scenario": scenarios, "metric": "tpr", "method": ["hs", "lasso", "lasso", "hs"]})
    ((sentences, table),) = findings([(study, leaders)])
    assert sentences == [
        "On True-positive rate, hs is clearly best in 1 of 3 scenarios; lasso in 1. In 1 there is no clear winner."
    ]
    assert table.blocks[0][1] == [["n = 30", "hs"], ["n = 40", "lasso"], ["n = 50", "no clear difference"]]


def test_a_fuller_replication_table_is_left_alone(lab, tmp_path):
    studies = [parse_config(lab.raw).studies["a"]._replace(published_table=k) for k in range(1, 7)]
    stems = [replication_stem(ROOT / "results", part) for part in (studies, studies[:5], [])]
    assert stems == ["replication", "replication.partial", None]
    assert replication_stem(tmp_path, studies[:1]) == "replication"
