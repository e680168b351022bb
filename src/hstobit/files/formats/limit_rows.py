"""Doubt the rows that may hold limits or guidelines, but that nothing proves to be no sample.

A laboratory may put its limits of reporting (LOR) under the header or at the foot, where they look
like one more sample. No row is skipped here: a row in *doubt* stays data, and the user is warned.

A row's *label* is a text before its first number, or in the column of the samples' names. A *limit
label* speaks of a limit. It is *clear* if no sample would be called so, as with LOD but not with
DL. An *odd label* is unlike those of the rows nearby, as "Blank" is beside S1 and S2. An *edge* is
an unbroken run of rows, at the top or the foot, of which none is plainly a sample. A *mark* is a
censored value such as <0.5.
"""

import math
import re
from collections import Counter
from typing import NamedTuple

from hstobit.files.cells.numbers import guess_number
from hstobit.files.formats.body import (
    LABEL_COLUMNS,
    SAMPLE_ROWS,
    Body,
    Doubt,
    guess_marked_limit,
    guess_number_or_limit,
    is_clear_limit_label,
    is_limit_label,
    is_value,
)
from hstobit.files.formats.summary_rows import names_statistic
from hstobit.files.table import Cell, as_text

MAX_EDGE_ROWS = 12
DIGITS = re.compile(r"\d+")


class ColumnSpread(NamedTuple):
    """What the samples hold in one column."""

    lowest: float
    highest: float
    marked_limits: set[float]


class Samples:
    """The rows that are plainly samples, with which a row in question is compared."""

    def __init__(self, body: Body, other_rows: set[int]) -> None:
        self._body = body
        self._other_rows = other_rows
        self._spreads: dict[int, ColumnSpread] = {}

    def spread_of(self, column: int) -> ColumnSpread:
        """Return the range of the samples' numbers in a column, and the limits in their marks."""
        if column not in self._spreads:
            rows = (self._body.rows[row] for row in self._other_rows)
            others = Counter(cells[column] for cells in rows if column < len(cells))
            cells = self._body.count_cells(column) - others
            numbers = _drop_nan(list(map(guess_number_or_limit, cells)))
            marks = [cell for cell in cells if math.isnan(guess_number(cell))]
            self._spreads[column] = ColumnSpread(
                lowest=min(numbers, default=-math.inf),
                highest=max(numbers, default=math.inf),
                marked_limits=set(_drop_nan(list(map(guess_marked_limit, marks)))),
            )
        return self._spreads[column]

    def is_outside(self, column: int, number: float) -> bool:
        """Return whether a number lies beyond all that the samples have in a column."""
        spread = self.spread_of(column)
        return not spread.lowest <= number <= spread.highest

    def is_like_limit(self, column: int, number: float) -> bool:
        """Return whether a number is a limit of its column, or lies beyond all of the samples'."""
        if column in self._body.response_columns and number in self._body.stated_limits:
            return True
        return number in self.spread_of(column).marked_limits or self.is_outside(column, number)


def doubt_limit_rows(body: Body) -> None:
    """Record in `body.doubts` the rows that may hold limits."""
    labels = _find_limit_labels(body)
    positions = range(len(body.rows))
    edges = [_find_edge(body, rows, labels) for rows in (positions, positions[::-1])]
    edge_rows = {row for edge in edges for row in edge}
    samples = Samples(body, {*body.extra_kinds, *labels, *edge_rows})

    for row, label in labels.items():
        if _has_labelled_limits(body, row, label, samples, is_at_edge=row in edge_rows):
            body.doubts.setdefault(row, Doubt(label, "limits"))
    for edge in edges:
        _doubt_unlabelled_rows(body, edge, samples)


def _find_limit_labels(body: Body) -> dict[int, Cell]:
    """Return the limit label of each row that has one, and that is not yet known to be extra.

    A label that recurs is a level or a flag, unless its column mostly names one row at a time.
    """
    labels: dict[int, Cell] = {}
    name_column = _find_column_of_names(body)
    for column in sorted({*range(LABEL_COLUMNS), name_column}):
        counts = body.count_cells(column)
        found = {cell for cell in counts if is_limit_label(cell)}
        found = {cell for cell in found if not body.is_selected_level(cell)}
        if not _names_rows(body, column):
            found = {cell for cell in found if counts[cell] == 1}
        if not found:
            continue
        for row, cells in enumerate(body.rows):
            has_label = column < len(cells) and cells[column] in found
            if not has_label or row in body.extra_kinds:
                continue
            if _is_label(body, row, column, name_column):
                labels.setdefault(row, cells[column])
    return labels


