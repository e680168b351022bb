"""Finding the table in a sheet or a text file: its header, and the data under it."""

from collections.abc import Sequence

from hstobit.errors import InputError
from hstobit.files.formats.extra_rows import ExtraRows, describe
from hstobit.files.options import ReadOptions
from hstobit.files.table import HEADER_SEARCH, Cell, Line, Table, as_text, fold


def assemble(
    rows: list[Line], expected: Sequence[str], options: ReadOptions, ragged_is_error: bool
) -> Table:
    """Find the header, which is the first row to hold the most `expected` names, and set the data under it."""
    stated = options.rows_to_skip()
    if stated and max(stated) > (last := rows[-1][0] if rows else 0):
        raise InputError(f"--skip-rows names row {max(stated)}, but the file ends at row {last}.")
    rows = [(number, cells) for number, cells in rows if cells.count("") < len(cells)]
    start = _header_position(
        [[] if number in (stated or ()) else cells for number, cells in rows[:HEADER_SEARCH]],
        expected,
    )
    if len(rows) < start + 2:
        raise InputError("The file has no rows of data under a header.")
    header, body = [" ".join(as_text(cell).split()) for cell in rows[start][1]], rows[start + 1 :]
    notes = (
        [f"Skipped {start} row(s) above the header, which is row {rows[start][0]}."]
        if start
        else []
    )
    extra = ExtraRows(body, options) if stated is None else None
    found = (
        extra.found
        if extra
        else {k: "asked" for k, (number, _) in enumerate(body) if number in (stated or ())}
    )
    for kind in dict.fromkeys(found.values()):
        notes.append(describe([body[k] for k in sorted(found) if found[k] == kind], kind))
    skipped, body = (
        [body[k][0] for k in sorted(found)],
        [row for k, row in enumerate(body) if k not in found],
    )
    if not body:
        raise InputError("The file has no rows of data under a header.")

    if all(len(cells) == len(header) + 1 for _, cells in body) and any(
        cells[-1] != "" for _, cells in body
    ):
        if len({cells[0] for _, cells in body}) < len(body):
            raise InputError(
                "Every row has one more field than the header. Name each column, and quote any commas."
            )
        header.insert(0, "")  # R's write.table gives the row names no heading at all
    width = max(k for k, name in enumerate(header) if name) + 1
    for number, cells in (row for row in body if len(row[1]) != width):
        if any(cell != "" for cell in cells[width:]) or (ragged_is_error and len(cells) < width):
            raise InputError(
                f"Row {number} has {len(cells)} field(s), but the header names {width}. Quote any cells that hold the "
                f"separator, or name it with --delimiter. If the row is a note, give --skip-rows "
                + ",".join(map(str, sorted([*skipped, number])))
            )
        cells.extend([""] * (width - len(cells)))

    names: list[str] = []
    columns: list[Sequence[Cell]] = []
    for name, column in zip(
        header[:width], zip(*(cells for _, cells in body), strict=False), strict=False
    ):
        unnamed = name in ("", "Unnamed: 0", "...1")
        if unnamed and all(cell == "" for cell in column):
            continue
        if unnamed and names:
            raise InputError(
                f"The column after {names[-1]!r} holds data but has no name; name it or remove it."
            )
        if unnamed:
            notes.append("Left out the unnamed first column, as row names.")
        else:
            names.append(name)
            columns.append(column)
    return Table(
        names,
        columns,
        [number for number, _ in body],
        notes,
        extra.warnings if extra else [],
        skipped,
    )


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
