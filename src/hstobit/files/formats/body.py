"""Hold the rows under a table's header, while those that are not data are picked out.

A spreadsheet may hold *extra* rows among its data: comments, units, limits or totals. The modules
that look for each kind share one `Body`, and record in it what they find. A row's *label* is a cell
that may say what the row is, such as Total or LOD (limit of detection). A *mark* is a censored
value such as <0.5. `fold` removes differences of letter case and spacing.
"""

import math
import re
from collections import Counter
from typing import NamedTuple

from hstobit.files.cells.dates import is_date
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import guess_number, is_missing
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Row, fold

TOP_ROWS = 4  # only this many first rows may hold units or limits
SAMPLE_ROWS = 20  # this many rows after those show what each column holds
MAX_COLUMNS = 200  # later columns are not looked at
LABEL_COLUMNS = 3  # a label such as Total stands in one of this many first columns

# These labels are also names of states and people, so one number that agrees may be chance.
AMBIGUOUS_LABELS = {"dl", "rl", "sd", "n", "min", "max", "count"}
FINAL_BRACKETS = re.compile(r" ?\(.*\)$")  # the " (mg/l)" of "lod (mg/l)"

# These patterns are matched against labels in lower case.
_LIMIT = (
    r"l?lo[dq]|m[dr]l|[pe]ql|uloq|mcl"  # lod, lloq, mdl, pql
    r"|(\w+ )?(detection|reporting|quanti\w+) (limit|level)s?|limits? of \w+"
    r"|guidelines?|criteri(a|on)|(nachweis|bestimmungs)grenze|grenzwert"
)
CLEAR_LIMIT_LABEL = re.compile(_LIMIT)
LIMIT_LABEL = re.compile(  # also dl, lor, "action level", "WHO guideline value" or "EPA standard"
    rf"(?<![a-z])({_LIMIT}|limits?|limites?|thresholds?|(action|screening|trigger) (level|value)s?)"
    r"(?![a-z])|^(lab |method )?(l\.?o\.?[dqr]|[dqr]\.?l|[ilr]dl|[lms]ql|l[dq]|lrl|bg|nwg)s?$"
    r"| standards?$"
)
RESULT_IN_WORDS = re.compile(r"[<>≤≥]|\b(below|under|above|over)\b")  # <lod, or below the limit
LONGEST_LABEL = 80


class Doubt(NamedTuple):
    """A suspicion that a row is not data."""

    label: Cell
    kind: str  # what the row may hold, such as "limits"
    is_grave: bool = False  # whether the file is refused until the user decides


def is_value(cell: Cell) -> bool:
    """Return whether a cell could be a measurement: a number, a date, or a mark such as <0.5."""
    if not math.isnan(guess_number(cell)):
        return True
    return isinstance(cell, str) and (is_date(cell) or read_mark(cell) is not None)


def simplify_label(cell: Cell) -> str:
    """Return a row's label in lower case and without trimmings, so "LOD (mg/L):" gives "lod"."""
    return FINAL_BRACKETS.sub("", fold(cell).rstrip(":. "))


def is_limit_label(cell: Cell) -> bool:
    """Return whether a cell speaks of a limit, as LOR does, and is no result such as <LOR."""
    if not isinstance(cell, str) or not cell[:1].isalpha() or len(cell) > LONGEST_LABEL:
        return False
    label = simplify_label(cell)
    return bool(LIMIT_LABEL.search(label)) and not RESULT_IN_WORDS.search(label)


def is_clear_limit_label(cell: Cell) -> bool:
    """Return whether a cell names a limit in words that would be no sample's name."""
    return bool(CLEAR_LIMIT_LABEL.fullmatch(simplify_label(cell)))


def guess_marked_limit(cell: Cell) -> float:
    """Return the limit in a mark such as <0.5, or NaN for any other cell."""
    mark = read_mark(cell) if isinstance(cell, str) else None
    if mark and mark.number:
        return guess_number(mark.number)
    return math.nan


