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
from hstobit.files.formats.header import (
    ROWS_UNDER_HEADER,
    choose_late_header,
    count_filled,
    find_absent_names,
    find_top_header,
)
from hstobit.files.formats.layout import assemble_table
from hstobit.files.options import ReadOptions
from hstobit.files.row_lists import RowList
from hstobit.files.table import HEADER_SEARCH_ROWS, Cell, Row, Table, check_size, clean_text, fold

# The delimiters that are tried, with their names in a note. A tie goes to the first.
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
DELIMITER_HINT = re.compile(r'"?sep=(?P<delimiter>.)"?(?=\n)')  # Excel's first line, as in sep=;
END_OF_QUOTED_CELL = re.compile(r'[^"]*"[^"\n]*\n')  # up to a line with one quotation mark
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
    wanted = set(map(fold, expected))
    skipped = options.rows_to_skip() or RowList()

    split = _split_text(text, skipped.count_leading(), expected, delimiter)
    header = find_top_header(split.rows, wanted, skipped)
    absent = find_absent_names(header, wanted)
    if absent:
        candidates = _find_lines_with_names(text, absent, delimiter, skipped)
        late = choose_late_header(candidates, wanted, n_to_beat=len(wanted - absent))
        if late:
            delimiter = delimiter or _find_delimiter_of(late, text)
            split = _split_text(text, late.number - 1, expected, delimiter)
            under_titles = split.rows[late.number - 1 :]
            header = next((row for row in under_titles if count_filled(row.cells)), None)

    table = assemble_table(split.rows, header, wanted, options, allow_short_rows=False)
    table.delimiter = split.delimiter
    table.notes = notes + split.notes + table.notes
    return table


class SplitText(NamedTuple):
    """A text that has been split into rows and cells."""

    rows: list[Row]
    delimiter: str
    notes: list[str]


def _split_text(
    text: str, n_titles: int, expected: Sequence[str], delimiter: str | None
) -> SplitText:
    """Split a text by its delimiter, which is found if it is None. Comments become empty rows.

    The first `n_titles` lines are not split, and have no say in how the others are.
    """
    titles, text = _take_titles(text, n_titles)
    text = "\n" * len(titles) + text

    # Comments would mislead the search for the delimiter, but only the delimiter tells some
    # comments from rows. So they are looked for both before it is known and after.
    uncommented, n_comments = blank_out_comments(text, expected)
    if not delimiter:
        has_several_lines = "\n" in uncommented.strip("\n")
        delimiter = _detect_delimiter(uncommented if has_several_lines else text, expected)
    if n_comments:
        uncommented, n_comments = blank_out_comments(text, expected, delimiter)

    notes = []
    if n_comments:
        notes.append(f"Skipped {n_comments} comment line(s), which start with #.")
    if delimiter != ",":
        notes.append(f"Fields are separated by {DELIMITERS.get(delimiter, repr(delimiter))}.")

    check_size("The table", n_cells=uncommented.count(delimiter) + uncommented.count("\n"))
    rows = list(_split_rows(uncommented, delimiter))
    for position, title in enumerate(titles):
        rows[position].cells.append(title.strip(f"{delimiter} "))
    return SplitText(rows, delimiter, notes)


def _take_titles(text: str, n_titles: int) -> tuple[list[str], str]:
    """Return a text's first lines and the rest. A quoted cell that runs on stays with the first."""
    *titles, rest = text.split("\n", min(n_titles, len(text)))
    if titles and titles[-1].count('"') % 2:
        cell_end = END_OF_QUOTED_CELL.match(rest)
        if cell_end:
            return titles + cell_end[0].split("\n")[:-1], rest[cell_end.end() :]
    return titles, rest


def _find_delimiter_of(row: Row, text: str) -> str | None:
    """Return the delimiter that splits a row's line into its cells, unless it has only one."""
    line = text.split("\n", row.number)[row.number - 1]
    for delimiter in DELIMITERS:
        if delimiter in line and _split_line(line, delimiter) == row.cells:
            return delimiter
    return None


def _find_lines_with_names(
    text: str, names: set[str], delimiter: str | None, skipped: RowList
) -> Iterator[list[Row]]:
    """Yield each line that may hold one of the names, with the next few, split in each way."""
    any_name = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)")
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and number not in skipped
    ]
    for position, (_, line) in enumerate(lines):
        if not any_name.search(fold(line)):
            continue
        block = lines[position : position + 1 + ROWS_UNDER_HEADER]
        for candidate in delimiter or DELIMITERS:
            if candidate in line or candidate == (delimiter or ","):
                yield [Row(number, _split_line(line, candidate)) for number, line in block]


def _split_line(line: str, delimiter: str) -> list[Cell]:
    """Return the cells of one line, or none if it cannot be read."""
    try:
        return next(_split_rows(line, delimiter)).cells
    except InputError:
        return []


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
    sample = text.lstrip("\n")[:DELIMITER_SAMPLE_CHARACTERS]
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
