"""A table of raw cells with its header found, whatever kind of file it came from."""

import functools
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from hstobit.errors import InputError, limit_from_environment, listing, suggestion

Cell = str | float  # text is stripped, and an empty cell is ""
Line = tuple[int, list[Cell]]  # a row with its number in the file

DEFAULT_MOST_CELLS = 50_000_000
BYTES_PER_CELL = 40
HEADER_SEARCH = 100  # rows


def most_cells() -> int:
    return limit_from_environment("HSTOBIT_MAX_CELLS", DEFAULT_MOST_CELLS)


def check_size(what: str, cells: int = 0, size: int = 0) -> None:
    """Refuse a table of too many cells, or of too many bytes once unpacked."""
    limit = most_cells()
    if cells > limit or size > BYTES_PER_CELL * limit:
        raise InputError(
            f"{what} is over the limit of {limit:,} cells, or {BYTES_PER_CELL * limit:,} bytes. If the machine "
            "has about 100 bytes of memory per cell, raise the environment variable HSTOBIT_MAX_CELLS."
        )


def fold(name: Cell) -> str:
    """A name without its letter case, stray spaces or Unicode variation."""
    return " ".join(unicodedata.normalize("NFKC", as_text(name)).casefold().split())


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell


def clean(text: str) -> str:
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", "")).strip()


@dataclass
class Table:
    names: list[str]
    columns: list[Sequence[Cell]]
    lines: list[int]
    notes: list[str] = field(default_factory=list)  # what was understood about the file
    delimiter: str | None = None
    factors: set[str] = field(default_factory=set)  # columns that the file itself declares categorical

    @functools.cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for k, name in enumerate(self.names):
            positions.setdefault(name, []).append(k)
        return positions

    def find(self, name: str, role: str) -> int:
        """The column of that name; failing that, the one that differs only in case or spaces."""
        exact = self._positions.get(name)
        found = exact or [k for k, own in enumerate(self.names) if fold(own) == fold(name)]
        if not found:
            raise InputError(f"The {role} {name!r} is not a column. {suggestion(name, self.names)}")
        if len(found) > 1:
            raise InputError(
                f"The {role} {name!r} matches {listing(self.names[k] for k in found)}; rename all but one."
            )
        return found[0]

    def place(self, row: int, column: int) -> str:
        return f"Row {self.lines[row]}, column {self.names[column]!r}"


def assemble(rows: list[Line], expected: Sequence[str], ragged_is_error: bool) -> Table:
    """Find the header, which is the first row to hold the most `expected` names, and set the rest under it."""
    rows = [(number, cells) for number, cells in rows if any(cell != "" for cell in cells)]
    start = _header_position([cells for _, cells in rows[:HEADER_SEARCH]], expected)
    if len(rows) < start + 2:
        raise InputError("The file has no rows of data under a header.")
    header, body = [" ".join(as_text(cell).split()) for cell in rows[start][1]], rows[start + 1 :]
    notes = [f"Skipped {start} row(s) above the header, which is row {rows[start][0]}."] if start else []

    if all(len(cells) == len(header) + 1 for _, cells in body) and any(cells[-1] != "" for _, cells in body):
        if len({cells[0] for _, cells in body}) < len(body):
            raise InputError("Every row has one more field than the header. Name each column, and quote any commas.")
        header.insert(0, "")  # R's write.table gives the row names no heading at all
    width = max(k for k, name in enumerate(header) if name) + 1
    for number, cells in body:
        if any(cell != "" for cell in cells[width:]) or (ragged_is_error and len(cells) < width):
            raise InputError(
                f"Row {number} has {len(cells)} field(s), but the header names {width}. Remove any note from "
                "the table, quote cells that hold the separator, or give --delimiter."
            )
        cells.extend([""] * (width - len(cells)))

    names: list[str] = []
    columns = []
    for name, column in zip(header[:width], zip(*(cells for _, cells in body), strict=False), strict=False):
        unnamed = name in ("", "Unnamed: 0", "...1")
        if unnamed and all(cell == "" for cell in column):
            continue
        if unnamed and names:
            raise InputError(f"The column after {names[-1]!r} holds data but has no name; name it or remove it.")
        if unnamed:
            notes.append("Left out the unnamed first column, as row names.")
        else:
            names.append(name)
            columns.append(column)
    return Table(names, list(columns), [number for number, _ in body], notes)


def _header_position(rows: list[list[Cell]], expected: Sequence[str]) -> int:
    wanted = {fold(name) for name in expected}
    filled = [sum(cell != "" for cell in cells) for cells in rows]
    wide = [k for k, count in enumerate(filled) if 2 * count > max(filled)]
    return max(wide, key=lambda k: (len(wanted.intersection(map(fold, rows[k]))), -k), default=0)
