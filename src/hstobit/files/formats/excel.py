"""Excel workbooks, read as they look: with merged cells filled, and with marks that a number format shows."""

import datetime
import io
import operator
import re
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from hstobit.errors import InputError
from hstobit.files.cells.marks import read_mark
from hstobit.files.formats.layout import assemble
from hstobit.files.options import ReadOptions
from hstobit.files.table import (
    HEADER_SEARCH,
    Cell,
    Line,
    Meaning,
    Table,
    as_text,
    check_size,
    choose_table,
    clean,
)

UNSAVED = "=?"
NO_VALUE = (
    "holds a formula with no saved value. Open the workbook in a spreadsheet program and save it"
)
FORMULA = re.compile(rb'<(?:\w+:)?c r="(\w+)"([^>]*)>\s*<(?:\w+:)?f\b(.*?)</(?:\w+:)?c>', re.DOTALL)
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class _Days(float):
    """A duration or a time of day."""


def read_excel(content: bytes, expected: Sequence[str], options: ReadOptions) -> Table:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        check_size("The unpacked workbook", size=sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {page.title: page for page in book.worksheets}
            heads = {
                name: [cell for _, cells in _sheet_rows(page, HEADER_SEARCH) for cell in cells]
                for name, page in sheets.items()
            }
            name = choose_table(heads, expected, options.sheet, "worksheet")
            rows = _sheet_rows(sheets[name], None)
        # When it streams a sheet, openpyxl tells neither of merged cells nor of formulas.
        source = archive.read(sheets[name]._worksheet_path)
        _mark_unsaved(rows, source)
        merged = _fill_merged(rows, source)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The file is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    table = assemble(rows, expected, options, ragged_is_error=False)
    table.notes[:0] = [f"Read worksheet {name!r}."] * (len(sheets) > 1)
    table.notes += [f"Repeated the values of {merged} merged cell(s) down their rows."] * (
        merged > 0
    )
    for column, cells in zip(table.names, table.columns, strict=True):
        if any(isinstance(cell, _Days) for cell in cells):
            table.meanings[column] = Meaning(unit="days")
        if UNSAVED in cells:
            table.meanings[column] = Meaning(
                fault=f"(row {table.lines[cells.index(UNSAVED)]}) {NO_VALUE}"
            )
    return table


def _sheet_rows(page: Any, most: int | None) -> list[Line]:
    page.reset_dimensions()  # some writers declare them wrongly
    rows, cells = [], 0
    for number, row in enumerate(page.iter_rows(max_row=most), start=1):
        check_size("The worksheet", cells=(cells := cells + len(row)))
        rows.append((number, [_cell(cell) for cell in row]))
    return rows


def _cell(cell: Any) -> Cell:
    if (value := cell.value) is None or isinstance(value, bool):
        return "" if value is None else str(value).upper()
    is_clock = isinstance(value, datetime.date) and not re.search(
        "[dy]", re.sub(r'\[.*?\]|".*?"', "", cell.number_format), re.I
    )
    if isinstance(value, datetime.time | datetime.timedelta) or (
        is_clock and value.year < 1905
    ):  # h:mm past 24 hours
        from openpyxl.utils.datetime import to_excel

        return _Days(to_excel(value))
    if not isinstance(value, int | float):
        return clean(str(value))
    form = cell.number_format
    return _as_shown(float(value), form) if re.search(r'["\\<>≤≥]', form or "") else float(value)


def _as_shown(value: float, form: str) -> Cell:
    """The text that the format shows, with every digit, if that is a mark such as <0.5; or else the number."""
    sections = re.findall(r'((?:"[^"]*"|\\.|[^;])*)(?:;|$)', form)[:-1]
    conditions = [re.search(r"\[(<[=>]?|>=?|=)([-\d.e]+)\]", section) for section in sections]
    if any(conditions):
        applies = [not own or COMPARISONS[own[1]](value, float(own[2])) for own in conditions]
        place = applies.index(True) if any(applies) else len(sections)
    else:
        place = (
            1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
        )
        value_shown = (
            abs(value) if place == 1 else value
        )  # a negative's section supplies its own sign, or a < for it

    def shown(token: re.Match[str]) -> str:
        number = as_text(value if any(conditions) else value_shown)
        return token["quoted"] or token["escaped"] or (number if token["digits"] else "")

    tokens = r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[.*?\]|[_*].|(?P<digits>General|[0#?.][0#?.,]*(?:E[-+]0+)?)|%'
    text = re.sub(tokens, shown, sections[place]).strip() if place < len(sections) else ""
    unitless = re.sub(r"(?<=\d) ?[^\d\s.,()]+/\S+$", "", text)
    return unitless if (mark := read_mark(unitless)) and mark.side else value


def _set(rows: list[Line], row: int, column: int, value: Cell) -> None:
    cells = rows[row - 1][1]
    cells.extend([""] * (column - len(cells)))
    cells[column - 1] = value


def _mark_unsaved(rows: list[Line], source: bytes) -> None:
    """Programs that cannot calculate save a formula with no value, or every formula with the value 0."""
    from openpyxl.utils import coordinate_to_tuple

    formulas = [
        (own[1], re.search(rb"v>([^<]+)<", own[3]))
        for own in FORMULA.finditer(source)
        if b'"str"' not in own[2]
    ]
    all_zero = len(formulas) > 2 and all(value and value[1] == b"0" for _, value in formulas)
    for place, value in formulas:
        if all_zero or not value:
            _set(rows, *coordinate_to_tuple(place.decode()), UNSAVED)  # type: ignore[call-arg]


def _fill_merged(rows: list[Line], source: bytes) -> int:
    """Downwards only: a cell that spans columns is a title."""
    from openpyxl.utils import range_boundaries

    count = 0
    for span in re.findall(rb'mergeCell ref="(\w+:\w+)"', source):
        column, top, _, bottom = range_boundaries(span.decode())
        if top < bottom and top <= len(rows) and column <= len(rows[top - 1][1]):
            count += 1
            for row in range(top + 1, min(bottom, len(rows)) + 1):
                _set(rows, row, column, rows[top - 1][1][column - 1])
    return count
