"""Finding the table in a sheet or a text file: its header, and the rows of units or totals that are not data."""

import math
import re
from collections.abc import Sequence

from hstobit.errors import InputError, listing
from hstobit.files.cells.dates import is_date
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import is_missing, roughly
from hstobit.files.table import HEADER_SEARCH, Cell, Line, Table, as_text, fold

MOST_UNIT_ROWS = 4
UNIT_LABEL = re.compile(
    r"units?|l?lo[dq]|m?[dr]l|pql|uloq|limits?"
    r"|(\w+ )?(detection|reporting|quanti\w+) limits?|limit of \w+|method|format"
)
SUMMARY = re.compile(
    r"((grand|sub)[ -]?)?totals?|sum|summe|gesamt|mean|average|avg|median"
    r"|min(imum)?|max(imum)?|count|sd|st(d|andard)?[. ]*dev\w*"
)
TOTAL = re.compile(r"total\b", re.IGNORECASE)


def assemble(rows: list[Line], expected: Sequence[str], ragged_is_error: bool) -> Table:
    """Find the header, which is the first row to hold the most `expected` names, and set the data under it."""
    rows = [(number, cells) for number, cells in rows if cells.count("") < len(cells)]
    start = _header_position([cells for _, cells in rows[:HEADER_SEARCH]], expected)
    if len(rows) < start + 2:
        raise InputError("The file has no rows of data under a header.")
    header, body = [" ".join(as_text(cell).split()) for cell in rows[start][1]], rows[start + 1 :]
    notes = [f"Skipped {start} row(s) above the header, which is row {rows[start][0]}."] if start else []
    for find, kind in ((_unit_rows, "units, limits or formats"), (_total_rows, "totals or other summaries")):
        if skipped := find([cells for _, cells in body]):
            first = [as_text(cell) for cell in body[min(skipped)][1] if cell != ""]
            notes.append(
                f"Skipped row(s) {listing(body[k][0] for k in sorted(skipped))} as {kind}: {listing(first, 4)}."
            )
            body = [row for k, row in enumerate(body) if k not in skipped]

    if all(len(cells) == len(header) + 1 for _, cells in body) and any(cells[-1] != "" for _, cells in body):
        if len({cells[0] for _, cells in body}) < len(body):
            raise InputError("Every row has one more field than the header. Name each column, and quote any commas.")
        header.insert(0, "")  # R's write.table gives the row names no heading at all
    width = max(k for k, name in enumerate(header) if name) + 1
    for number, cells in (row for row in body if len(row[1]) != width):
        if any(cell != "" for cell in cells[width:]) or (ragged_is_error and len(cells) < width):
            raise InputError(
                f"Row {number} has {len(cells)} field(s), but the header names {width}. Remove any note from "
                "the table, quote cells that hold the separator, or give --delimiter."
            )
        cells.extend([""] * (width - len(cells)))

    names: list[str] = []
    columns: list[Sequence[Cell]] = []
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
    return Table(names, columns, [number for number, _ in body], notes)


def _header_position(rows: list[list[Cell]], expected: Sequence[str]) -> int:
    wanted = {fold(name) for name in expected}
    filled = [len(cells) - cells.count("") for cells in rows]
    wide = [k for k, count in enumerate(filled) if 2 * count > max(filled)]
    best, most = 0, -1
    for k in wide:
        if (count := len(wanted.intersection(map(fold, rows[k])))) > most:
            best, most = k, count
        if count == len(wanted):
            break
    return best


def _is_value(cell: Cell) -> bool:
    return not math.isnan(roughly(cell)) or (isinstance(cell, str) and (is_date(cell) or read_mark(cell) is not None))


def _label(cells: list[Cell]) -> str:
    return next(fold(cell) for cell in cells if cell != "").rstrip(":. ")


def _is_named(rows: list[list[Cell]], k: int, pattern: re.Pattern[str]) -> bool:
    """Whether row k starts with such a word, which is not a level that other rows have too."""
    if not pattern.fullmatch(re.sub(r" ?\(.*\)$", "", _label(rows[k]))):
        return False
    column, word = next((j, cell) for j, cell in enumerate(rows[k]) if cell != "")
    is_alone = sum(cells[column : column + 1] == [word] for cells in rows) == 1
    return is_alone and (len(rows[k]) - rows[k].count("") > 1 or not _is_value(word))


def _unit_rows(rows: list[list[Cell]]) -> set[int]:
    """The first rows, down to the last that is labelled so, or that has only words where the others have values."""
    below, last = rows[MOST_UNIT_ROWS : MOST_UNIT_ROWS + 20] or rows[-1:], -1

    def holds_values(j: int) -> bool:
        cells = [row[j] for row in below if j < len(row) and not is_missing(row[j])]
        return 2 * sum(map(_is_value, cells)) > len(cells)

    numeric = [j for j in range(min(len(below[0]), 200)) if holds_values(j)]
    for k, row in enumerate(rows[: min(MOST_UNIT_ROWS, len(rows) - 1)]):
        cells = [as_text(row[j]) for j in numeric if j < len(row) and not is_missing(row[j])]
        # A unit does not start with a number, unless it is a format such as 14n, or a reciprocal.
        words = [cell for cell in cells if not _is_value(cell) and not re.match(r"[-+<>]?[.,]?\d(?!\d*[snd]$|/)", cell)]
        is_next = k == last + 1
        if (len(words) == len(cells) > (not is_next)) or (is_next and _is_named(rows, k, UNIT_LABEL)):
            last = k
    return set(range(last + 1))


def _total_rows(rows: list[list[Cell]]) -> set[int]:
    """The last rows if they are labelled as summaries, and any total that does sum the rows above it."""
    found, end = set(), len(rows)
    while end > 2 and _is_named(rows, end - 1, SUMMARY):
        found.add(end := end - 1)
    start = 0
    for k, cells in enumerate(rows[:end]):
        if TOTAL.search(f"{cells[0]} {cells[1:2]}"):
            if k - start >= 2 and _sums(cells, rows[start:k]):
                found.add(k)
            start = k + 1
    if end - start > 5 and "" in rows[end - 1] and _sums(rows[end - 1], rows[start : end - 1]):  # one with no label
        found.add(end - 1)
    return found


def _sums(total: list[Cell], rows: list[list[Cell]]) -> bool:
    """Whether half of the numbers in `total` are sums of their columns, and not merely one of their terms."""
    hits = []
    for j, value in enumerate(map(roughly, total[:20])):
        if not math.isnan(value):
            terms = [term for row in rows if j < len(row) and not math.isnan(term := roughly(row[j]))]
            hits.append(value not in terms and value != 0 and math.isclose(sum(terms), value, rel_tol=1e-6))
    return any(hits) and 2 * sum(hits) >= len(hits)
