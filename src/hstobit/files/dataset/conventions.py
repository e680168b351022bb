"""Find how a file writes its numbers and dates, and carry a fit's conventions to another file.

A *convention* is a decimal mark, or an order of day and month. It matters only to an *ambiguous*
cell, such as 1,234 or 03/04/2021. Other cells, such as 2,5 or 28/10/2021, *show* a convention. A
fit's convention settles another file's ambiguous cells, unless that file shows a different one.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hstobit.errors import InputError
from hstobit.files.cells.dates import DAY_FIRST, MONTH_FIRST, is_date, read_dates
from hstobit.files.cells.numbers import AMBIGUOUS_NUMBER, OTHER_MARK, find_decimal_marks
from hstobit.files.dataset.predictors import Predictor
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Table, as_text

AMBIGUOUS_PART = re.compile(rf"(?<![\d.,]){AMBIGUOUS_NUMBER.pattern}(?![\d.,eE])")  # as in <1,234


class Conventions(NamedTuple):
    """How a fit's file is written, as its user stated or its cells show. None is unknown.

    Saved fits hold these names, so they must not change.
    """

    decimal: str | None = None
    groups_digits: bool = False  # whether the other mark was seen between thousands
    date_order: str | None = None


class Choice(NamedTuple):
    """The convention by which a file is to be read, and a note for the user if it matters."""

    value: str | None = None  # None leaves it to the file's own cells
    note: str | None = None


def find_conventions(
    table: Table, predictors: Sequence[Predictor], options: ReadOptions
) -> Conventions:
    """Return the conventions by which a fit read those predictors and its response."""
    numeric = _find_numeric_columns(table, predictors, options)
    shown = _find_shown_marks(table, numeric) or _find_shown_marks(table, range(len(table.names)))
    decimal = options.decimal or _only_one(shown)
    groups_digits = False
    if decimal:
        group = re.compile(re.escape(OTHER_MARK[decimal]) + r"\d{3}")
        groups_digits = any(group.search(_join(table.columns[column])) for column in numeric)

    date_order = options.date_order
    if not date_order:
        orders = {DAY_FIRST, MONTH_FIRST}
        for column in _find_date_columns(table, predictors):
            orders &= _read_in_each_order(table, column, orders).keys()
        date_order = _only_one(orders)
    return Conventions(decimal, groups_digits, date_order)


def choose_decimal_mark(
    table: Table,
    predictors: Sequence[Predictor],
    options: ReadOptions,
    fitted: Conventions,
    *,
    was_stated: bool,
    has_fitted_rows: bool,
) -> Choice:
    """Return the fit's decimal mark, if the table needs one and does not contradict it.

    `was_stated` says whether the fit's user gave that mark. If the table `has_fitted_rows`, its
    other columns count for nothing, since the fit was made in spite of them.
    """
    mark = fitted.decimal
    numeric = _find_numeric_columns(table, predictors, options)
    ambiguous = _find_ambiguous_numbers(table, numeric)
    if not mark or not ambiguous:
        return Choice()

    other = OTHER_MARK[mark]
    example = ambiguous.get(other) or ambiguous[mark]
    shown = _find_shown_marks(table, numeric)
    if not shown and not has_fitted_rows:
        shown = _find_shown_marks(table, range(len(table.names)))
        if mark in shown:
            shown = {mark}
    if other in shown:
        return Choice(
            note=f"Warning: The fit's decimal mark was {mark!r}, but this file has numbers with "
            f"{other!r}. So {example!r} follows this file's own numbers."
        )

    if shown and other not in ambiguous:
        return Choice(mark)  # the file itself agrees
    if shown and not was_stated and not fitted.groups_digits:
        return Choice()  # the reader asks, as it would have for the fit

    if other in ambiguous and not shown and not fitted.groups_digits:
        # The fit never saw thousands grouped, and a file that is split at commas has points.
        suggests_points = other == "." and table.delimiter == "," and len(table.names) > 1
        if not was_stated or suggests_points:
            return Choice(
                note=f"Warning: The fit's decimal mark was {mark!r}, but {example!r} is read with "
                f"a decimal {other!r}. If that groups thousands, give --decimal {mark}"
            )

    number = float(example.replace(other, "").replace(mark, "."))
    return Choice(
        mark,
        f"The decimal mark is {mark!r}, as for the fit, so {example!r} is {number:g}. "
        f"If it is not, give --decimal {other}",
    )


def choose_date_order(table: Table, predictors: Sequence[Predictor], order: str | None) -> Choice:
    """Return the fit's `order` of day and month, unless the table's dates allow only another."""
    if not order:
        return Choice()
    note = None
    for column in _find_date_columns(table, predictors):
        name = table.names[column]
        readings = _read_in_each_order(table, column, {DAY_FIRST, MONTH_FIRST, order})
        if readings and order not in readings:
            return Choice(
                note=f"Warning: The fit's dates had the order {order}, but those in {name!r} "
                "cannot have. This file's dates follow their own order."
            )
        if len(set(readings.values())) > 1:
            note = (
                f"The dates in {name!r} are read in the order {order}, as the fit's were. "
                "If they have another, give --date-order."
            )
    return Choice(order, note)


def _only_one(values: set[str]) -> str | None:
    return min(values) if len(values) == 1 else None


def _find_numeric_columns(
    table: Table, predictors: Sequence[Predictor], options: ReadOptions
) -> list[int]:
    """Return the columns that are read as numbers, among the predictors and the response's."""
    names = [options.response, options.lower, options.upper, options.limit_column]
    for predictor in predictors:
        if predictor.levels is None and predictor.unit != "date":
            names.append(predictor.name)
    return [table.find_column(name, "column") for name in names if name]


