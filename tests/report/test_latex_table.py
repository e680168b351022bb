"""LaTeX tables are split so that they fit the page."""

import re

from hstobit.report.grid import Grid
from hstobit.report.latex_table import as_latex
from tests.conftest import ROOT
from tests.latex import compile_latex


def test_tables_fit_the_page(tmp_path):
    """A table that is too wide and too long loses no cell. It fits, as the committed ones do."""
    header = ["Method", *["1000 × ℓ₂(Y test)", "Coverage, β ≠ 0", "A user's very long heading"] * 3]
    cells = ["−0.000123 (0.000045)", "13.44 (0.03)", "1"] * 3
    rows = [["Lasso", *cells], ["Horseshoe (power = 1) " * 2, *cells]]
    block = ("censored fraction = 0.3, " * 6, rows)
    awkward = as_latex(Grid("c", header, [block] * 20), "a")
    assert awkward.count("0.000123") == 120

    labels = re.findall(r"\\label\{(.*)\}", awkward)
    n_floats = awkward.count(r"\begin{table}")
    assert n_floats > 1
    assert len(set(labels)) == n_floats
    assert labels[:2] == ["tab:a", "tab:a-2"]

    committed = [path.read_text("utf-8") for path in (ROOT / "results" / "tables").glob("*.tex")]
    document = awkward.replace(r"\end{table}", r"\end{table}\clearpage")
    document += r"\clearpage".join(committed)
    assert compile_latex(document, tmp_path) == []
    assert compile_latex(r"\noindent\rule{346pt}{1pt}", tmp_path)  # the check can fail
