"""Find the header of a worksheet or a text file, below any titles and other tables.

The header is recognised by the *wanted* names, those of the columns that the user asked for. They
are compared after `fold`, which removes differences of letter case and spacing. The header is first
looked for in the *top* of the file. A *late* header lies further down, as in an instrument's export
whose results follow its settings. A *value* is a number, a date or a mark such as <0.5.
"""

import itertools
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from hstobit.files.formats.body import is_value
from hstobit.files.table import HEADER_SEARCH_ROWS, Cell, Row, fold

ROWS_UNDER_HEADER = 20  # this many rows show whether a late header heads a table
MAX_LATE_CANDIDATES = 1000  # a name that more rows hold is a level, and heads no column


class HeaderMerit(NamedTuple):
    """How well a row would serve as a late header. Merits are compared field by field."""

    n_named: int
    heads_values: bool  # a wanted name has values under it


def count_filled(cells: list[Cell]) -> int:
    """Count the cells of a row that are not empty."""
    return len(cells) - cells.count("")


def find_top_header(rows: Iterable[Row], wanted: set[str], skipped: Container[int]) -> Row | None:
    """Return the first of the top rows to hold the most wanted names, or None if there are no rows.

    Empty and `skipped` rows do not count. A row that fills no more than half as many cells as the
    fullest one is a title, whatever it holds.
    """
    top = list(itertools.islice(_keep_filled(rows, skipped), HEADER_SEARCH_ROWS))
    fullest = max((count_filled(row.cells) for row in top), default=0)
    header = None
    most_named = -1
    for row in top:
        if 2 * count_filled(row.cells) <= fullest:
            continue
        n_named = len(wanted.intersection(map(fold, row.cells)))
        if n_named == len(wanted):
            return row
        if n_named > most_named:
            header = row
            most_named = n_named
    return header


def find_absent_names(header: Row | None, wanted: set[str]) -> set[str]:
    """Return the wanted names that a header lacks."""
    return wanted.difference(map(fold, header.cells if header else []))


def find_header(rows: list[Row], wanted: set[str], skipped: Container[int]) -> Row | None:
    """Return the header in the top rows, unless a late one holds more of the wanted names."""
    header = find_top_header(rows, wanted, skipped)
    absent = find_absent_names(header, wanted)
    if not absent:
        return header
    rows = list(_keep_filled(rows, skipped))
    candidates = (
        rows[position : position + 1 + ROWS_UNDER_HEADER]
        for position, row in enumerate(rows)
        if not absent.isdisjoint(map(fold, row.cells))
    )
    return choose_late_header(candidates, wanted, len(wanted - absent)) or header


def choose_late_header(
    candidates: Iterable[Sequence[Row]], wanted: set[str], n_to_beat: int
) -> Row | None:
    """Return the first of the best candidates, if it holds over `n_to_beat` of the wanted names.

    Each candidate is a row, followed by the next few.
    """
    header = None
    best = HeaderMerit(n_to_beat, heads_values=True)
    for row, *below in itertools.islice(candidates, MAX_LATE_CANDIDATES):
        merit = _rate_late_header(row, below, wanted)
        if merit > best:
            header = row
            best = merit
    return header


def _rate_late_header(row: Row, below: list[Row], wanted: set[str]) -> HeaderMerit:
    """Rate a row as the header of those below. A title, or a row of data, has no merit."""
    named = {column: fold(cell) for column, cell in enumerate(row.cells) if fold(cell) in wanted}
    under_names = (cells[column] for _, cells in below for column in named if column < len(cells))
    heads_values = any(map(is_value, under_names))
    is_title = not below or 2 * count_filled(row.cells) <= count_filled(below[0].cells)
    is_data = not heads_values and any(map(is_value, row.cells))
    if is_title or is_data:
        return HeaderMerit(0, heads_values=False)
    return HeaderMerit(len(set(named.values())), heads_values)


def _keep_filled(rows: Iterable[Row], skipped: Container[int]) -> Iterator[Row]:
    return (row for row in rows if count_filled(row.cells) and row.number not in skipped)
