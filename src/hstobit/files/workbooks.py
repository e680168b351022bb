"""Files that may hold several tables: Excel workbooks and R data."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

from hstobit.errors import InputError, listing, suggestion
from hstobit.files.table import (
    BYTES_PER_CELL,
    HEADER_SEARCH,
    Cell,
    Line,
    Table,
    assemble,
    check_size,
    clean,
    fold,
    most_cells,
)

COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
R_MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00\x00")


def decompress(content: bytes) -> bytes:
    """The content of a gzip, bzip2 or xz file, up to the size limit; other content as it is."""
    for mark, opener in COMPRESSIONS.items():
        if content.startswith(mark):
            try:
                content = opener(io.BytesIO(content)).read(BYTES_PER_CELL * most_cells() + 1)
            except (OSError, EOFError, lzma.LZMAError) as error:
                raise InputError(f"The compressed file is damaged ({error}); copy it again.") from None
            check_size("The unpacked file", size=len(content))
            break
    return content


def read_excel(content: bytes, expected: Sequence[str], sheet: str | None) -> Table:
    import openpyxl

    try:
        check_size(
            "The unpacked workbook",
            size=sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()),
        )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {page.title: page for page in book.worksheets}
        heads = {
            name: [cell for _, cells in _sheet_rows(page, HEADER_SEARCH) for cell in cells]
            for name, page in sheets.items()
        }
        name = _choose(heads, expected, sheet, "worksheet")
        rows = _sheet_rows(sheets[name], None)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"The file is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV.") from None
    table = assemble(rows, expected, ragged_is_error=False)
    table.notes[:0] = [f"Read worksheet {name!r}."] * (len(sheets) > 1)
    return table


def _sheet_rows(page: Any, most: int | None) -> list[Line]:
    page.reset_dimensions()  # some writers declare them wrongly
    rows, cells = [], 0
    for number, values in enumerate(page.iter_rows(max_row=most, values_only=True), start=1):
        check_size("The worksheet", cells=(cells := cells + len(values)))
        rows.append((number, [_cell(value) for value in values]))
    return rows


def read_r(content: bytes, expected: Sequence[str], sheet: str | None) -> Table:
    import pandas as pd
    import rdata

    try:
        with warnings.catch_warnings(action="ignore"):  # about R classes that have no Python counterpart
            extension = ".rds" if content.startswith(b"X\n") else ".rda"
            parsed = rdata.conversion.convert(
                rdata.parser.parse_data(content, extension=extension), default_encoding="utf8"
            )
    except Exception as error:
        raise InputError(f"The R data file cannot be read ({error}). Export it with write.csv().") from None
    objects = parsed if isinstance(parsed, dict) else {"data": parsed}
    # A matrix with column names arrives as a labelled array.
    objects = {
        str(name): item.to_pandas() if getattr(item, "ndim", 0) == 2 and hasattr(item, "to_pandas") else item
        for name, item in objects.items()
    }
    frames = {name: item for name, item in objects.items() if isinstance(item, pd.DataFrame)}
    name = _choose(
        {name: [str(column) for column in frame] for name, frame in frames.items()},
        expected,
        sheet,
        "data frame",
    )
    frame = frames[name]
    check_size("The data frame", cells=frame.size)
    names = [clean(str(column)) for column in frame]
    series = [frame.iloc[:, k] for k in range(len(names))]
    columns: list[Sequence[Cell]] = [
        [_cell(value) for value in column.astype(object).where(column.notna(), None)] for column in series
    ]
    factors = {name for name, column in zip(names, series, strict=True) if column.dtype == "category"}
    notes = [f"Read data frame {name!r}."] * (len(frames) > 1)
    return Table(names, columns, list(range(1, len(frame) + 1)), notes, factors=factors)


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int | float) else clean(str(value))


def _choose(heads: dict[str, Any], expected: Sequence[str], asked: str | None, kind: str) -> str:
    """The table asked for, or else the only one that names the expected columns."""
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
            f"The file holds more than one {kind} that could be meant: {listing(best)}. Choose with --sheet."
        )
    return best[0]
