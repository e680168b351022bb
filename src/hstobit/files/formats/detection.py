"""Tell a file's kind from its content, and hand the file to the reader of that kind."""

import bz2
import contextlib
import gc
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError, most_cells
from hstobit.files.formats.excel import read_excel
from hstobit.files.formats.r_data import read_r
from hstobit.files.formats.statistical import read_statistical
from hstobit.files.formats.text import read_text
from hstobit.files.options import ReadOptions
from hstobit.files.row_lists import RowList, describe_rows
from hstobit.files.table import FILE_BYTES_PER_CELL, Table, check_size

# The first bytes of a compressed file, and the function that opens it.
DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# A pattern for the first bytes of each kind of file. Any other file is taken as text.
SIGNATURES = {
    "xls": rb"\xd0\xcf\x11\xe0",  # an encrypted xlsx starts so too
    "xlsx": rb"PK\x03\x04",
    "R": rb"RD[XA][23]\n|X\n\x00\x00",  # .rda, or .rds
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",  # the new formats, or the old
    "SPSS": rb"\$FL[23]",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "Parquet": rb"PAR1[^,;\t\n\r \w]",  # but not a text file whose first column is PAR1
}


def read_table(path: str | Path, expected: Sequence[str], options: ReadOptions) -> Table:
    """Read a file of any supported kind, whatever its extension, as a table of raw cells.

    `expected` are the names of the columns that the caller will look for. They help to find the
    worksheet, the delimiter and the header.
    """
    try:
        check_size(str(path), n_bytes=Path(path).stat().st_size)
        content = _decompress(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    kind = _detect_kind(content)
    _check_kind(path, kind, options)

    with _garbage_collection_paused():
        if kind == "text":
            return read_text(content, expected, options)
        if kind == "xlsx":
            return read_excel(content, expected, options)
        if kind == "R":
            table = read_r(content, expected, options.sheet)
        else:
            table = read_statistical(content, kind)
        return _skip_rows(table, options.rows_to_skip())


def _decompress(content: bytes) -> bytes:
    """Unpack a gzip, bzip2 or xz file, up to the size limit. Return other content as it is."""
    for signature, open_compressed in DECOMPRESSORS.items():
        if not content.startswith(signature):
            continue
        byte_limit = FILE_BYTES_PER_CELL * most_cells()
        try:
            unpacked = open_compressed(io.BytesIO(content)).read(byte_limit + 1)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            raise InputError(f"The compressed file is damaged ({error}); copy it again.") from None
        check_size("The unpacked file", n_bytes=len(unpacked))
        return unpacked
    return content


def _detect_kind(content: bytes) -> str:
    """Return a key of SIGNATURES, or "text"."""
    for kind, signature in SIGNATURES.items():
        if re.match(signature, content):
            return kind
    return "text"


def _check_kind(path: str | Path, kind: str, options: ReadOptions) -> None:
    """Refuse a kind of file that has no reader, and options that do not apply to the kind."""
    if kind == "xls":
        raise InputError(
            f"{path} is an old .xls or a password-protected workbook. Save it as xlsx or CSV."
        )
    if kind != "text" and (options.encoding or options.delimiter):
        raise InputError(
            f"--encoding and --delimiter apply to text files, and {path} is not one; drop them."
        )
    if kind not in ("xlsx", "R") and options.sheet:
        raise InputError(
            f"--sheet applies to xlsx and R data files, and {path} is {kind}; drop it."
        )


@contextlib.contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Pause the collector, which would search every row's list again and again as they pile up."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _skip_rows(table: Table, numbers: RowList | None) -> Table:
    """Return the table of an R or statistical file without the rows of those numbers.

    These formats hold nothing but data, so row 1 is the first row of data and not a header.
    """
    if numbers is None or not numbers.runs:
        return table
    numbers.check_within(len(table.row_numbers))
    kept = table.take([k for k, number in enumerate(table.row_numbers) if number not in numbers])
    kept.skipped_rows = [number for number in table.row_numbers if number in numbers]
    kept.notes.append(f"Skipped row(s) {describe_rows(kept.skipped_rows)} as asked.")
    return kept
