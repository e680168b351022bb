"""Read a CSV or other delimited text file into a table, finding its encoding and its delimiter.

The `expected` names are those of the columns that the user asked for, and help to find the
delimiter and the header. They are compared after `fold`, which ignores letter case and spacing.
"""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hstobit.errors import InputError
from hstobit.files.formats.comments import blank_out_comments
from hstobit.files.formats.layout import assemble_table
from hstobit.files.options import ReadOptions
from hstobit.files.table import HEADER_SEARCH_ROWS, Row, Table, check_size, clean_text, fold

# The delimiters that are tried, with their names in a note. A tie goes to the first.
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
DELIMITER_HINT = re.compile(r'"?sep=(?P<delimiter>.)"?(?=\n)')  # Excel's first line, as in sep=;
DELIMITER_SAMPLE_CHARACTERS = 500_000
MIN_EVEN_SHARE = 0.5  # a delimiter must split this share of the rows into equally many fields

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
ENCODING_SAMPLE_BYTES = 400


def read_text(content: bytes, expected: Sequence[str], options: ReadOptions) -> Table:
    """Read a delimited text file, finding its encoding and its delimiter unless they are stated.

    `expected` are names that the header should hold.
    """
    text, notes = _decode(content, options.encoding)
    text = _normalise_line_ends(text)
    text, delimiter = _take_stated_delimiter(text, options.delimiter)

    # Comments would mislead the search for the delimiter, but only the delimiter tells some
    # comments from rows. So they are looked for both before it is known and after.
    uncommented, n_comments = blank_out_comments(text, expected)
    if not delimiter:
        has_several_lines = "\n" in uncommented.strip("\n")
        delimiter = _detect_delimiter(uncommented if has_several_lines else text, expected)
    if n_comments:
        uncommented, n_comments = blank_out_comments(text, expected, delimiter)

    if n_comments:
        notes.append(f"Skipped {n_comments} comment line(s), which start with #.")
    if delimiter != ",":
        notes.append(f"Fields are separated by {DELIMITERS.get(delimiter, repr(delimiter))}.")

    check_size("The table", n_cells=uncommented.count(delimiter) + uncommented.count("\n"))
    rows = list(_split_rows(uncommented, delimiter))
    table = assemble_table(rows, expected, options, allow_short_rows=False)
    table.delimiter = delimiter
    table.notes = notes + table.notes
    return table


def _decode(content: bytes, stated_encoding: str | None) -> tuple[str, list[str]]:
    """Return the file's text, and a note if its encoding had to be guessed."""
    encoding = stated_encoding or _detect_encoding(content)
    for candidate in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = content.decode(candidate)
        except LookupError:
            raise InputError(
                f"--encoding {candidate!r} is unknown; try utf-8, cp1252 or shift_jis."
            ) from None
        except UnicodeError:
            continue
        if "\x00" in text.rstrip("\x00"):  # a binary file
            break
        notes = []
        if candidate == "cp1252" and not encoding:
            notes.append(
                "The file is not UTF-8; read as Windows-1252. If names look wrong, give --encoding."
            )
        return text, notes
    raise InputError(
        f"The file is not text in {encoding or 'UTF-8 or Windows-1252'}. "
        "Give --encoding, or save it as CSV or xlsx."
    )


def _detect_encoding(content: bytes) -> str | None:
    """Return the encoding that a file's first bytes show, if they show one."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    sample = content[:ENCODING_SAMPLE_BYTES]
    if sample.count(0) > len(sample) // 4:  # in UTF-16 with no mark, every other byte is 0
        is_little_endian = sample[1::2].count(0) > sample[::2].count(0)
        return "utf-16-le" if is_little_endian else "utf-16-be"
    return None


def _normalise_line_ends(text: str) -> str:
    """End every line in a newline, and drop a byte-order mark and any end-of-file padding."""
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _take_stated_delimiter(text: str, option: str | None) -> tuple[str, str | None]:
    """Return the text with Excel's hint emptied, and the delimiter of the option or the hint."""
    delimiter = "\t" if option in ("tab", "\\t") else option
    hint = DELIMITER_HINT.match(text)
    if hint:
        delimiter = delimiter or hint["delimiter"]
        text = text[hint.end() :]
    if delimiter and (len(delimiter) != 1 or delimiter in '"\n'):
        raise InputError(f"--delimiter must be one character, or 'tab', not {delimiter!r}.")
    return text, delimiter


def _split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Yield each row's stripped cells, with the number of the line on which the row starts."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    tidy = str.strip if text.isascii() else clean_text  # the same for ASCII, and quicker
    first_line = 1
    try:
        for cells in reader:
            has_inner_lines = reader.line_num > first_line + 1
            if has_inner_lines and any(_has_swallowed_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quoted cell runs on over the rows below")
            yield Row(first_line, list(map(tidy, cells)))
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Row {first_line} cannot be read: {error}. Check its quotation marks."
        ) from None


def _has_swallowed_rows(cell: str, delimiter: str) -> bool:
    """Return whether a cell's inner lines all look like rows, as they do after a stray quote."""
    inner_lines = cell.splitlines()[1:-1]
    if delimiter == " " or not inner_lines:
        return False
    return all(delimiter in line for line in inner_lines)


class DelimiterMerit(NamedTuple):
    """How well a delimiter suits a text. Merits are compared field by field, in this order."""

    n_named: int  # the most expected names in one row, or 0 if it splits the rows unevenly
    is_preferred: bool  # it splits the rows evenly and is not the space, which any sentence has
    even_share: float  # the share of the rows that have its commonest number of fields


def _detect_delimiter(text: str, expected: Sequence[str]) -> str:
    """Return the delimiter that reveals the expected names, and splits the rows most evenly."""
    wanted = {fold(name) for name in expected}
    sample = text[:DELIMITER_SAMPLE_CHARACTERS]
    merits = {delimiter: _rate_delimiter(delimiter, sample, wanted) for delimiter in DELIMITERS}
    best = max(merits, key=lambda delimiter: merits[delimiter])
    if merits[best].even_share < MIN_EVEN_SHARE:  # as in a file of one column
        return ","
    return best


def _rate_delimiter(delimiter: str, text: str, wanted: set[str]) -> DelimiterMerit:
    """Split the first rows of a text by a delimiter, and rate the result."""
    try:
        first_rows = list(itertools.islice(_split_rows(text, delimiter), HEADER_SEARCH_ROWS))
    except InputError:
        first_rows = []
    rows = [row.cells for row in first_rows if row.cells]
    split_rows = [cells for cells in rows if len(cells) > 1]

    widths = Counter(len(cells) for cells in split_rows)
    even_share = max(widths.values(), default=0) / max(len(rows), 1)
    if even_share < MIN_EVEN_SHARE:
        return DelimiterMerit(n_named=0, is_preferred=False, even_share=even_share)
    n_named = max(len(wanted.intersection(map(fold, cells))) for cells in split_rows)
    return DelimiterMerit(n_named, is_preferred=delimiter != " ", even_share=even_share)
