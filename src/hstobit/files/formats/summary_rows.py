"""Find the rows that hold totals, means or other summaries of the rows of data.

A row's *label* is a cell in its first columns that names a statistic, such as Total or Mean. That
alone is not enough, since it may be a category's level or a name. The row's numbers must *agree*,
by being that statistic of other rows, or its place must leave no doubt.

`body` holds the rows under the header. A row is *complete* if it fills every column that rows of
data always fill. The *footer* is the unbroken run of labelled or doubted rows that ends the table.
A *section* is the rows since the last total, which a subtotal would add up.
"""

import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.files.cells.numbers import AMBIGUOUS_NUMBER, guess_number
from hstobit.files.formats.body import (
    AMBIGUOUS_LABELS,
    LABEL_COLUMNS,
    Body,
    Doubt,
    guess_number_or_limit,
    simplify_label,
)
from hstobit.files.table import Cell, as_text, fold

KIND = "totals or other summaries"
MAX_CELLS_CHECKED = 20  # of one row
MIN_UNLABELLED_TERMS = 5  # a last row with no label may be the total of this many rows or more
RELATIVE_TOLERANCE = 1e-6

# These patterns are matched against labels in lower case.
TOTAL = re.compile(
    r"(?:grand|sub)?[ -]?totals?|sum|summe|gesamt"  # total, grand total, sub-totals
    r"|total .+|.+ (?:sub)?total"  # total north, north subtotal
)
BARE_TOTAL = re.compile(r"(sub)?[ -]?totals?")  # total, subtotals
TOTAL_WORDS = re.compile(r"^total |(^| )(grand |sub ?-?)?total$")  # all but "north" in the above
STANDARD_DEVIATION = re.compile(r"sd|st(?:d|andard)?[. ]*dev\w*")  # sd, stdev, std. deviation
MEAN = re.compile("mean|average|avg")
MEDIAN = re.compile("median")
MINIMUM = re.compile("min(?:imum)?")
MAXIMUM = re.compile("max(?:imum)?")
COUNT = re.compile("count|n")

# For each kind of label, the functions of a column's numbers that its row may show.
STATISTICS: dict[re.Pattern[str], list[Callable[[Floats], Any]]] = {
    TOTAL: [np.sum],
    MEAN: [np.mean],
    MEDIAN: [np.median],
    MINIMUM: [np.min],
    MAXIMUM: [np.max],
    COUNT: [len],
    STANDARD_DEVIATION: [partial(np.std, ddof=1), np.std],
}
ANY_STATISTIC = re.compile("|".join(label.pattern for label in STATISTICS))
DECIMAL_DIGITS = re.compile(r"[.,](\d+)$")  # the 25 of 3.25


class Label(NamedTuple):
    """A cell that names a statistic, and so may head a row of summaries."""

    row: int
    column: int
    cell: Cell
    name: str  # the cell in lower case and without trimmings
    is_total: bool
    is_unique: bool  # in its column


def find_summary_rows(body: Body) -> None:
    """Record in `body.extra_kinds` the rows that summarise others, with or without a label."""
    labels = _find_labels(body)
    footer_start = _find_footer_start(body, labels)
    section_start = 0
    footer_has_summary = False

    for label in labels:
        in_footer = label.row >= footer_start
        if not _may_be_summary(body, label, in_footer):
            continue
        # In the footer, a label needs no proof if it stands where a number belongs, or if it
        # follows a summary.
        is_evident = label.column in body.numeric_columns or footer_has_summary
        if in_footer and label.is_unique and is_evident:
            is_summary = True
        else:
            n_agreeing = _compare_with_rows(body, label, labels, section_start)
            is_summary = _judge_agreement(body, label, n_agreeing, in_footer)

        if is_summary:
            body.extra_kinds[label.row] = KIND
            footer_has_summary = in_footer
        if label.is_total and (is_summary or label.row in body.doubts or not label.is_unique):
            section_start = label.row + 1

    if _ends_in_unlabelled_total(body, section_start):
        body.extra_kinds[len(body.rows) - 1] = KIND