def _names_rows(body: Body, column: int) -> bool:
    """Return whether a column holds texts, which are mostly different."""
    return column not in body.numeric_columns and 2 * len(body.count_cells(column)) > len(body.rows)


def _find_column_of_names(body: Body) -> int:
    """Return the first column that gives each row a name, or else 0."""
    columns = sorted(body.full_columns - body.response_columns)
    return next((column for column in columns if _names_rows(body, column)), 0)


def _is_label(body: Body, row: int, column: int, name_column: int) -> bool:
    """Return whether a cell stands where a label does, and is not itself a result."""
    if column in body.response_columns:
        return False
    if column in (0, name_column):
        return True
    return column not in body.numeric_columns and column < min(_read_numbers(body, row), default=0)


def _read_numbers(body: Body, row: int) -> dict[int, float]:
    """Return a row's numbers, and the limits in its marks, by their columns."""
    numbers = {
        column: guess_number_or_limit(cell)
        for column, cell in body.filled_cells(row).items()
        if column in body.numeric_columns
    }
    return {column: number for column, number in numbers.items() if not math.isnan(number)}


def _drop_nan(numbers: list[float]) -> list[float]:
    return [number for number in numbers if not math.isnan(number)]


def _find_edge(body: Body, rows: range, labels: dict[int, Cell]) -> list[int]:
    """Return the first of `rows`, up to one that is plainly a sample."""
    odd_rows = _find_odd_labels(body, rows[: MAX_EDGE_ROWS + SAMPLE_ROWS])
    edge = []
    for row in rows[:MAX_EDGE_ROWS]:
        is_labelled = row in labels or row in odd_rows or _has_label_of_summary(body, row)
        has_values = any(map(is_value, body.filled_cells(row).values()))
        if has_values and not is_labelled and row not in body.extra_kinds:
            break
        edge.append(row)
    return edge


def _has_label_of_summary(body: Body, row: int) -> bool:
    return any(map(names_statistic, body.rows[row][:LABEL_COLUMNS]))


def _find_odd_labels(body: Body, rows: range) -> set[int]:
    """Return the rows whose first cell has a form of its own, if most are names such as S12."""
    forms = {row: _form_of(body.rows[row][0]) for row in rows}
    counts = Counter(forms.values())
    usual, n_usual = counts.most_common(1)[0]
    if "0" not in usual or 0 in body.numeric_columns or 2 * n_usual <= len(rows):
        return set()
    return {row for row, form in forms.items() if counts[form] == 1}


def _form_of(cell: Cell) -> str:
    """Return a name with each of its numbers made 0, so that S1 and S12 have one form."""
    return DIGITS.sub("0", as_text(cell))


def _has_labelled_limits(
    body: Body, row: int, label: Cell, samples: Samples, *, is_at_edge: bool
) -> bool:
    """Return whether two of three signs show limits: a clear label, the place and the numbers."""
    numbers = _read_numbers(body, row)
    if not numbers:
        return False
    is_clear = is_clear_limit_label(label)
    if is_clear == is_at_edge:
        return is_clear
    alike = [column for column, number in numbers.items() if samples.is_like_limit(column, number)]
    # Any sample may have a mark, so marks alone count only if the row has no other numbers.
    has_plain_limit = any(not math.isnan(guess_number(body.rows[row][column])) for column in alike)
    return has_plain_limit or len(alike) == len(numbers)


def _doubt_unlabelled_rows(body: Body, edge: list[int], samples: Samples) -> None:
    """Doubt the rows of an edge that have no limit label, but whose numbers look like limits.

    Beside a row of limits it is enough that one lies beyond the samples', as a guideline's may.
    """
    rows = [row for row in edge if row not in body.extra_kinds]
    rows = [row for row in rows if not _has_label_of_summary(body, row)]
    for row in rows:
        if _repeats_limits(body, row, samples):
            body.doubts.setdefault(row, Doubt(body.rows[row][0], "limits"))

    if not any(row in body.doubts or is_limit_label(body.rows[row][0]) for row in edge):
        return
    for row in rows:
        numbers = _read_numbers(body, row)
        if any(samples.is_outside(column, number) for column, number in numbers.items()):
            body.doubts.setdefault(row, Doubt(body.rows[row][0], "limits"))


def _repeats_limits(body: Body, row: int, samples: Samples) -> bool:
    """Return whether a row has some mark's limit as a plain number, and no ordinary number."""
    numbers = _read_numbers(body, row)
    has_plain_limit = any(
        guess_number(body.rows[row][column]) in samples.spread_of(column).marked_limits
        for column in numbers
    )
    return has_plain_limit and all(map(samples.is_like_limit, numbers, numbers.values()))
