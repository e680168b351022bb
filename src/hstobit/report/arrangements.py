"""The ways in which a table's cells can be arranged on a page.

A grid has a block for each scenario, a row for each method and a column for each measure. That is
the paper's arrangement. With many scenarios a journal would give each factor a column.
"""

from typing import NamedTuple

from hstobit.report.grid import Average, Block, Grid, Row
from hstobit.report.wording import distinct


class Arrangement(NamedTuple):
    """A table whose first columns, its *stub*, say what each row is about."""

    header: list[str]
    blocks: list[Block]
    n_stub: int = 1
    n_factors: int = 0  # of the stub's columns, the first hold settings, which are not repeated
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