def _find_labels(body: Body) -> list[Label]:
    """Return the first label of each row that has one, leaving out rows known to be extra."""
    label_cells = [
        {cell for cell in body.count_cells(column) if names_statistic(cell)}
        for column in range(LABEL_COLUMNS)
    ]
    if not any(label_cells):
        return []

    labels = []
    for row, cells in enumerate(body.rows):
        if row in body.extra_kinds:
            continue
        for column, cell in enumerate(cells[:LABEL_COLUMNS]):
            if cell in label_cells[column] and not body.is_selected_level(cell):
                name = simplify_label(cell)
                is_total = bool(TOTAL.fullmatch(name))
                is_unique = body.count_cells(column)[cell] == 1
                labels.append(Label(row, column, cell, name, is_total, is_unique))
                break
    return labels


def names_statistic(cell: Cell) -> bool:
    """Return whether a cell is a label such as Total or Mean."""
    if not isinstance(cell, str) or not cell[:1].isalpha():
        return False
    return bool(ANY_STATISTIC.fullmatch(simplify_label(cell)))


def _find_footer_start(body: Body, labels: list[Label]) -> int:
    """Return the footer's first row, or the number of rows if there is no footer."""
    labelled_rows = {label.row for label in labels} | body.doubts.keys()
    start = len(body.rows)
    while start - 1 in labelled_rows:
        start -= 1
    return start


def _may_be_summary(body: Body, label: Label, in_footer: bool) -> bool:
    """Return whether a labelled row is worth checking, or is plainly data."""
    if label.is_unique:
        return in_footer or label.name not in AMBIGUOUS_LABELS
    if not label.is_total:  # only subtotals recur
        return False
    if label.column in body.numeric_columns or BARE_TOTAL.fullmatch(label.name):
        return True
    return not body.is_complete(label.row)  # in complete rows it is a level, as Total nitrogen is


def _compare_with_rows(body: Body, label: Label, labels: list[Label], section_start: int) -> int:
    """Count the numbers of a labelled row that are its statistic of other rows.

    A total is first compared with its section. Failing that, a unique label is compared with the
    whole table, less this row and the labelled rows below it.
    """
    if label.is_total:
        section = range(section_start, label.row)
        n_agreeing = _count_agreeing(body, label.row, label.name, section)
        if n_agreeing:
            return n_agreeing
    if not label.is_unique:
        return 0
    later_labelled = {other.row for other in labels if other.row >= label.row}
    whole_table = set(range(len(body.rows))) - later_labelled
    return _count_agreeing(body, label.row, label.name, whole_table)


def _judge_agreement(body: Body, label: Label, n_agreeing: int, in_footer: bool) -> bool:
    """Return whether a row with that many agreeing numbers is a summary.

    A row that could be either is in grave doubt. A row of the footer that is kept as data is in
    doubt too, if its label is one word that occurs once and is no name.
    """
    if n_agreeing:
        if body.is_complete(label.row) and _could_be_level(body, label, n_agreeing):
            body.doubt_gravely(label.row, label.cell, "a summary")
            return False
        return True
    if in_footer and label.is_unique and len(label.name.split()) == 1:
        if label.is_total and _exceeds_other_rows(body, label.row):
            body.doubt_gravely(label.row, label.cell, "totals")
        elif label.name not in AMBIGUOUS_LABELS:
            body.doubts[label.row] = Doubt(label.cell, "a summary")
    return False


def _could_be_level(body: Body, label: Label, n_agreeing: int) -> bool:
    """Return whether a complete row may be data, although its numbers agree with its label."""
    if label.name in ("total", "totals"):
        # A recurring Total, beside Dissolved and Suspended, may name a chemical fraction.
        return not label.is_unique

    subject = TOTAL_WORDS.sub("", label.name)
    if subject and subject != label.name:
        # "Total north" is a subtotal only if other rows are labelled "north".
        for column in range(LABEL_COLUMNS):
            if subject in map(fold, body.count_cells(column)):
                return False
        return True

    # One rounded number may agree by chance.
    return label.name in AMBIGUOUS_LABELS and n_agreeing < 2


