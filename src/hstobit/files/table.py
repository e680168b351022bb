"""A table of raw cells with its header found, whatever kind of file it came from."""

import functools
import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, listing, most_cells, over_the_limit, suggestion

Cell = str | float  # text is stripped, and an empty cell is "" or NaN
Line = tuple[int, list[Cell]]  # a row with its number in the file

BYTES_PER_CELL = 40
HEADER_SEARCH = 100  # rows
INVISIBLE = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\ufeff\u200b")


def check_size(what: str, cells: int = 0, size: int = 0) -> None:
    """Refuse a table of too many cells, or of too many bytes once unpacked."""
    limit = most_cells()
    if cells > limit or size > BYTES_PER_CELL * limit:
        raise over_the_limit(what, f"{limit:,} cells, or {BYTES_PER_CELL * limit:,} bytes", 100)


def fold(name: Cell) -> str:
    """A name without its letter case, stray spaces or Unicode variation."""
    return " ".join(unicodedata.normalize("NFKC", as_text(name)).casefold().split())


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else "" if cell != cell else repr(cell)
    return cell


def clean(text: str) -> str:
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(INVISIBLE)).strip()


def pasted(*names: str) -> str:
    """A list of names as one word that a shell, and then our own flags, read back unchanged."""
    fields = (
        '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        for name in names
    )
    return "'" + ",".join(fields).replace("'", "'\\''") + "'"


class Meaning(NamedTuple):
    """What a file declares about a column."""

    is_factor: bool = False
    labels: Mapping[float, str] | None = None
    unit: str | None = None  # "date" for days since 1970, or a duration's
    stored: float = 1.0  # the file's own number for a cell of 1
    fault: str | None = None  # why it cannot be used, and the mend


@dataclass
class Table:
    names: list[str]
    columns: list[Sequence[Cell]]
    lines: list[int]
    notes: list[str] = field(default_factory=list)  # what was understood about the file
    warnings: list[str] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)  # the rows under the header that are not data
    delimiter: str | None = None
    meanings: dict[str, Meaning] = field(default_factory=dict)

    @functools.cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for k, name in enumerate(self.names):
            positions.setdefault(name, []).append(k)
        return positions

    def find(self, name: str, role: str, *, to_use: bool = True) -> int:
        """The column of that name; failing that, the one that differs only in case or spaces."""
        exact = self._positions.get(name)
        found = exact or [k for k, own in enumerate(self.names) if fold(own) == fold(name)]
        if not found:
            raise InputError(f"The {role} {name!r} is not a column. {suggestion(name, self.names)}")
        if len(found) > 1:
            raise InputError(
                f"The {role} {name!r} matches {listing(self.names[k] for k in found)}; rename all but one."
            )
        if to_use and (fault := self.meaning(found[0]).fault):
            raise InputError(
                f"Column {name!r} {fault}, or leave it out with --exclude {pasted(name)}"
            )
        return found[0]

    def meaning(self, k: int) -> Meaning:
        return self.meanings.get(self.names[k], Meaning())

    def texts(self, k: int) -> list[str]:
        """Column k as text, by its value labels where it has any."""
        labels, cells = self.meaning(k).labels or {}, self.columns[k]
        known = {cell: labels.get(cell) or as_text(cell) for cell in set(cells)}  # type: ignore[arg-type]
        return [known.get(cell, "") for cell in cells]

    def take(self, rows: Sequence[int]) -> "Table":
        columns: list[Sequence[Cell]] = [[cells[row] for row in rows] for cells in self.columns]
        return replace(
            self, columns=columns, lines=[self.lines[row] for row in rows], notes=list(self.notes)
        )

    def place(self, row: int, column: int) -> str:
        return f"Row {self.lines[row]}, column {self.names[column]!r}"

    def refuse(self, column: int, rows: Booleans, complaint: str) -> None:
        if rows.any():
            row = int(rows.argmax())
            stop = "" if "--" in complaint else "."  # a flag at the end is to be pasted
            raise InputError(
                f"{self.place(row, column)}: {as_text(self.columns[column][row])!r} {complaint}{stop}"
            )


def choose_table(
    heads: Mapping[str, Sequence[Cell]], expected: Sequence[str], asked: str | None, kind: str
) -> str:
    """Of a file's several tables, the one asked for, or else the only one that names the expected columns."""
    if asked is not None:
        matches = [name for name in heads if fold(name) == fold(asked)]
        if not matches:
            raise InputError(f"There is no {kind} {asked!r}. {suggestion(asked, heads)}")
        return matches[0]
    wanted = {fold(name) for name in expected}
    hits = {
        name: len(wanted.intersection(map(fold, cells)))
        for name, cells in heads.items()
        if any(cell != "" for cell in cells)
    }
    best = [name for name, count in hits.items() if count == max(hits.values())]
    if not best:
        raise InputError(f"The file holds no {kind} with data. Save the table as one, or as CSV.")
    if len(best) > 1:
        raise InputError(
            f"The file holds more than one {kind} that could be meant: {listing(best)}. Choose one, as in "
            f"--sheet {shlex.quote(best[0])}"
        )
    return best[0]
