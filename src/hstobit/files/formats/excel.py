"""Read an Excel worksheet into a table of cells, as it looks on the screen.

A *mark* is a censored value such as <0.5, which a sheet may store as 0.5 with a number format that
adds the <. The `expected` names are those of the columns that the user asked for, and help to find
the worksheet and its header.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any, NamedTuple

from hstobit.errors import InputError
from hstobit.files.formats.excel_formats import read_as_shown, shows_calendar_date
from hstobit.files.formats.header import find_header
from hstobit.files.formats.layout import assemble_table
from hstobit.files.options import ReadOptions
from hstobit.files.row_lists import RowList
from hstobit.files.table import (
    HEADER_SEARCH_ROWS,
    Cell,
    ColumnMetadata,
    Row,
    Table,
    check_size,
    choose_table,
    clean_text,
    fold,
)

UNSAVED_FORMULA = "=?"  # stands in a cell whose formula has no saved value
FIRST_CALENDAR_YEAR = 1905  # Excel counts from 1900 or 1904, so an earlier date may be a duration

# These patterns search a worksheet's XML, in which a tag may have a prefix, as <x:c> has.
FORMULA_CELL = re.compile(  # <c r="B2" t="n"><f>A2*2</f><v>4</v></c>
    rb'<(?:\w+:)?c r="(?P<address>\w+)"(?P<attributes>[^>]*)>\s*'
    rb"<(?:\w+:)?f\b(?P<content>.*?)</(?:\w+:)?c>",
    re.DOTALL,
)
SAVED_VALUE = re.compile(rb"v>([^<]+)<")  # the 4 of <v>4</v>
MERGED_RANGE = re.compile(rb'mergeCell ref="(\w+:\w+)"')  # <mergeCell ref="A2:A5"/>


class _Days(float):
    """A duration or a time of day, in days. The type shows later that its column has that unit."""


class _Worksheet(NamedTuple):
    """The worksheet that was chosen from a workbook."""

    name: str
    rows: list[Row]
    xml: bytes
    is_one_of_several: bool


def read_excel(content: bytes, expected: Sequence[str], options: ReadOptions) -> Table:
    """Read the worksheet that the options name, or else the one that has the `expected` columns."""
    import openpyxl  # noqa: F401  (a broken installation must not be blamed on the file)

    try:
        sheet = _load_worksheet(content, expected, options.sheet)
        # When it streams a sheet, openpyxl tells neither of formulas nor of merged cells.
        _mark_unsaved_formulas(sheet.rows, sheet.xml)
        n_merged = _fill_merged_cells(sheet.rows, sheet.xml)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The file is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None

    wanted = set(map(fold, expected))
    header = find_header(sheet.rows, wanted, options.rows_to_skip() or RowList())
    table = assemble_table(sheet.rows, header, wanted, options, allow_short_rows=True)
    if sheet.is_one_of_several:
        table.notes.insert(0, f"Read worksheet {sheet.name!r}.")
    if n_merged:
        table.notes.append(f"Repeated the values of {n_merged} merged cell(s) down their rows.")
    _add_metadata(table)
    return table


def _load_worksheet(content: bytes, expected: Sequence[str], asked: str | None) -> _Worksheet:
    """Choose a worksheet by the names that it holds, and read all of its rows.

    The top rows of each are searched first, and the rest only if no top has all the names.
    """
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(content))
    check_size("The unpacked workbook", n_bytes=sum(part.file_size for part in archive.infolist()))
    with warnings.catch_warnings(action="ignore"):  # about extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        cells = {name: _list_cells(sheet, HEADER_SEARCH_ROWS) for name, sheet in sheets.items()}
        if asked is None and not any(_holds_names(top, expected) for top in cells.values()):
            cells = {name: _list_cells(sheet) for name, sheet in sheets.items()}
        name = choose_table(cells, expected, asked, "worksheet")
        rows = _read_rows(sheets[name])
    xml = archive.read(sheets[name]._worksheet_path)
    return _Worksheet(name, rows, xml, is_one_of_several=len(sheets) > 1)


def _list_cells(sheet: Any, max_rows: int | None = None) -> list[Cell]:
    """Return the different cells of an openpyxl worksheet that are not empty."""
    return list({cell for row in _read_rows(sheet, max_rows) for cell in row.cells} - {""})


def _holds_names(cells: list[Cell], expected: Sequence[str]) -> bool:
    return bool(cells) and set(map(fold, expected)) <= set(map(fold, cells))


def _read_rows(sheet: Any, max_rows: int | None = None) -> list[Row]:
    """Return the rows of an openpyxl worksheet, empty ones included."""
    sheet.reset_dimensions()  # some writers declare them wrongly
    rows = []
    n_cells = 0
    for number, cells in enumerate(sheet.iter_rows(max_row=max_rows), start=1):
        n_cells += len(cells)
        check_size("The worksheet", n_cells=n_cells)
        rows.append(Row(number, [_read_cell(cell) for cell in cells]))
    return rows


def _read_cell(cell: Any) -> Cell:
    """Return an openpyxl cell as a number or as text. A date becomes text."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return read_as_shown(float(value), cell.number_format)
    if _is_duration(cell):
        from openpyxl.utils.datetime import to_excel

        return _Days(to_excel(value))
    return clean_text(str(value))


