"""Numbers as people write them: decimal commas, grouped digits and typographic signs."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Table, as_text, fold

# Not Na, which is sodium.
MISSING_LEVELS = {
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
MISSING = {code.lower() for code in MISSING_LEVELS} | {"-", "--", "---", "–", "—", "−", "n.a."}
EITHER = re.compile(
    r"[-+]?[1-9]\d{0,2}([.,])\d{3}"
)  # 1,234 may be a thousand and more, or one and a bit
PLAIN = re.compile(r"[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
Habits = tuple[set[str], set[str]]
OTHER = {".": ",", ",": "."}


def is_missing(cell: Cell) -> bool:
    return (
        math.isnan(cell) if isinstance(cell, float) else len(cell) < 5 and cell.lower() in MISSING
    )


def roughly(cell: Cell) -> float:
    """The cell's number, or NaN, by a guess that serves to tell data from words."""
    if isinstance(cell, float):
        return cell
    text = _plain_characters(cell)
    if grouped := not PLAIN.fullmatch(text) and GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".")) if grouped or PLAIN.fullmatch(text) else math.nan


def _plain_characters(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("’", "'")


class NumberReader:
    """Reads a table's cells. One such as 1,234 follows its column, or else the file, or else is an error."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options, self.decimal = table, options, options.decimal
        self.codes = {fold(str(code)) for code in options.missing}
        self.column = functools.cache(self._column)
        self._habits = functools.cache(lambda k: _habits_of(set(table.columns[k])))

    def is_coded(self, cell: Cell) -> bool:
        """Whether it is one of the user's own codes for a missing value."""
        return bool(self.codes) and (
            fold(cell) in self.codes or any(roughly(cell) == roughly(code) for code in self.codes)
        )

    def _column(self, k: int) -> tuple[Floats, Booleans]:
        """The values, NaN where missing or text, and which cells are text. Do not change them: they are kept."""
        cells = self.table.columns[k]
        values, is_text, known = (
            self._plain_values(cells),
            np.zeros(len(cells), bool),
            dict[Cell, float | None](),
        )
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if (cell := cells[row]) not in known:
                is_gap = (
                    is_missing(cell) and as_text(cell) not in self.options.not_missing
                ) or self.is_coded(cell)
                known[cell] = math.nan if is_gap else self.number(cell, row, k)
            values[row], is_text[row] = known[cell], known[cell] is None
        values[np.isin(values, [roughly(code) for code in self.codes])] = np.nan
        return values, is_text

    def _plain_values(self, cells: Sequence[Cell]) -> Floats:
        """What float() reads, if the column leaves no doubt of its decimal mark; NaN where a closer look is needed."""
        try:
            joined = "\0".join(cells)  # type: ignore[arg-type]
        except TypeError:
            return np.array([cell if isinstance(cell, float) else math.nan for cell in cells])
        unread, marks = np.full(len(cells), np.nan), [mark for mark in ".," if mark in joined]
        if (
            "_" in joined
            or len(marks) > 1
            or (marks and not self._is_plainly_decimal(marks[0], cells))
        ):
            return unread
        plain = joined.replace(",", ".").split("\0") if marks == [","] else cells
        try:
            return np.fromiter(map(float, plain), float, len(cells))
        except ValueError:
            values = np.fromiter(map(_float_or_nan, plain), float, len(cells))
        return (
            unread
            if _habits_of({cells[row] for row in np.flatnonzero(np.isnan(values)).tolist()})[1]
            else values
        )

    def _is_plainly_decimal(self, mark: str, cells: Sequence[Cell]) -> bool:
        if self.decimal:
            return mark == self.decimal
        return any(
            mark in text and PLAIN.fullmatch(text) and not EITHER.fullmatch(text)
            for text in map(as_text, cells)
        )

    def number(self, cell: Cell, row: int, column: int) -> float | None:
        """None if the cell is not a number."""
        if isinstance(cell, float):
            return cell
        text = _plain_characters(cell)
        if text.lower().lstrip("+-") in ("inf", "infinity"):
            return float(text)
        if either := EITHER.fullmatch(text):
            is_decimal = self._is_decimal(
                either[1], column, f"{self.table.place(row, column)} holds {cell!r}"
            )
            return float(text.replace(either[1], "." if is_decimal else ""))
        if plain := PLAIN.fullmatch(text):
            if self.decimal and (plain[1] or plain[2]) == OTHER[self.decimal]:
                raise InputError(
                    f"{self.table.place(row, column)} holds {cell!r}, which contradicts --decimal {self.decimal!r}."
                )
            return float(text.replace(",", "."))
        if grouped := GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        return None

    def _is_decimal(self, mark: str, column: int, where: str) -> bool:
        if self.decimal:
            return mark == self.decimal
        decimals, groupings = self._habits(column)
        if not decimals and not groupings:
            decimals, groupings = self._file_habits
        if mark in groupings and mark not in decimals:
            return False
        usual = mark == "." and self.table.delimiter != ";" and not decimals
        if mark not in groupings and (decimals == {mark} or usual):
            return True
        raise InputError(
            f"{where}, where {mark!r} could be the decimal mark or could group thousands. "
            "Give the decimal mark with --decimal . or --decimal ,"
        )

    @functools.cached_property
    def _file_habits(self) -> Habits:
        decimals, groupings = zip(*map(self._habits, range(len(self.table.names))), strict=True)
        return set().union(*decimals), set().union(*groupings)


def _float_or_nan(cell: Cell) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _habits_of(cells: Iterable[Cell]) -> Habits:
    """The marks that the unambiguous numbers use as a decimal mark, and for grouping."""
    decimals, groupings = set(), set()
    texts = (_plain_characters(cell) for cell in cells if isinstance(cell, str))
    for text in (
        end.strip("<>≤≥=+$€£¥ ") for own in texts for end in re.split(r"(?<=\d) ?(?:-|to) ?", own)
    ):
        if EITHER.fullmatch(text):
            continue
        if plain := PLAIN.fullmatch(text):
            decimals.add(plain[1] or plain[2])
        elif grouped := GROUPED.fullmatch(text):
            groupings.add(grouped[1])
            decimals.add(grouped[2])
    return decimals - {None}, groupings
