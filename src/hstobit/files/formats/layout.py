"""Build the table of a worksheet or a text file from its header and the rows under that.

People put titles above a table, and *extra* rows such as units or totals within it. The reader's
*rules* find those, unless the user has *stated* which rows to skip. A *ragged* row has too few or
too many cells. The *wanted* names are those of the columns that the user asked for, after `fold`,
which removes differences of letter case and spacing.
"""

from hstobit.errors import InputError, list_names, quote_briefly
from hstobit.files.formats.extra_rows import ExtraRows, find_extra_rows
from hstobit.files.formats.header import count_filled, find_absent_names
from hstobit.files.formats.skipping import SkippedRows, describe_doubted_rows, settle_doubts
from hstobit.files.options import ReadOptions
from hstobit.files.row_lists import (
    DOUBTED_BY_RULES,
    SKIPPED_BY_RULES,
    RowList,
    describe_rows,
)
from hstobit.files.table import Row, Table, as_text

NO_DATA = "The file has no rows of data under a header."
NO_NAME = ("", "Unnamed: 0", "...1")  # pandas and readr give the last two to a column with none


def assemble_table(
    rows: list[Row],
    header: Row | None,
    wanted: set[str],
    options: ReadOptions,
    *,
    allow_short_rows: bool,
) -> Table:
    """Build a table from a file's rows, leaving out titles, empty rows and rows that are not data.

    A row with fewer cells than the header is padded in place if `allow_short_rows`, and otherwise
    refused.
    """
    stated = options.rows_to_skip()
    if stated is not None:
        stated.check_within(rows[-1].number if rows else 0)
    if header is None:
        raise InputError(NO_DATA)
    filled = [row for row in rows if count_filled(row.cells) > 0]
    n_above = filled.index(header)
    body = filled[n_above + 1 :]
    notes = []
    if n_above:
        notes.append(f"Skipped {n_above} row(s) above the header, which is row {header.number}.")

    kinds, doubts = _choose_rows_to_skip(header, body, stated, options)
    empty = {row.number for row in rows if count_filled(row.cells) == 0}
    skipped = SkippedRows(stated or RowList(), kinds, doubts, empty)
    data = [row for row in body if row.number not in kinds]
    if not data:
        raise InputError(NO_DATA)

    names = _read_names(header, data)
    ragged = _even_out_rows(data, len(names), allow_short_rows)
    if ragged:
        advice = _advise_on_ragged_rows(ragged, len(data), header, wanted, skipped)
        raise InputError(f"{_describe_ragged_rows(ragged, len(names))} {advice}".rstrip())
    table = Table(
        names=[],
        columns=[],
        row_numbers=[row.number for row in data],
        notes=notes + _describe_extra_rows(body, kinds),
        warnings=settle_doubts(skipped),
        skipped_rows=sorted(kinds),
    )
    _add_named_columns(table, names, data)
    return table


def _choose_rows_to_skip(
    header: Row, body: list[Row], stated: RowList | None, options: ReadOptions
) -> ExtraRows:
    """Return the rows to skip, by the rules or as stated, and the doubts that are left.

    A stated list takes the place of the rules, unless it asks for them. No doubt is then grave.
    """
    if stated is None:
        return find_extra_rows(header, body, options)

    asked = {row.number: "asked" for row in body if row.number in stated}
    if not stated.words:
        return ExtraRows(asked, doubts={})
    found = find_extra_rows(header, [row for row in body if row.number not in asked], options)
    kinds = found.kinds if SKIPPED_BY_RULES in stated.words else {}
    if DOUBTED_BY_RULES in stated.words:
        return ExtraRows(kinds | dict.fromkeys(found.doubts, "asked") | asked, doubts={})
    doubts = {row: doubt._replace(is_grave=False) for row, doubt in found.doubts.items()}
    return ExtraRows(kinds | asked, doubts)


def _describe_extra_rows(body: list[Row], kinds: dict[int, str]) -> list[str]:
    """Return a note for each kind of skipped row, which quotes the first row of that kind."""
    notes = []
    for kind in dict.fromkeys(kinds.values()):
        rows = [row for row in body if kinds.get(row.number) == kind]
        numbers = describe_rows(row.number for row in rows)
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


def _even_out_rows(data: list[Row], width: int, allow_short_rows: bool) -> list[Row]:
    """Pad short rows in place if that is allowed, and return the rows that remain ragged."""
    ragged = []
    for row in data:
        if len(row.cells) == width:
            continue
        is_too_long = any(cell != "" for cell in row.cells[width:])
        is_too_short = len(row.cells) < width and not allow_short_rows
        if is_too_long or is_too_short:
            ragged.append(row)
        else:
            row.cells.extend([""] * (width - len(row.cells)))
    return ragged


def _describe_ragged_rows(ragged: list[Row], width: int) -> str:
    first, *others = ragged
    text = f"Row {first.number} has {len(first.cells)} field(s), but the header names {width}."
    if others:
        text += f" Row(s) {describe_rows(row.number for row in others)} do not fit either."
    return f"{text} Quote any cells that hold the separator, or name it with --delimiter."


def _advise_on_ragged_rows(
    ragged: list[Row], n_rows: int, header: Row, wanted: set[str], skipped: SkippedRows
) -> str:
    """Return a flag for each reading that is left, if `ragged` of the `n_rows` rows do not fit."""
    absent = find_absent_names(header, wanted)
    if absent:  # no choice of rows would mend that
        return (
            f"Row {header.number} is taken as the header, "
            f"but lacks {list_names(sorted(absent), 4)}; check the spelling."
        )

    readings = []
    rival = next((row for row in ragged if wanted and not find_absent_names(row, wanted)), None)
    if rival:
        flag = f"--skip-rows {SKIPPED_BY_RULES},1-{rival.number - 1}"
        readings.append(f"row {rival.number} is the header, give {flag}")
    if len(ragged) < n_rows:
        claim = "the row is a note" if len(ragged) == 1 else "these rows are notes"
        if skipped.doubts:
            claim += f", and row(s) {describe_doubted_rows(skipped.doubts)}, are not data either"
        readings.append(f"{claim}, give {skipped.advise(row.number for row in ragged)}")
    return "If " + "; if ".join(readings) if readings else ""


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
                    f"The column after {quote_briefly(table.names[-1])} holds data but has no "
                    "name; name it or remove it."
                )
            table.notes.append("Left out the unnamed first column, as row names.")
