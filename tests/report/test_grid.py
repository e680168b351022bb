"""How the cells of a printed table are written, and how each format prints them."""

import math

from hstobit.report.grid import Average, Grid, format_column, format_with_spread
from hstobit.report.latex_table import as_latex
from hstobit.report.markdown import as_markdown


def test_printed_cells():
    """A mean and its spread share a decimal place, and no character is taken for markup."""
    assert format_with_spread(0.14159, 0.1) == "0.142 (0.100)"
    assert format_with_spread(13.44, 0.03) == "13.44 (0.03)"
    assert format_with_spread(0.9996, math.nan) == "1.00"

    grid = Grid(caption="c", header=["a_b%"], blocks=[("", [["<b>|"]])])
    latex = as_latex(grid, "a")
    assert r"a\_\allowbreak{}b\%" in latex
    assert "$<$b$>$" in latex
    assert r"&lt;b>\|" in as_markdown(grid)


def test_a_column_has_one_decimal_place():
    """The cells of a column line up, and keep their bold type and minus signs when printed."""
    cells = format_column([13.44, 0.512, -2.0, math.nan], [0.4, 0.031, 1.0, math.nan])
    assert cells == [("13.44", "(0.40)"), ("0.51", "(0.03)"), ("-2.00", "(1.00)"), ("–", "")]

    rows = [["a", Average(*cells[0], is_best=True)], ["b", Average(*cells[2])]]
    grid = Grid(caption="c", header=["", "m"], blocks=[("", rows)])
    latex = as_latex(grid, "a")
    assert r"\textbf{13.44} & (0.40)" in latex
    assert "$-$2.00 & (1.00)" in latex
    assert "| a | **13.44** (0.40) |" in as_markdown(grid)
