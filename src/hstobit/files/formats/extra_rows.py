"""Find the rows under the header that are not data: comments, units, limits and totals.

A label such as Total is not enough to set a row aside. The row must also have words in place of
numbers, or numbers that really are the statistic that its label names. A `Body` holds the rows
during the search, and collects the findings.
"""

import re
from typing import NamedTuple

from hstobit.files.formats.body import MAX_COLUMNS, Body, Doubt, is_value
from hstobit.files.formats.limit_rows import doubt_limit_rows
from hstobit.files.formats.summary_rows import find_summary_rows
from hstobit.files.formats.unit_rows import find_unit_rows
from hstobit.files.options import ReadOptions
from hstobit.files.table import Row

COMMENT_START = re.compile("#([ #]|$)")  # "# checked", "## note" or "#", but not "#12" or "#N/A"


class ExtraRows(NamedTuple):
    """The rows under a header that are not data, or may not be, by their numbers in the file."""

    kinds: dict[int, str]  # what each holds, such as "comments"
    doubts: dict[int, Doubt]


def find_extra_rows(header: Row, rows: list[Row], options: ReadOptions) -> ExtraRows:
    """Find which of the rows under a header are not data, and which could be either."""
    if not rows:
        return ExtraRows({}, {})
    body = Body(header, rows, options)
    _find_comment_rows(body)
    find_unit_rows(body)
    doubt_limit_rows(body)
    find_summary_rows(body)
    return ExtraRows(
        kinds={rows[row].number: kind for row, kind in body.extra_kinds.items()},
        doubts={rows[row].number: doubt for row, doubt in body.doubts.items()},
    )


def _find_comment_rows(body: Body) -> None:
    """Record in `body.extra_kinds` the rows whose first cell starts a comment.

    In a text file these are the comments that have as many fields as a row has. The others are
    gone already.
    """
    counts = body.count_cells(0)
    comments = {cell for cell in counts if isinstance(cell, str) and COMMENT_START.match(cell)}
    n_comments = sum(counts[cell] for cell in comments)
    if not comments or 2 * n_comments > len(body.rows):  # most rows: identifiers such as "# 12"
        return

    for row, cells in enumerate(body.rows):
        if cells[0] not in comments:
            continue
        text = str(cells[0])
        # A text that recurs, and never without its #, may be a level of a column of text.
        may_be_level = (
            0 not in body.numeric_columns and counts[text] > 1 and counts[text.lstrip("# ")] == 0
        )
        if may_be_level and any(map(is_value, cells[1:MAX_COLUMNS])):
            body.doubt_gravely(row, text, "a comment")
        else:
            body.extra_kinds[row] = "comments"
