"""Read numbers as people write them: with decimal commas, grouped digits and typographic signs.

A *mark* here is a character within a number: the decimal mark, or the one that groups thousands. A
number such as 1,234 is *ambiguous*, since its mark could be either. Codes for a missing value, such
as NA, are recognised here too. *Stated* means given in the user's options.
"""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Table, as_text, fold

# What means missing in a column of text. Letter case counts there, because Na is sodium.
MISSING_AMONG_LEVELS = {
    "",
    ".",
    "NA",
    "na",
    "N/A",
    "n/a",
    "NaN",
    "nan",
    "NAN",
    "NULL",
    "null",
    "#N/A",
    "<NA>",
}
# What means missing in a column of numbers, in any letter case.
DASHES = {"-", "--", "---", "–", "—", "−"}
MISSING_AMONG_NUMBERS = {code.lower() for code in MISSING_AMONG_LEVELS} | DASHES | {"n.a."}
LONGEST_MISSING_CODE = max(map(len, MISSING_AMONG_NUMBERS))

# 1,234 or 12.500, which may be a thousand and more, or a small number with three decimals.
AMBIGUOUS_NUMBER = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
# 12, -0.5, 3,25, .5 or 1e-3. This matches the ambiguous numbers too.
PLAIN_NUMBER = re.compile(
    r"[-+]?(?:\d+(?P<inner_mark>[.,])?\d*|(?P<leading_mark>[.,])\d+)(?:[eE][-+]?\d+)?"
)
# 1,234,567 or 1.234,5 or 1'234.5 or 12 345.
GROUPED_NUMBER = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<grouping>[.,' ])\d{3}(?:(?P=grouping)\d{3})*"
    r"(?:(?!(?P=grouping))(?P<decimal>[.,])\d*)?"
)
RANGE_SEPARATOR = re.compile(r"(?<=\d) ?(?:-|to) ?")  # in 10-20 or 10 to 20
SIGNS_AROUND_NUMBER = "<>≤≥=+$€£¥ "
OTHER_MARK = {".": ",", ",": "."}


class NumberColumn(NamedTuple):
    """A column read as numbers."""

    values: Floats  # NaN where the cell is missing or is text
    is_text: Booleans  # where the cell is neither a number nor missing


class Punctuation(NamedTuple):
    """The marks that some unambiguous numbers are written with."""

    decimal_marks: set[str]
    grouping_marks: set[str]  # between thousands


def is_missing(cell: Cell) -> bool:
    """Return whether a cell is empty, or holds a usual code for a missing number, such as NA."""
    if isinstance(cell, float):
        return math.isnan(cell)
    return len(cell) <= LONGEST_MISSING_CODE and cell.lower() in MISSING_AMONG_NUMBERS


def guess_number(cell: Cell) -> float:
    """Return a cell's number, or NaN, without regard to the rest of its column.

    This takes 1,234 as 1.234, so it serves to tell data from words, and not to read the data.
    """
    if isinstance(cell, float):
        return cell
    text = _simplify_characters(cell)
    if PLAIN_NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    grouped = GROUPED_NUMBER.fullmatch(text)
    return _read_grouped(grouped) if grouped else math.nan


