"""LaTeX tables are arranged, or else split, so that they fit the page."""

import re

import pytest

from hstobit.report.grid import Grid
from hstobit.report.latex_table import as_latex
from tests.conftest import ROOT
from tests.latex import compile_latex
from tests.report.made_up_tables import DOZEN, LONG_LABELS, study_of, table_of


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


ONE_PAGE_SHAPES = [(4, 4), (2, 1), (6, 1), (6, 2), (2, 4), (3, 3)]  # methods and measures


def latex_of(study):
    return as_latex(table_of(study), "a")


@pytest.mark.parametrize("labels", [{}, LONG_LABELS], ids=["plain", "long"])
@pytest.mark.parametrize("shape", ONE_PAGE_SHAPES)
def test_a_dozen_scenarios_are_one_float(shape, labels):
    assert latex_of(study_of(*shape, labels)).count(r"\begin{table}") == 1


def test_a_dozen_scenarios_with_long_signed_numbers_reach_into_the_margins(tmp_path):
    labels = {"n": "Sample size", "rho": "Share censored", "noise": "Errors", "t3": "Student"}
    table = table_of(study_of(4, 4, labels))
    for _, rows in table.blocks:
        for row in rows:
            row[2] = row[2]._replace(value="-0.1519", rest="(0.0293)")
    latex = as_latex(table, "a")
    assert latex.count(r"\begin{table}") == 1
    assert r"\makebox" in latex
    assert compile_latex(latex, tmp_path) == []


def test_a_table_that_fits_the_text_stays_within_it():
    assert r"\makebox" not in latex_of(study_of(4, 4))


@pytest.mark.parametrize("shape", [(4, 4), (6, 2), (6, 6)])
def test_no_arrangement_loses_a_cell(shape):
    table = table_of(study_of(*shape))
    cells = [cell for _, rows in table.blocks for row in rows for cell in row[1:]]
    wanted = [number for cell in cells for number in (cell.value, cell.rest.strip("()"))]
    assert sorted(re.findall(r"0\.\d{3}", as_latex(table, "a"))) == sorted(wanted)


@pytest.mark.thorough
def test_every_shape_is_within_the_page(tmp_path):
    shapes = [(4, 4), (6, 2), (2, 6), (6, 6)]
    studies = [study_of(*shape, labels) for shape in shapes for labels in ({}, LONG_LABELS)]
    assert compile_latex(r"\clearpage".join(map(latex_of, studies)), tmp_path) == []


def test_repeated_levels_are_blank():
    rows = [line for line in latex_of(study_of(2, 1)).splitlines() if "textbf" in line]
    stubs = [[cell.strip() for cell in row.split("&")[:3]] for row in rows[:3]]
    assert stubs == [["50", "0", "normal"], ["", "", "t3"], ["", "0.5", "normal"]]


def test_a_method_that_a_scenario_lacks_leaves_its_own_column_empty():
    grid = [DOZEN, {"n": 400, "p": 30, "s": 5, "methods": ["lasso"]}]
    (row,) = [line for line in latex_of(study_of(2, 1, grid=grid)).splitlines() if "400 &" in line]
    assert re.search(r"normal & +& +& 0\.\d+ & \(", row)


def test_a_table_of_the_papers_size_has_the_papers_layout():
    latex = latex_of(study_of(2, 4, grid={"n": 80, "p": 100, "s": [10, 50], "rho": [0, 0.5]}))
    assert r"\multicolumn{9}{c}{${s^{*} = 10}$, ${\rho = 0}$}" in latex
