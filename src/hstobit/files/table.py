"""A table of raw cells with its header found, whatever kind of file it came from.

The reader of each file format returns a `Table`. Its cells are *raw*: a text such as "1,5" or
"<0.5" has not yet been interpreted. The helpers that the readers share are here too.
"""

import functools
import math
import re
import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Integers
from hstobit.errors import (
    InputError,
    cell_limit_error,
    list_names,
    most_cells,
    quote_briefly,
    suggest_choices,
)

Cell = str | float  # text is stripped, and an empty cell is "" or NaN

FILE_BYTES_PER_CELL = 40  # turns the limit on cells into a limit on a file's size
MEMORY_BYTES_PER_CELL = 100  # roughly what reading a table takes
HEADER_SEARCH_ROWS = 100  # the header is first looked for among this many rows
LONGEST_PASTED_TEXT = 200  # in characters

# Non-breaking and thin spaces become plain ones. Byte-order marks and zero-width spaces vanish.
INVISIBLE_CHARACTERS = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\ufeff\u200b")


def check_size(what: str, n_cells: int = 0, n_bytes: int = 0) -> None:
    """Refuse a table of too many cells, or of too many bytes once unpacked."""
    cell_limit = most_cells()
    byte_limit = FILE_BYTES_PER_CELL * cell_limit
    if n_cells > cell_limit or n_bytes > byte_limit:
        limits = f"{cell_limit:,} cells, or {byte_limit:,} bytes"
        raise cell_limit_error(what, limits, MEMORY_BYTES_PER_CELL)


def fold(name: Cell) -> str:
    """Return a name without its letter case, stray spaces or Unicode variation.

    Names are compared in this form, so that " Dose" finds "DOSE".
    """
    normalised = unicodedata.normalize("NFKC", as_text(name))
    return " ".join(normalised.casefold().split())


def as_text(cell: Cell) -> str:
    """Return a cell as text. The number 7.0 gives "7", and NaN gives ""."""
    if not isinstance(cell, float):
        return cell
    if math.isnan(cell):
        return ""
    if cell.is_integer():
        return str(int(cell))
    return repr(cell)