class NumberReader:
    """Reads the cells of a table as numbers, under the user's options.

    An ambiguous cell such as 1,234 follows the stated decimal mark, or else the other numbers of
    its column, or else those of the whole file. If none of these settles it, it is refused.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table = table
        self.options = options
        self._missing_codes = options.missing_codes()
        self._columns: dict[int, NumberColumn] = {}
        self._punctuation: dict[int, Punctuation] = {}

    def is_stated_missing(self, cell: Cell) -> bool:
        """Return whether a cell is one of the user's missing-value codes, as text or number."""
        if not self._missing_codes:
            return False
        if fold(cell) in self._missing_codes:
            return True
        return any(guess_number(cell) == guess_number(code) for code in self._missing_codes)

    def read_column(self, column: int) -> NumberColumn:
        """Return a column's numbers, and which cells are text. Do not change the cached arrays."""
        if column not in self._columns:
            self._columns[column] = self._parse_column(column)
        return self._columns[column]

    def read_number(self, cell: Cell, row: int, column: int) -> float | None:
        """Return the number in a cell or in a part of one, or None if it is not a number.

        `row` and `column` say where the cell is, for its decimal mark and for errors.
        """
        if isinstance(cell, float):
            return cell
        text = _simplify_characters(cell)
        if text.lower().lstrip("+-") in ("inf", "infinity"):
            return float(text)

        ambiguous = AMBIGUOUS_NUMBER.fullmatch(text)
        if ambiguous:
            mark = ambiguous["mark"]
            is_decimal = self._is_decimal_mark(mark, column)
            if is_decimal is None:
                raise InputError(
                    f"{self.table.locate(row, column)} holds {cell!r}, where {mark!r} could be the "
                    "decimal mark or could group thousands. "
                    "Give the decimal mark with --decimal . or --decimal ,"
                )
            return float(text.replace(mark, "." if is_decimal else ""))

        plain = PLAIN_NUMBER.fullmatch(text)
        if plain:
            stated = self.options.decimal
            if stated and _decimal_mark_of(plain) == OTHER_MARK[stated]:
                raise InputError(
                    f"{self.table.locate(row, column)} holds {cell!r}, "
                    f"which contradicts --decimal {stated!r}."
                )
            return float(text.replace(",", "."))

        grouped = GROUPED_NUMBER.fullmatch(text)
        return _read_grouped(grouped) if grouped else None

    def _parse_column(self, column: int) -> NumberColumn:
        """Read a column in one quick pass, and then each different cell that this left unread."""
        cells = self.table.columns[column]
        values = self._read_quickly(cells)
        is_text = np.zeros(len(cells), bool)
        numbers: dict[Cell, float | None] = {}
        for row in np.flatnonzero(np.isnan(values)).tolist():
            cell = cells[row]
            if cell not in numbers:
                is_gap = self._means_missing(cell)
                numbers[cell] = math.nan if is_gap else self.read_number(cell, row, column)
            if numbers[cell] is None:
                is_text[row] = True
            else:
                values[row] = numbers[cell]
        missing_numbers = [guess_number(code) for code in self._missing_codes]
        values[np.isin(values, missing_numbers)] = np.nan
        return NumberColumn(values, is_text)

    def _means_missing(self, cell: Cell) -> bool:
        """Return whether a cell is missing, by a usual code or by one of the user's."""
        if is_missing(cell) and as_text(cell) not in self.options.not_missing:
            return True
        return self.is_stated_missing(cell)

    def _read_quickly(self, cells: Sequence[Cell]) -> Floats:
        """Return what float() makes of the cells, with NaN wherever a closer look is needed.

        That is everywhere, if the column leaves any doubt about its decimal mark.
        """
        try:
            joined = "\0".join(cells)  # type: ignore[arg-type]
        except TypeError:  # some cells are numbers already
            return np.array([cell if isinstance(cell, float) else math.nan for cell in cells])

        all_unread = np.full(len(cells), np.nan)
        marks = [mark for mark in ".," if mark in joined]
        if "_" in joined or len(marks) > 1:  # float() would take 1_0 as 10
            return all_unread
        if marks and not self._is_plainly_decimal(marks[0], cells):
            return all_unread

        texts = joined.replace(",", ".").split("\0") if marks == [","] else cells
        try:
            return np.fromiter(map(float, texts), float, len(cells))
        except ValueError:
            values = np.fromiter(map(_float_or_nan, texts), float, len(cells))
        unread_cells = {cells[row] for row in np.flatnonzero(np.isnan(values)).tolist()}
        if _find_punctuation(unread_cells).grouping_marks:  # 1.234.567 casts doubt on 1.234
            return all_unread
        return values

    def _is_plainly_decimal(self, mark: str, cells: Sequence[Cell]) -> bool:
        """Return whether the user, or a number such as 2,5, shows this to be the decimal mark."""
        if self.options.decimal:
            return mark == self.options.decimal
        texts = (text for text in map(as_text, cells) if mark in text)
        return any(
            PLAIN_NUMBER.fullmatch(text) and not AMBIGUOUS_NUMBER.fullmatch(text) for text in texts
        )

    def _is_decimal_mark(self, mark: str, column: int) -> bool | None:
        """Return whether the mark in an ambiguous number is decimal. None if nothing settles it."""
        if self.options.decimal:
            return mark == self.options.decimal
        decimal_marks, grouping_marks = self._punctuation_of(column)
        if not decimal_marks and not grouping_marks:
            decimal_marks, grouping_marks = self._file_punctuation

        if mark in grouping_marks:
            return None if mark in decimal_marks else False
        if decimal_marks == {mark}:
            return True
        # With no evidence a point is decimal, except between semicolons, which go with the comma.
        if not decimal_marks and mark == "." and self.table.delimiter != ";":
            return True
        return None

    def _punctuation_of(self, column: int) -> Punctuation:
        if column not in self._punctuation:
            self._punctuation[column] = _find_punctuation(set(self.table.columns[column]))
        return self._punctuation[column]

    @functools.cached_property
    def _file_punctuation(self) -> Punctuation:
        """Gather the marks that the numbers of every column use."""
        in_file = Punctuation(set(), set())
        for column in range(len(self.table.names)):
            in_column = self._punctuation_of(column)
            in_file.decimal_marks.update(in_column.decimal_marks)
            in_file.grouping_marks.update(in_column.grouping_marks)
        return in_file


def _simplify_characters(text: str) -> str:
    """Replace typographic minus signs, apostrophes, spaces and digits by their ASCII forms."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("’", "'")


def _decimal_mark_of(plain: re.Match[str]) -> str | None:
    """Return the decimal mark in a match of PLAIN_NUMBER, if it has one."""
    return plain["inner_mark"] or plain["leading_mark"]


def _read_grouped(grouped: re.Match[str]) -> float:
    """Return the number in a match of GROUPED_NUMBER."""
    return float(grouped[0].replace(grouped["grouping"], "").replace(",", "."))


def _float_or_nan(cell: Cell) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _find_punctuation(cells: Iterable[Cell]) -> Punctuation:
    """Find the marks that the unambiguous numbers use, those in <0,5 or 1.5-2.5 included."""
    decimal_marks: set[str | None] = set()
    grouping_marks = set()
    for cell in cells:
        if not isinstance(cell, str):
            continue
        for part in RANGE_SEPARATOR.split(_simplify_characters(cell)):
            text = part.strip(SIGNS_AROUND_NUMBER)
            if AMBIGUOUS_NUMBER.fullmatch(text):
                continue
            plain = PLAIN_NUMBER.fullmatch(text)
            if plain:
                decimal_marks.add(_decimal_mark_of(plain))
                continue
            grouped = GROUPED_NUMBER.fullmatch(text)
            if grouped:
                grouping_marks.add(grouped["grouping"])
                decimal_marks.add(grouped["decimal"])
    return Punctuation({mark for mark in decimal_marks if mark}, grouping_marks)


def find_decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that the numbers show, as 2,5 and 1.234.567 both show the comma."""
    decimal_marks, grouping_marks = _find_punctuation(cells)
    return decimal_marks | {OTHER_MARK[mark] for mark in grouping_marks if mark in OTHER_MARK}
