"""Find the rows just under the header that give the columns' units, limits or formats.

Laboratories often put a row of units (mg/L) or of detection limits there, which must not be read as
data. `body` holds the rows under the header, and its `extra_kinds` those found not to be data.

A row's *label* is its first filled cell, such as Units or LOD (limit of detection). A *value* is a
number, a date, or a *mark* of censoring such as <0.5. Any other cell in a numeric column is a
*word*.
"""

import math
import re

import numpy as np

from hstobit.files.cells.numbers import guess_number
from hstobit.files.formats.body import (
    AMBIGUOUS_LABELS,
    TOP_ROWS,
    Body,
    Doubt,
    guess_marked_limit,
    guess_number_or_limit,
    is_limit_label,
    is_value,
    simplify_label,
)
from hstobit.files.table import Cell, fold

KIND = "units, limits or formats"

# These patterns are matched against text in lower case.
UNIT_OR_LIMIT_LABEL = re.compile(
    r"units?"
    r"|l?lo[dq]|m?[dr]l|pql|uloq"  # lod, lloq, mdl, rl
    r"|limits?|(\w+ )?(detection|reporting|quanti\w+) limits?|limit of \w+"
    r"|method|format"
)
NAME_LIKE_LABELS = {"dl", "rl", "limit"}  # a sample may be called so
UNIT = re.compile(
    r".*[/%(\[°μ^²].*"  # mg/l, %, (days), °c, m²
    r"|pp[mbt]|[kmun]?[glm]|cm|ft"  # ppm, kg, ml
    r"|s|h|hr|min|d|(day|week|month|year|yr|hour)s?"
    r"|ntu|su|usd|eur"
    r"|\d+[snd]"  # a column's width and type in a USGS file: 5s, 14n, 10d
)
# The start of "0.5 ug/l" or "<2 ppm", but not of a format such as 14n or a unit such as 1/s.
AMOUNT = re.compile(r"[-+<>]?[.,]?\d(?!\d*[snd]$|/)")


def find_unit_rows(body: Body) -> None:
    """Record in `body.extra_kinds` the first few rows that hold units, limits or formats.

    The search ends at the first row that has measurements, and never takes the last row. Only units
    are looked for beyond that, since those measurements may be limits.
    """
    top_rows = range(min(TOP_ROWS, len(body.rows) - 1))
    for row in top_rows:
        cells = body.filled_cells(row)
        if row in body.extra_kinds or not cells:  # an empty row is later dropped as incomplete
            continue
        values, words = _split_numeric_cells(body, cells)
        column, label = next(iter(cells.items()))

        if column not in values and _is_unit_or_limit_label(body, column, label):
            is_extra = _is_what_label_says(body, row, label, values, words)
        else:
            is_extra = not values and _describes_columns(body, cells, words)

        if is_extra:
            body.extra_kinds[row] = KIND
        elif values:
            _find_later_units(body, top_rows[row:])
            return


def _find_later_units(body: Body, rows: range) -> None:
    """Record those of `rows` that hold units, and either say so or follow a limit's label."""
    follows_limits = False
    for row in rows:
        cells = body.filled_cells(row)
        values, words = _split_numeric_cells(body, cells)
        names = {simplify_label(cells[column]) for column in cells.keys() - body.numeric_columns}
        is_in_place = names <= {"unit", "units"} if names else follows_limits
        if is_in_place and not values and _describes_columns(body, cells, words):
            body.extra_kinds.setdefault(row, KIND)
        if is_limit_label(body.rows[row][0]):
            follows_limits = True


def _split_numeric_cells(body: Body, cells: dict[int, Cell]) -> tuple[dict[int, Cell], set[str]]:
    """Return a row's values in the numeric columns, by column, and its words in those columns."""
    values = {}
    words = set()
    for column, cell in cells.items():
        if column not in body.numeric_columns:
            continue
        if is_value(cell):
            values[column] = cell
        else:
            words.add(fold(cell))
    return values, words