def _is_duration(cell: Any) -> bool:
    """Return whether an openpyxl cell holds a duration or a time of day."""
    if isinstance(cell.value, datetime.date):
        # Past 24 hours, a cell in the format h:mm comes as a date just after Excel's first day.
        is_early = cell.value.year < FIRST_CALENDAR_YEAR
        return is_early and not shows_calendar_date(cell.number_format)
    return isinstance(cell.value, datetime.time | datetime.timedelta)


def _set_cell(rows: list[Row], row_number: int, column_number: int, value: Cell) -> None:
    """Set a cell, lengthening its row if need be. Both numbers count from 1, as in Excel."""
    cells = rows[row_number - 1].cells
    cells.extend([""] * (column_number - len(cells)))
    cells[column_number - 1] = value


def _mark_unsaved_formulas(rows: list[Row], xml: bytes) -> None:
    """Put UNSAVED_FORMULA in each cell whose formula has not been calculated.

    Programs that cannot calculate save a formula with no value, or every formula with the value 0.
    """
    from openpyxl.utils import coordinate_to_tuple

    formulas = []
    for cell in FORMULA_CELL.finditer(xml):
        if b'"str"' in cell["attributes"]:  # a formula that gives text may rightly give none
            continue
        saved = SAVED_VALUE.search(cell["content"])
        formulas.append((cell["address"].decode(), saved[1] if saved else None))

    are_all_zero = len(formulas) > 2 and all(value == b"0" for _, value in formulas)
    for address, value in formulas:
        if are_all_zero or value is None:
            row_number, column_number = coordinate_to_tuple(address)
            _set_cell(rows, row_number, column_number, UNSAVED_FORMULA)


def _fill_merged_cells(rows: list[Row], xml: bytes) -> int:
    """Repeat each merged cell's value down its rows, and return how many cells were so repeated.

    It is not repeated across, since a cell that spans columns is a title.
    """
    from openpyxl.utils import range_boundaries

    n_merged = 0
    for merged in MERGED_RANGE.findall(xml):
        left, top, _, bottom = range_boundaries(merged.decode())
        if top < bottom and top <= len(rows) and left <= len(rows[top - 1].cells):
            n_merged += 1
            value = rows[top - 1].cells[left - 1]
            for row_number in range(top + 1, min(bottom, len(rows)) + 1):
                _set_cell(rows, row_number, left, value)
    return n_merged


def _add_metadata(table: Table) -> None:
    """Record which columns cannot be used for an unsaved formula, and which hold durations."""
    for name, cells in zip(table.names, table.columns, strict=True):
        if UNSAVED_FORMULA in cells:
            row_number = table.row_numbers[cells.index(UNSAVED_FORMULA)]
            fault = (
                f"(row {row_number}) holds a formula with no saved value. "
                "Open the workbook in a spreadsheet program and save it"
            )
            table.metadata[name] = ColumnMetadata(fault=fault)
        elif any(isinstance(cell, _Days) for cell in cells):
            table.metadata[name] = ColumnMetadata(unit="days")