def _exceeds_other_rows(body: Body, row: int) -> bool:
    """Return whether each number in a row is above every different number in its column."""
    for column, cell in body.filled_cells(row).items():
        value = guess_number(cell)
        if math.isnan(value):
            continue
        n_as_large = sum(guess_number(other) >= value for other in body.count_cells(column))
        if n_as_large != 1:
            return False
    return True


def _ends_in_unlabelled_total(body: Body, section_start: int) -> bool:
    """Return whether the last row has unusual gaps, and holds the exact sums of its section."""
    last = len(body.rows) - 1
    section = range(section_start, last)
    if len(section) < MIN_UNLABELLED_TERMS or last in body.extra_kinds or body.is_complete(last):
        return False
    return _count_agreeing(body, last, "total", section, allow_rounding=False) > 0


def _count_agreeing(
    body: Body, row: int, name: str, others: Iterable[int], *, allow_rounding: bool = True
) -> int:
    """Count the numbers in a row that are the statistic `name` of the `others` rows.

    The count is 0 unless at least half of the row's numbers agree. The statistic may or may not
    take in the rows that are in doubt.
    """
    kept = [other for other in others if other not in body.extra_kinds]
    certain = [other for other in kept if other not in body.doubts]
    n_agreeing = _count_agreeing_with(body, row, name, kept, allow_rounding)
    if n_agreeing or len(certain) == len(kept):
        return n_agreeing
    return _count_agreeing_with(body, row, name, certain, allow_rounding)


def _count_agreeing_with(
    body: Body, row: int, name: str, others: list[int], allow_rounding: bool
) -> int:
    """Count the numbers in a row that agree with all the `others`, if at least half do."""
    data = [body.rows[other] for other in others]
    n_numbers = 0
    n_agreeing = 0
    for column, cell in list(body.filled_cells(row).items())[:MAX_CELLS_CHECKED]:
        if math.isnan(guess_number(cell)):
            continue
        n_numbers += 1
        terms = [cells[column] for cells in data if column < len(cells)]
        tolerance = _half_last_digit(cell) if allow_rounding else 0.0
        if _is_statistic_of(cell, name, terms, tolerance):
            n_agreeing += 1
    return n_agreeing if 2 * n_agreeing >= n_numbers else 0


def _half_last_digit(cell: Cell) -> float:
    """Return how far rounding may have moved a number, such as 0.005 for 3.25."""
    decimals = DECIMAL_DIGITS.search(as_text(cell))
    n_decimals = len(decimals[1]) if decimals else 0
    return 0.5 * 10.0**-n_decimals


def _is_statistic_of(cell: Cell, name: str, terms: list[Cell], tolerance: float) -> bool:
    """Return whether a cell is the statistic `name` of the terms, to that absolute tolerance.

    The author may have left out marks such as <0.5, or counted them at their limits, and 1,234 may
    be a whole number. Agreement under any of these readings will do.
    """
    functions = next(STATISTICS[label] for label in STATISTICS if label.fullmatch(name))
    for read in (guess_number, guess_number_or_limit, _guess_with_thousands):
        value = read(cell)
        numbers = np.array([read(term) for term in terms])
        numbers = numbers[~np.isnan(numbers)]
        if len(numbers) < 2:
            continue
        if TOTAL.fullmatch(name) and (value == 0 or value in numbers):
            continue  # in a column that is mostly 0, a row of data would agree too
        for compute in functions:
            if math.isclose(compute(numbers), value, rel_tol=RELATIVE_TOLERANCE, abs_tol=tolerance):
                return True
    return False


def _guess_with_thousands(cell: Cell) -> float:
    """Return a cell's number, taking both 1,234 and 1.234 as 1234."""
    if isinstance(cell, str) and AMBIGUOUS_NUMBER.fullmatch(cell):
        return guess_number(cell.replace(".", "").replace(",", ""))
    return guess_number(cell)