def _is_unit_or_limit_label(body: Body, column: int, cell: Cell) -> bool:
    """Return whether a cell is a label such as Units or LOD, and is not a level of its column."""
    if not UNIT_OR_LIMIT_LABEL.fullmatch(simplify_label(cell)):
        return False
    return body.count_cells(column)[cell] == 1 and not body.is_selected_level(cell)


def _describes_columns(body: Body, cells: dict[int, Cell], words: set[str]) -> bool:
    """Return whether a row with no values describes the columns.

    It may instead be a sample that has words for its results, such as "not sampled". `words` are
    its cells in the numeric columns.
    """
    # A column of text that holds one value throughout says nothing either way.
    text_columns = [
        column
        for column in cells
        if column not in body.numeric_columns and len(body.count_cells(column)) > 1
    ]
    telling_columns = [column for column in cells if column in body.numeric_columns]
    are_clearly_units = bool(words) and all("/" in word for word in words)
    if not are_clearly_units:  # beside units such as mg/L, a label changes nothing
        telling_columns += text_columns
    if any(_recurs_further_down(body, column, cells[column]) for column in telling_columns):
        return False

    # Amounts such as 0.5 ug/L are results, unless they follow an extra row and name no sample.
    has_amounts = any(AMOUNT.match(word) for word in words)
    if has_amounts and (text_columns or not body.extra_kinds):
        return False
    return len(words) > 1 or any(UNIT.fullmatch(word) for word in words)


def _recurs_further_down(body: Body, column: int, cell: Cell) -> bool:
    """Return whether a cell occurs in its column more often than the top rows account for."""
    n_top_rows = sum(cell in cells for cells in body.rows[:TOP_ROWS])
    return body.count_cells(column)[cell] > n_top_rows


def _is_what_label_says(
    body: Body, row: int, label: Cell, values: dict[int, Cell], words: set[str]
) -> bool:
    """Return whether a row with a label such as Units or LOD is no sample."""
    if simplify_label(label) in NAME_LIKE_LABELS and _has_results(body, row, values):
        return False
    if words or not values:
        return True
    return _holds_limits(body, row, label, values)


def _has_results(body: Body, row: int, values: dict[int, Cell]) -> bool:
    """Return whether a row has what only a sample has: a date, ND, or a word that others have."""
    if any(math.isnan(guess_number_or_limit(cell)) for cell in values.values()):
        return True
    return any(
        _recurs_further_down(body, column, cell)
        for column, cell in body.filled_cells(row).items()
        if column in body.numeric_columns and column not in values
    )


def _holds_limits(body: Body, row: int, label: Cell, values: dict[int, Cell]) -> bool:
    """Return whether the values of a row with a label such as LOD really are limits.

    They are if each recurs in a mark of its column, as 0.5 does in <0.5. Under a label that is not
    ambiguous, it is enough that each is its column's extreme, or that the row has unusual gaps.
    Extremes under a label such as DL are in grave doubt. A row is also in doubt if it is skipped
    but might be a sample, or is kept despite a clear label.
    """
    all_recur_in_marks = True
    all_are_extremes = True
    for column, cell in values.items():
        counts = body.count_cells(column)
        others = [other for other in counts if other != cell or counts[other] > 1]
        value = guess_number_or_limit(cell)
        if math.isnan(value):
            continue
        if value not in set(map(guess_marked_limit, others)):
            all_recur_in_marks = False
        numbers = np.array([guess_number(other) for other in others])
        if (numbers < value).any() and (numbers > value).any():
            all_are_extremes = False

    name = simplify_label(label)
    is_clear_label = name not in AMBIGUOUS_LABELS
    is_complete = body.is_complete(row)
    if all_recur_in_marks or (is_clear_label and (all_are_extremes or not is_complete)):
        has_several_limits = all_recur_in_marks and _count_plain_numbers(values) > 1
        if name in NAME_LIKE_LABELS and is_complete and not has_several_limits:
            body.doubts[row] = Doubt(label, "limits")
        return True
    if all_are_extremes:
        body.doubt_gravely(row, label, "limits")
    elif is_clear_label:
        body.doubts[row] = Doubt(label, "limits")
    return False


def _count_plain_numbers(values: dict[int, Cell]) -> int:
    return sum(not math.isnan(guess_number(cell)) for cell in values.values())
