"""Remove the comment lines of a text file, bearing in mind that a header may start with # too.

A *plain* line is one that is not blank and does not start with #. The header is recognised by the
`expected` names, those of the columns that the user asked for. They are compared after `fold`,
which removes differences of letter case and spacing.
"""

import re
from collections.abc import Sequence

from hstobit.files.table import HEADER_SEARCH_ROWS, fold

ANY_DELIMITER = re.compile(r"[\t;|,]")
# Among the data, "# checked", "## note" and a lone "#note" are comments, but "#12,0.5" is a row.
COMMENT_AMONG_DATA = re.compile(r"#([ #]|[^\t;|, ]*$)")
RIVAL_HEADER_LINES = 5  # a header behind a # must name more columns than this many next lines


def blank_out_comments(
    text: str, expected: Sequence[str], delimiter: str | None = None
) -> tuple[str, int]:
    """Return the text with its comment lines emptied, and the number of those lines.

    They are emptied and not removed, so that the other rows keep their numbers. `expected` are
    names that the header should hold. Given the delimiter, a line under the header that has as
    many fields as the header is left alone, to be judged later with the other rows.
    """
    if "#" not in text:
        return text, 0
    lines = text.split("\n")
    first_plain = _find_first_plain_line(lines)
    header = _find_header_line(lines, first_plain, expected)
    n_delimiters = 0
    if delimiter and delimiter != " " and header < len(lines):
        n_delimiters = lines[header].count(delimiter)

    n_comments = 0
    for k, line in enumerate(lines):
        if k == header and k < first_plain:
            lines[k] = _uncomment_header(line, expected)
        elif line.startswith("#"):
            is_comment = k < first_plain or COMMENT_AMONG_DATA.match(line)
            may_be_row = k > header and _has_shape_of_row(line, delimiter, n_delimiters)
            if is_comment and not may_be_row:
                lines[k] = ""
                n_comments += 1
    return "\n".join(lines), n_comments


def _find_first_plain_line(lines: list[str]) -> int:
    """Return the first line that is neither blank nor starts with #, or else `len(lines)`."""
    for k, line in enumerate(lines):
        if line.strip() and not line.startswith("#"):
            return k
    return len(lines)


def _find_header_line(lines: list[str], first_plain: int, expected: Sequence[str]) -> int:
    """Return the line that seems to be the header.

    It is the last of the opening comments, if that names more of the expected columns than the
    next few lines do. Otherwise it is the first later line to name any, or else the first plain
    line.
    """
    wanted = {fold(name.lstrip("#")) for name in expected}
    if first_plain > 0:
        rivals = lines[first_plain : first_plain + RIVAL_HEADER_LINES]
        most_named = max((_count_names(line, wanted) for line in rivals), default=0)
        if _count_names(lines[first_plain - 1], wanted) > most_named:
            return first_plain - 1
    for k in range(first_plain, min(first_plain + HEADER_SEARCH_ROWS, len(lines))):
        if _count_names(lines[k], wanted):
            return k
    return first_plain


def _count_names(line: str, wanted: set[str]) -> int:
    """Count the wanted names that a line holds, whatever its delimiter."""
    cells = [*ANY_DELIMITER.split(line), *line.split()]
    return len(wanted.intersection(fold(cell.strip('#" ')) for cell in cells))


def _has_shape_of_row(line: str, delimiter: str | None, n_delimiters: int) -> bool:
    """Return whether a line has as many delimiters as the header, and leaves no quote open."""
    if not delimiter or not n_delimiters:
        return False
    return line.count(delimiter) == n_delimiters and line.count('"') % 2 == 0


def _uncomment_header(line: str, expected: Sequence[str]) -> str:
    """Remove a header's opening #, unless it belongs to the first name, as in "# of visits"."""
    first_name = ANY_DELIMITER.split(line)[0]
    is_expected = fold(first_name) in map(fold, expected)
    if is_expected or first_name == "#" or first_name.startswith("# of "):
        return line
    return line.lstrip("# ")