def _find_date_columns(table: Table, predictors: Sequence[Predictor]) -> list[int]:
    """Return the predictors' columns that hold dates as text."""
    names = [predictor.name for predictor in predictors if predictor.unit == "date"]
    columns = [table.find_column(name, "predictor") for name in names]
    return [column for column in columns if table.metadata_of(column).unit is None]


def _join(cells: Sequence[Cell]) -> str:
    """Return the cells that are text as one text, which is quick to search."""
    return "\n".join([cell for cell in cells if isinstance(cell, str)])


def _find_shown_marks(table: Table, columns: Iterable[int]) -> set[str]:
    """Return the decimal marks that those columns show.

    In each column this asks only the first telling cell with a point, and the first with a comma.
    """
    shown: set[str] = set()
    for column in columns:
        cells = table.columns[column]
        joined = _join(cells)
        for mark in OTHER_MARK:
            if mark in joined:
                texts = (cell for cell in cells if isinstance(cell, str) and mark in cell)
                marks_of_each = (find_decimal_marks([text]) for text in texts)
                shown |= next(filter(None, marks_of_each), set())
    return shown


def _find_ambiguous_numbers(table: Table, columns: Iterable[int]) -> dict[str, str]:
    """Return an ambiguous number for each mark that those columns have one with."""
    examples: dict[str, str] = {}
    for column in columns:
        for number in AMBIGUOUS_PART.finditer(_join(table.columns[column])):
            examples.setdefault(number["mark"], number[0])
    return examples


def _read_in_each_order(table: Table, column: int, orders: set[str]) -> dict[str, bytes]:
    """Return a column's dates in each order that makes them all real, in a form to compare."""
    texts = sorted(filter(is_date, map(as_text, set(table.columns[column]))))
    distinct = replace(
        table,
        names=[table.names[column]],
        columns=[texts],
        row_numbers=list(range(len(texts))),
        notes=[],
        warnings=[],
    )
    readings = {}
    for order in orders if texts else ():
        try:
            readings[order] = read_dates(distinct, 0, np.ones(len(texts), bool), order).tobytes()
        except InputError:
            continue
    return readings
