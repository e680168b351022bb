"""Find the table in a worksheet or a text file: its header, and the data under it.

People put titles above a table, and *extra* rows such as units or totals within it. The header is
recognised by the `expected` names, those of the columns that the user asked for. They are compared
after `fold`, which removes differences of letter case and spacing.
"""

from collections.abc import Sequence

from hstobit.errors import InputError, list_names
from hstobit.files.formats.extra_rows import ExtraRows, find_extra_rows
from hstobit.files.options import ReadOptions
from hstobit.files.table import HEADER_SEARCH_ROWS, Cell, Row, Table, as_text, fold

NO_DATA = "The file has no rows of data under a header."
NO_NAME = ("", "Unnamed: 0", "...1")  # pandas and readr give the last two to a column with none


def assemble_table(
    rows: list[Row], expected: Sequence[str], options: ReadOptions, *, allow_short_rows: bool
) -> Table:
    """Build a table from a file's rows, leaving out titles, empty rows and rows that are not data.

    `expected` are names that the header should hold. A row with fewer cells than the header is
    padded in place if `allow_short_rows`, and otherwise refused.
    """
    rows_to_skip = options.rows_to_skip()
    _check_rows_exist(rows_to_skip, rows)
    rows = [row for row in rows if _count_filled(row.cells) > 0]

    n_above = _find_header(rows, expected, rows_to_skip or set())
    body = rows[n_above + 1 :]
    if not body:
        raise InputError(NO_DATA)
    header = rows[n_above]
    notes = []
    if n_above:
        notes.append(f"Skipped {n_above} row(s) above the header, which is row {header.number}.")

    if rows_to_skip is None:
        extra = find_extra_rows(body, options)
    else:
        asked = {k: "asked" for k, row in enumerate(body) if row.number in rows_to_skip}
        extra = ExtraRows(kinds=asked, warnings=[])
    notes += _describe_extra_rows(body, extra.kinds)
    skipped = [body[k].number for k in sorted(extra.kinds)]
    data = [row for k, row in enumerate(body) if k not in extra.kinds]
    if not data:
        raise InputError(NO_DATA)

    names = _read_names(header, data)
    _even_out_rows(data, len(names), skipped, allow_short_rows)
    table = Table(
        names=[],
        columns=[],
        row_numbers=[row.number for row in data],
        notes=notes,
        warnings=extra.warnings,
        skipped_rows=skipped,
    )
    _add_named_columns(table, names, data)
    return table


def _count_filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def _check_rows_exist(rows_to_skip: set[int] | None, rows: list[Row]) -> None:
    """Refuse to skip a row that lies past the end of the file."""
    last = rows[-1].number if rows else 0
    if rows_to_skip and max(rows_to_skip) > last:
        raise InputError(
            f"--skip-rows names row {max(rows_to_skip)}, but the file ends at row {last}."
        )


def _find_header(rows: list[Row], expected: Sequence[str], rows_to_skip: set[int]) -> int:
    """Return the position of the header, which is the first row to hold the most expected names.

    A row that fills no more than half as many cells as the fullest one is a title, whatever it
    holds.
    """
    candidates = {
        position: row.cells
        for position, row in enumerate(rows[:HEADER_SEARCH_ROWS])
        if row.number not in rows_to_skip
    }
    fullest = max(map(_count_filled, candidates.values()), default=0)
    wanted = {fold(name) for name in expected}
    header = 0
    most_named = -1
    for position, cells in candidates.items():
        if 2 * _count_filled(cells) <= fullest:
            continue
        n_named = len(wanted.intersection(map(fold, cells)))
        if n_named == len(wanted):
            return position
        if n_named > most_named:
            header = position
            most_named = n_named
    return header


def _describe_extra_rows(body: list[Row], kinds: dict[int, str]) -> list[str]:
    """Return a note for each kind of skipped row, which quotes the first row of that kind."""
    notes = []
    for kind in dict.fromkeys(kinds.values()):
        rows = [body[k] for k in sorted(kinds) if kinds[k] == kind]
        numbers = list_names(row.number for row in rows)
        first_cells = [as_text(cell) for cell in rows[0].cells if cell != ""]
        notes.append(f"Skipped row(s) {numbers} as {kind}: {list_names(first_cells, 4)}.")
    return notes


def _read_names(header: Row, data: list[Row]) -> list[str]:
    """Return a name for each column up to the last named one, with "" where there is none."""
    names = [" ".join(as_text(cell).split()) for cell in header.cells]
    is_one_short = all(len(row.cells) == len(names) + 1 for row in data)
    if is_one_short and any(row.cells[-1] != "" for row in data):
        # R's write.table gives the row names no heading at all. Row names are all different.
        if len({row.cells[0] for row in data}) < len(data):
            raise InputError(
                "Every row has one more field than the header. "
                "Name each column, and quote any commas."
            )
        names.insert(0, "")
    last_named = max(column for column, name in enumerate(names) if name)
    return names[: last_named + 1]


def _even_out_rows(data: list[Row], width: int, skipped: list[int], allow_short_rows: bool) -> None:
    """Pad short rows in place, or refuse them. Refuse a row that has data past the last name.

    The error's advice repeats the rows already `skipped`, since a stated list replaces those found.
    """
    for number, cells in data:
        if len(cells) == width:
            continue
        is_too_long = any(cell != "" for cell in cells[width:])
        is_too_short = len(cells) < width and not allow_short_rows
        if is_too_long or is_too_short:
            to_skip = ",".join(map(str, sorted([*skipped, number])))
            raise InputError(
                f"Row {number} has {len(cells)} field(s), but the header names {width}. "
                "Quote any cells that hold the separator, or name it with --delimiter. "
                f"If the row is a note, give --skip-rows {to_skip}"
            )
        cells.extend([""] * (width - len(cells)))


def _add_named_columns(table: Table, names: list[str], data: list[Row]) -> None:
    """Add to the table each column of the data that has a name.

    A column with no name must be empty, or else come first, where it is taken as row names.
    """
    columns = zip(*(row.cells for row in data), strict=False)
    for name, cells in zip(names, columns, strict=False):
        if name not in NO_NAME:
            table.names.append(name)
            table.columns.append(cells)
        elif any(cell != "" for cell in cells):
            if table.names:
                raise InputError(
                    f"The column after {table.names[-1]!r} holds data but has no name; "
                    "name it or remove it."
                )
            table.notes.append("Left out the unnamed first column, as row names.")
