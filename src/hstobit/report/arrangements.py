"""The ways to arrange a table's rows and columns, among which `latex_layout` chooses.

A `Grid` is a printed table. It has a *block* of rows for each scenario (one combination of a
study's settings), a row for each method, and a column for each measure of performance. That is the
paper's arrangement.

The *factors* are the settings that differ between the scenarios, and a scenario's *levels* are its
values of them. With many scenarios a journal would give each factor a column. A *spread* is the sd
or standard error in brackets after an average.
"""

from typing import NamedTuple

from hstobit.report.grid import Average, Block, Grid, Row
from hstobit.report.wording import distinct


class Arrangement(NamedTuple):
    """A table whose first columns, its *stub*, say what each row is about."""

    header: list[str]
    blocks: list[Block]
    n_stub: int = 1
    n_factors: int = 0  # how many of the stub's columns, from the left, hold factors
    has_spreads_beneath: bool = False  # each spread is under its average, and not beside it


def with_scenario_headings(grid: Grid) -> Arrangement:
    """Arrange the table as the paper does, with each scenario's settings above its rows."""
    return Arrangement(grid.header, grid.blocks)


def with_factor_columns(grid: Grid) -> list[Arrangement]:
    """Return the arrangements that have a column for each factor, if the table has factors."""
    if not grid.factors:
        return []
    arrangements = [_with_measures_across(grid)]
    labels_by_block = [[row[0] for row in rows] for _, rows in grid.blocks]
    if all(labels == distinct(labels) for labels in labels_by_block):
        arrangements.append(_with_methods_across(grid))
    return arrangements


def _with_measures_across(grid: Grid) -> Arrangement:
    """Arrange the table with a row for each scenario and method, and a column for each measure."""
    blocks = []
    for levels, (_, rows) in zip(grid.levels, grid.blocks, strict=True):
        blocks.append(("", [[*levels, *row] for row in rows]))
    n_factors = len(grid.factors)
    return Arrangement([*grid.factors, *grid.header], blocks, n_factors + 1, n_factors)


def _with_methods_across(grid: Grid) -> Arrangement:
    """Arrange the table with a block for each measure, and a column for each method."""
    methods = distinct(grid.column(0))
    blocks = []
    for k, measure in enumerate(grid.header[1:], start=1):
        measure_rows: list[Row] = []
        for levels, (_, rows) in zip(grid.levels, grid.blocks, strict=True):
            cells = {row[0]: row[k] for row in rows}
            measure_rows.append([*levels, *(cells.get(method, Average("")) for method in methods)])
        blocks.append((measure, measure_rows))
    n_factors = len(grid.factors)
    return Arrangement([*grid.factors, *methods], blocks, n_factors, n_factors)
