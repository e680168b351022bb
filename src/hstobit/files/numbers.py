"""Numbers as people write them: decimal commas, grouped digits and typographic signs."""

import contextlib
import functools
import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from hstobit.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.table import Cell, Table

MISSING = {"", ".", "na", "n/a", "nan", "null", "#n/a", "<na>"}
EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 may be a thousand and more, or one and a bit
PLAIN = re.compile(r"[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
Habits = tuple[set[str], set[str]]
OTHER = {".": ",", ",": "."}


def is_missing(cell: Cell) -> bool:
    return math.isnan(cell) if isinstance(cell, float) else len(cell) < 5 and cell.lower() in MISSING


def _plain_characters(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("’", "'")


class NumberReader:
    """Reads a table's cells. One such as 1,234 follows its column, or else the file, or else is an error."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table, self.decimal = table, decimal

    def column(self, k: int) -> tuple[Floats, Booleans]:
        """The values, NaN where missing or text, and which cells are text."""
        cells = self.table.columns[k]
        # What float() takes needs no second look, unless points may be grouping digits here.
        if self.decimal == "." or (self.decimal is None and self.table.delimiter != ";" and not self._has_commas):
            with contextlib.suppress(ValueError):
                if not any("_" in cell for cell in cells if isinstance(cell, str)):
                    return np.array([float(cell) for cell in cells]), np.zeros(len(cells), bool)
        values = [math.nan if is_missing(cell) else self.number(cell, row, k) for row, cell in enumerate(cells)]
        return np.array(values, dtype=float), np.array([value is None for value in values])

    def number(self, cell: Cell, row: int, column: int) -> float | None:
        """None if the cell is not a number."""
        if isinstance(cell, float):
            return cell
        text = _plain_characters(cell)
        if text.lower().lstrip("+-") in ("inf", "infinity"):
            return float(text)
        if either := EITHER.fullmatch(text):
            is_decimal = self._is_decimal(either[1], column, f"{self.table.place(row, column)} holds {cell!r}")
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
        decimals, groupings = self._habits[column]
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
    def _has_commas(self) -> bool:
        return any("," in cell for cells in self.table.columns for cell in cells if isinstance(cell, str))

    @functools.cached_property
    def _habits(self) -> list[Habits]:
        return [_habits_of(cells) for cells in self.table.columns]

    @functools.cached_property
    def _file_habits(self) -> Habits:
        decimals, groupings = zip(*self._habits, strict=True)
        return set().union(*decimals), set().union(*groupings)


def _habits_of(cells: Sequence[Cell]) -> Habits:
    """The marks that the unambiguous numbers use as a decimal mark, and for grouping."""
    decimals, groupings = set(), set()
    for cell in cells:
        text = _plain_characters(cell).lstrip("<>≤≥= ") if isinstance(cell, str) else ""
        if EITHER.fullmatch(text):
            continue
        if plain := PLAIN.fullmatch(text):
            decimals.add(plain[1] or plain[2])
        elif grouped := GROUPED.fullmatch(text):
            groupings.add(grouped[1])
            decimals.add(grouped[2])
    return decimals - {None}, groupings
