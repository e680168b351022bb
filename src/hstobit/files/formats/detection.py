"""Telling a file's kind from its content, and handing it to its reader."""

import bz2
import gc
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError, listing, most_cells
from hstobit.files.formats.excel import read_excel
from hstobit.files.formats.r_data import read_r
from hstobit.files.formats.statistical import read_statistical
from hstobit.files.formats.text import read_text
from hstobit.files.options import ReadOptions
from hstobit.files.table import BYTES_PER_CELL, Table, check_size

COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
SIGNATURES = {
    "xls": rb"\xd0\xcf\x11\xe0",
    "xlsx": rb"PK\x03\x04",
    "R": rb"RD[XA][23]\n|X\n\x00\x00",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SPSS": rb"\$FL[23]",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "Parquet": rb"PAR1[^,;\t\n\r \w]",
}


def read_table(path: str | Path, expected: Sequence[str], options: ReadOptions) -> Table:
    try:
        check_size(str(path), size=Path(path).stat().st_size)
        content = _decompress(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    kind = next((kind for kind, start in SIGNATURES.items() if re.match(start, content)), "text")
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
    was_collecting = gc.isenabled()
    gc.disable()  # it would search every row's list, again and again, as they pile up
    try:
        if kind in ("text", "xlsx"):
            return (read_text if kind == "text" else read_excel)(content, expected, options)
        table = (
            read_r(content, expected, options.sheet)
            if kind == "R"
            else read_statistical(content, kind)
        )
        return _without(table, options.rows_to_skip() or set())
    finally:
        if was_collecting:
            gc.enable()


def _without(table: Table, rows: set[int]) -> Table:
    """These formats hold nothing but data, and number their rows from the first of them."""
    if not rows:
        return table
    if max(rows) > len(table.lines):
        raise InputError(
            f"--skip-rows names row {max(rows)}, but the file ends at row {len(table.lines)}."
        )
    kept = table.take([k for k, line in enumerate(table.lines) if line not in rows])
    kept.skipped = sorted(rows.intersection(table.lines))
    kept.notes.append(f"Skipped row(s) {listing(kept.skipped)} as asked.")
    return kept


def _decompress(content: bytes) -> bytes:
    """The content of a gzip, bzip2 or xz file, up to the size limit; other content as it is."""
    for mark, opener in COMPRESSIONS.items():
        if content.startswith(mark):
            try:
                content = opener(io.BytesIO(content)).read(BYTES_PER_CELL * most_cells() + 1)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(
                    f"The compressed file is damaged ({error}); copy it again."
                ) from None
            check_size("The unpacked file", size=len(content))
            break
    return content