def clean_text(text: str) -> str:
    """Return the text stripped, with its accents composed and no invisible characters."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(INVISIBLE_CHARACTERS)).strip()


def quote_list_item(name: str) -> str:
    """Quote a name so that it can be pasted after a flag that takes a list, such as --exclude.

    The flag splits its list as a line of CSV, and the shell removes the outer quotes before that.
    A name such as -x would be taken for a flag, were it not in double quotes.
    """
    if "," in name or '"' in name or re.match(r"-[^\d.]", name):
        name = '"' + name.replace('"', '""') + '"'
    return "'" + name.replace("'", "'\\''") + "'"


def advise_flag(flag: str, text: str) -> str:
    """Return a flag that takes a list, with a name or a cell as its value, ready to be pasted.

    A shortened text would not work, so one that is too long is left for the user to copy.
    """
    text = " ".join(text.split())
    if len(text) > LONGEST_PASTED_TEXT:
        return f"{flag} and that text in full"
    return f"{flag} {quote_list_item(text)}"


class Row(NamedTuple):
    """One row of a text file or a worksheet."""

    number: int  # in the file, counting from 1
    cells: list[Cell]


class ColumnMetadata(NamedTuple):
    """What a file declares about a column, beyond its cells."""

    is_factor: bool = False
    labels: Mapping[float, str] | None = None  # the text for each numeric code, as in SPSS
    unit: str | None = None  # "date" for days since 1970, or a duration's, such as "hours"
    stored_scale: float = 1.0  # a cell times this is the number that the file holds
    fault: str | None = None  # why the column cannot be used, and how to mend that


@dataclass
class Table:
    """The named columns of raw cells that a file holds.

    Methods take a `row` or a `column` by its position from 0. Messages give a row's number in the
    file instead, which is what the user sees.
    """

    names: list[str]
    columns: list[Sequence[Cell]]
    row_numbers: list[int]  # each row's number in the file
    notes: list[str] = field(default_factory=list)  # what was understood about the file
    warnings: list[str] = field(default_factory=list)
    skipped_rows: list[int] = field(default_factory=list)  # under the header, but not data
    delimiter: str | None = None  # of a text file
    metadata: dict[str, ColumnMetadata] = field(default_factory=dict)  # by the column's name
    # The numbers in the file of all its data rows, even of those that this table leaves out.
    data_row_numbers: list[int] = field(default_factory=list)

    @functools.cached_property
    def _columns_by_name(self) -> dict[str, list[int]]:
        """Map each name to its columns, so that a search in a wide table is quick."""
        columns: dict[str, list[int]] = {}
        for column, name in enumerate(self.names):
            columns.setdefault(name, []).append(column)
        return columns

    def has_column(self, name: str) -> bool:
        """Return whether a column has that name, or one that differs only in case or spaces."""
        return fold(name) in map(fold, self.names)

    def find_column(self, name: str, role: str, *, must_be_usable: bool = True) -> int:
        """Return the column of that name, or else the one that differs only in case or spaces.

        `role` is what an error calls the name, such as "predictor". A column that the file's
        reader could not use is refused, unless `must_be_usable` is false.
        """
        matches = self._columns_by_name.get(name)
        if not matches:
            matches = [k for k, other in enumerate(self.names) if fold(other) == fold(name)]
        if not matches:
            choices = suggest_choices(name, self.names)
            raise InputError(f"The {role} {quote_briefly(name)} is not a column. {choices}")
        if len(matches) > 1:
            twins = list_names(self.names[column] for column in matches)
            raise InputError(
                f"The {role} {quote_briefly(name)} matches {twins}; rename all but one."
            )

        column = matches[0]
        fault = self.metadata_of(column).fault
        if must_be_usable and fault:
            raise InputError(
                f"Column {quote_briefly(name)} {fault}, "
                f"or leave it out with {advise_flag('--exclude', name)}"
            )
        return column

    def metadata_of(self, column: int) -> ColumnMetadata:
        """Return what the file declares about a column, which may be nothing."""
        return self.metadata.get(self.names[column], ColumnMetadata())

    def texts_of(self, column: int) -> list[str]:
        """Return a column's cells as text, by their value labels where they have any."""
        labels = self.metadata_of(column).labels or {}
        cells = self.columns[column]
        texts = {cell: labels.get(cell) or as_text(cell) for cell in set(cells)}  # type: ignore[arg-type]
        return [texts.get(cell, "") for cell in cells]

    def take(self, rows: Sequence[int]) -> "Table":
        """Return a table of those rows, with its own copy of the notes."""
        columns: list[Sequence[Cell]] = [[cells[row] for row in rows] for cells in self.columns]
        row_numbers = [self.row_numbers[row] for row in rows]
        return replace(self, columns=columns, row_numbers=row_numbers, notes=list(self.notes))

    def places(self) -> Integers:
        """Return each row's number among all the file's data rows, counting from 1."""
        return np.searchsorted(self.data_row_numbers, self.row_numbers) + 1

    def locate(self, row: int, column: int) -> str:
        """Return a cell's place for a message, such as "Row 4, column 'dose'"."""
        return f"Row {self.row_numbers[row]}, column {quote_briefly(self.names[column])}"

    def refuse_any(self, column: int, is_bad: Booleans, complaint: str) -> None:
        """Raise an InputError that quotes the first bad cell of a column, if there is one.

        `complaint` goes on from the cell's text, as in "is not a number".
        """
        if not is_bad.any():
            return
        row = int(is_bad.argmax())
        text = quote_briefly(as_text(self.columns[column][row]))
        full_stop = "" if "--" in complaint else "."  # a flag at the end is to be pasted
        raise InputError(f"{self.locate(row, column)}: {text} {complaint}{full_stop}")


def choose_table(
    top_cells: Mapping[str, Sequence[Cell]], expected: Sequence[str], asked: str | None, kind: str
) -> str:
    """Return the name of the table to read, from a file that may hold several.

    It is the one `asked` for, or else the only one that names the most of the `expected` columns.
    `top_cells` has, for each table, the cells among which its header lies. `kind` is what an error
    calls a table, such as "worksheet".
    """
    if asked is not None:
        for name in top_cells:
            if fold(name) == fold(asked):
                return name
        raise InputError(f"There is no {kind} {asked!r}. {suggest_choices(asked, top_cells)}")

    wanted = {fold(name) for name in expected}
    n_named = {}
    for name, cells in top_cells.items():
        if any(cell != "" for cell in cells):
            n_named[name] = len(wanted.intersection(map(fold, cells)))
    if not n_named:
        raise InputError(f"The file holds no {kind} with data. Save the table as one, or as CSV.")

    best = [name for name, count in n_named.items() if count == max(n_named.values())]
    if len(best) > 1:
        raise InputError(
            f"The file holds more than one {kind} that could be meant: {list_names(best)}. "
            f"Choose one, as in --sheet {shlex.quote(best[0])}"
        )
    return best[0]
