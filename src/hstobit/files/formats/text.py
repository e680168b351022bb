"""Delimited text, in the encodings and dialects that spreadsheets save."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from hstobit.errors import InputError
from hstobit.files.formats.layout import assemble
from hstobit.files.options import ReadOptions
from hstobit.files.table import HEADER_SEARCH, Line, Table, check_size, clean, fold

DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    " ": "spaces",
}  # ties go to the first
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(content: bytes, expected: Sequence[str], options: ReadOptions) -> Table:
    text, notes = _decode(content, options.encoding)
    text = (
        text.lstrip("\ufeff")
        .rstrip("\x1a\x00")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    delimiter = {"tab": "\t", "\\t": "\t"}.get(options.delimiter or "", options.delimiter)
    if hint := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        delimiter, text = delimiter or hint[1], text[hint.end() - 1 :]
    if delimiter and (len(delimiter) != 1 or delimiter in '"\n'):
        raise InputError(f"--delimiter must be one character, or 'tab', not {delimiter!r}.")
    whole, (text, comments) = text, _without_comments(text, expected)
    delimiter = delimiter or _detect_delimiter(
        text if "\n" in text.strip("\n") else whole, expected
    )
    if comments:
        text, comments = _without_comments(whole, expected, delimiter)
    notes += [f"Skipped {comments} comment line(s), which start with #."] * (comments > 0)
    check_size("The table", cells=text.count(delimiter) + text.count("\n"))
    table = assemble(list(_rows(text, delimiter)), expected, options, ragged_is_error=True)
    table.delimiter = delimiter
    if delimiter != ",":
        notes.append(f"Fields are separated by {DELIMITERS.get(delimiter, repr(delimiter))}.")
    table.notes[:0] = notes
    return table


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    declared = encoding or next((name for mark, name in MARKS if content.startswith(mark)), None)
    head = content[:400]
    if (
        not declared and head.count(0) > len(head) // 4
    ):  # UTF-16 with no mark: every other byte is 0
        declared = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for name in [declared] if declared else ["utf-8", "cp1252"]:
        try:
            text = content.decode(name)
        except LookupError:
            raise InputError(
                f"--encoding {name!r} is unknown; try utf-8, cp1252 or shift_jis."
            ) from None
        except UnicodeError:
            continue
        if "\x00" in text.rstrip("\x00"):
            break
        guessed = name == "cp1252" and not declared
        return text, [
            "The file is not UTF-8; read as Windows-1252. If names look wrong, give --encoding."
        ] * guessed
    raise InputError(
        f"The file is not text in {declared or 'UTF-8 or Windows-1252'}. Give --encoding, or save it as CSV or xlsx."
    )


def _without_comments(
    text: str, expected: Sequence[str], delimiter: str | None = None
) -> tuple[str, int]:
    """The text with its comment lines emptied, and their number. A header or a row may start with # too.

    Given the delimiter, a line under the header that has as many fields is left for extra_rows.py to judge.
    """
    if "#" not in text:
        return text, 0
    lines, count = text.split("\n"), 0
    first = next((k for k, line in enumerate(lines) if line.strip() and line[0] != "#"), len(lines))

    def named(line: str) -> int:
        cells = {fold(cell.strip('#" ')) for cell in [*re.split(r"[\t;|,]", line), *line.split()]}
        return len(cells.intersection(fold(name.lstrip("#")) for name in expected))

    header = (
        first - 1
        if first and named(lines[first - 1]) > max(map(named, lines[first : first + 5]), default=0)
        else -1
    )
    top = next(
        (k for k in range(first, min(first + HEADER_SEARCH, len(lines))) if named(lines[k])), first
    )
    top = header if header >= 0 else top
    fields = (
        lines[top].count(delimiter) if delimiter and delimiter != " " and top < len(lines) else 0
    )
    for k, line in enumerate(lines):
        if (
            k > top
            and fields
            and line.count(delimiter or "") == fields
            and line.count('"') % 2 == 0
        ):
            continue
        if k == header:
            own = re.split(r"[\t;|,]", line)[0]
            lines[k] = (
                line
                if fold(own) in map(fold, expected) or own == "#" or own.startswith("# of ")
                else line.lstrip("# ")
            )
        elif line.startswith("#") and (k < first or re.match(r"#([ #]|[^\t;|, ]*$)", line)):
            lines[k], count = "", count + 1
    return "\n".join(lines), count


def _rows(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start, tidy = 1, str.strip if text.isascii() else clean
    try:
        for cells in reader:
            if reader.line_num > start + 1 and any(
                _swallowed_rows(cell, delimiter) for cell in cells
            ):
                raise csv.Error("a quoted cell runs on over the rows below")
            yield start, list(map(tidy, cells))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Row {start} cannot be read: {error}. Check its quotation marks."
        ) from None


def _swallowed_rows(cell: str, delimiter: str) -> bool:
    later = cell.splitlines()[1:-1]
    return delimiter != " " and len(later) > 0 and all(delimiter in line for line in later)


def _detect_delimiter(text: str, expected: Sequence[str]) -> str:
    """The one that reveals the expected names, and then that splits the most rows into equal fields."""
    wanted, head = {fold(name) for name in expected}, text[:500_000]

    def merit(delimiter: str) -> tuple[int, bool, float]:
        try:
            rows = [
                cells
                for _, cells in itertools.islice(_rows(head, delimiter), HEADER_SEARCH)
                if cells
            ]
        except InputError:
            rows = []
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        named = max(
            (len(wanted.intersection(map(fold, cells))) for cells in rows if len(cells) > 1),
            default=0,
        )
        share = max(widths.values(), default=0) / max(len(rows), 1)
        return named * (share >= 0.5), share >= 0.5 and delimiter != " ", share

    best = max(DELIMITERS, key=merit)
    return best if merit(best)[2] >= 0.5 else ","