def guess_number_or_limit(cell: Cell) -> float:
    """Return a cell's number, or the limit in its mark, or else NaN."""
    number = guess_number(cell)
    return guess_marked_limit(cell) if math.isnan(number) else number


class Body:
    """The rows under a header, with what has been learnt about them so far.

    Methods take a `row` or a `column` by its position from 0.

    Attributes
    ----------
    rows : list of lists of cells
        The rows may differ in length.
    extra_kinds : dict
        For each row that has been found not to be data, what it holds, such as "comments".
    doubts : dict
        The doubt about each row that may or may not be data. It is kept, unless it is extra too.
    stated_limits : set of float
        The limits of the response that the user gave.
    response_columns : set of int
        The columns that describe the response and its censoring.
    numeric_columns : set of int
        The columns that mostly hold numbers, dates or marks, in a sample of the rows.
    full_columns : set of int
        The columns that are never empty in that sample.
    """

    def __init__(self, header: Row, rows: list[Row], options: ReadOptions) -> None:
        self.rows = [row.cells for row in rows]
        self.extra_kinds: dict[int, str] = {}
        self.doubts: dict[int, Doubt] = {}
        stated = (options.left, options.right, *(options.limits or {}).values())
        self.stated_limits = {limit for limit in stated if limit is not None}
        response_names = set(map(fold, options.response_columns()))
        self.response_columns = {
            column for column, name in enumerate(header.cells) if fold(name) in response_names
        }
        self.numeric_columns: set[int] = set()
        self.full_columns: set[int] = set()
        self._missing_codes = options.missing_codes()
        self._selected_levels = {
            fold(value) for values in options.row_filters().values() for value in values
        }
        self._grave_doubts: set[Doubt] = set()
        self._counts: dict[int, Counter[Cell]] = {}
        self._classify_columns()

    def _classify_columns(self) -> None:
        """Find the numeric and the full columns, from rows that lie too far down to hold units."""
        sample = range(len(self.rows))[TOP_ROWS : TOP_ROWS + SAMPLE_ROWS]
        if not sample:
            sample = range(len(self.rows))[-1:]
        n_filled: Counter[int] = Counter()
        n_values: Counter[int] = Counter()
        for row in sample:
            for column, cell in self.filled_cells(row).items():
                n_filled[column] += 1
                if is_value(cell):
                    n_values[column] += 1
        for column, count in n_filled.items():
            if count == len(sample):
                self.full_columns.add(column)
            if 2 * n_values[column] > count:
                self.numeric_columns.add(column)

    def filled_cells(self, row: int) -> dict[int, Cell]:
        """Return a row's cells that are not missing, by their columns."""
        filled = {}
        for column, cell in enumerate(self.rows[row][:MAX_COLUMNS]):
            is_stated_missing = bool(self._missing_codes) and fold(cell) in self._missing_codes
            if not is_missing(cell) and not is_stated_missing:
                filled[column] = cell
        return filled

    def is_complete(self, row: int) -> bool:
        """Return whether a row fills every column that the rows of data always fill."""
        return self.full_columns <= self.filled_cells(row).keys()

    def count_cells(self, column: int) -> Counter[Cell]:
        """Return how often each different cell occurs in a column. The result is cached."""
        if column not in self._counts:
            self._counts[column] = Counter(row[column] for row in self.rows if column < len(row))
        return self._counts[column]

    def is_selected_level(self, label: Cell) -> bool:
        """Return whether --where asks for this label, which shows that its rows are data."""
        return fold(label) in self._selected_levels

    def doubt_gravely(self, row: int, label: Cell, kind: str) -> None:
        """Record that the user must say whether a row holds that `kind` of thing, or is data.

        All the rows with its label are treated alike.
        """
        doubt = Doubt(label, kind, is_grave=True)
        self.doubts[row] = doubt
        if doubt in self._grave_doubts:
            return
        self._grave_doubts.add(doubt)
        for other, cells in enumerate(self.rows):
            if label in cells[:LABEL_COLUMNS]:
                self.doubts[other] = doubt
