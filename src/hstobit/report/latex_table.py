"""Print a table as LaTeX that needs no package, and that fits the page of a plain article.

LaTeX is not run, so widths are estimated from the characters. They are all in points. A table that
is too wide is split by its columns, and then one that is too long by its rows.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hstobit.report.grid import Average, Block, Grid, Row
from hstobit.report.latex import escape

TEXT_WIDTH = 345  # of the article class
COLUMN_GAP = 8  # the space about a column, half on each side
WIDEST_LABEL = 110  # a longer text in the first column wraps

# A column's heading wraps at the length of its longest cell, within these numbers of characters.
SHORTEST_HEADING_LINE = 15
LONGEST_HEADING_LINE = 28

# A block's heading may be wider than a narrow table. It stays on one line up to the first of these
# widths, and otherwise wraps at the second.
WIDEST_UNWRAPPED_BLOCK_HEADING = 250
WRAPPED_BLOCK_HEADING_WIDTH = 200

MOST_LINES = 37  # of one float
ROWS_KEPT_TOGETHER = 8  # a block starts a new float unless this many of its rows fit, or all


class Column(NamedTuple):
    """What must be known of a column before any of its cells is printed.

    A column with averages takes two of LaTeX's columns. The values are set right in the first, and
    what follows them is set left in the second.
    """

    position: int  # among the grid's columns
    heading_lines: list[str]
    width: float
    has_averages: bool
    longest_spread: int  # the most characters before the closing bracket of an average's spread


def as_latex(grid: Grid, name: str) -> str:
    """Return one `table` environment, or several where the rows or the columns do not fit.

    They are labelled tab:name, tab:name-2, and so on. Each repeats the first column, which holds
    the rows' labels.
    """
    labels, *others = [_measure_column(grid, k) for k in range(len(grid.header))]
    tabulars = []
    for group in _split_columns(labels, others):
        columns = [labels, *group]
        for body in _split_rows(grid.blocks, columns):
            tabulars.append(_format_tabular(columns, body))

    title = re.sub(r"^Table \d+: ", "", grid.caption)  # LaTeX numbers it
    floats = [_format_float(tabulars[0], caption=f"{title}. {grid.note}", label=name)]
    for part, tabular in enumerate(tabulars[1:], start=2):
        floats.append(
            _format_float(tabular, caption=f"{title}, continued.", label=f"{name}-{part}")
        )
    return "\n".join(floats) + "\n"


def _character_width(character: str) -> float:
    if character in " .,:;()[]ijl₀₂":
        return 3.7
    if character in "MW":
        return 9.5
    if character.isupper() or character in "mw%×−≠=<>+":
        return 7.8
    return 5.0


def _text_width(text: str) -> float:
    """Return a little over the text's width in the font size `small`."""
    return sum(_character_width(character) for character in text)


def _measure_column(grid: Grid, position: int) -> Column:
    """Wrap the heading of one of the grid's columns, and find how wide the column is."""
    cells = grid.column(position)
    texts = [str(cell) for cell in cells]
    averages = [cell for cell in cells if isinstance(cell, Average)]
    if averages:
        # The two parts line up separately, and the widest of each may be in different rows.
        longest_value = max((average.value for average in averages), key=len)
        longest_rest = max((average.rest for average in averages), key=len)
        texts.append(f"{longest_value} {longest_rest}")
    heading_lines = _wrap_heading(grid.header[position], texts)
    return Column(
        position=position,
        heading_lines=heading_lines,
        width=max(_text_width(text) for text in [*heading_lines, *texts]),
        has_averages=bool(averages),
        longest_spread=max((average.rest.find(")") for average in averages), default=0),
    )


def _wrap_heading(heading: str, cell_texts: Sequence[str]) -> list[str]:
    """Break a column's heading into at least one line, about as long as the cells beneath it."""
    longest_cell = max((len(text) for text in cell_texts), default=0)
    line_length = min(max(SHORTEST_HEADING_LINE, longest_cell), LONGEST_HEADING_LINE)
    # ℓ₂(Y test) is typeset as one symbol, so its space is hidden from the wrapping.
    protected = heading.replace("Y test", "Y\0test")
    lines = textwrap.wrap(protected, line_length) or [""]
    return [line.replace("\0", " ") for line in lines]


def _label_width(labels: Column) -> float:
    """Return the width of the first column, once its long labels have wrapped."""
    return min(labels.width, WIDEST_LABEL)


def _width_with_gaps(columns: Sequence[Column]) -> float:
    return sum(column.width + COLUMN_GAP for column in columns)


def _split_columns(labels: Column, others: Sequence[Column]) -> Iterator[list[Column]]:
    """Yield the other columns in order, in groups that each fit the page beside the labels."""
    room = TEXT_WIDTH - _label_width(labels) - COLUMN_GAP
    group: list[Column] = []
    for column in others:
        if group and _width_with_gaps([*group, column]) > room:
            yield group
            group = []
        group.append(column)
    yield group


def _split_rows(blocks: Sequence[Block], columns: Sequence[Column]) -> list[list[str]]:
    """Return those columns of every row as lines of LaTeX, in bodies that each fit a page.

    A block that runs on into the next body has its heading again there.
    """
    table_width = _label_width(columns[0]) + _width_with_gaps(columns[1:])
    body: list[str] = []
    bodies = [body]
    lines_used = 0.0
    for heading, rows in blocks:
        for k, row in enumerate(rows):
            starts_block = k == 0
            lines_wanted = min(len(rows), ROWS_KEPT_TOGETHER) if starts_block else 0
            if lines_used + lines_wanted > MOST_LINES:
                body = []
                bodies.append(body)
                lines_used = 0.0
            if starts_block or not body:
                body += _format_block_heading(heading, columns, table_width)
                lines_used += _count_lines(heading, max(table_width, WRAPPED_BLOCK_HEADING_WIDTH))
            body.append(_format_row(row, columns))
            lines_used += _count_lines(row[0], WIDEST_LABEL)
    return bodies


def _count_lines(text: str, width: float) -> float:
    """Estimate the lines that the text takes when it wraps at that width."""
    return 1 + _text_width(text) // width


def _format_block_heading(heading: str, columns: Sequence[Column], table_width: float) -> list[str]:
    """Return the lines that open a block: its heading between two rules, or else one rule."""
    if not heading:
        return [r"\hline"]
    if _text_width(heading) <= max(table_width, WIDEST_UNWRAPPED_BLOCK_HEADING):
        alignment = "c"
    else:
        alignment = f"p{{{max(table_width, WRAPPED_BLOCK_HEADING_WIDTH):.0f}pt}}"
    double_columns = [column for column in columns[1:] if column.has_averages]
    n_latex_columns = len(columns) + len(double_columns)
    spanning_cell = _multicolumn(n_latex_columns, alignment, escape(heading))
    return [r"\hline", _join_cells([spanning_cell]), r"\hline"]


def _format_row(row: Row, columns: Sequence[Column]) -> str:
    """Return the line of LaTeX that has the row's cells in those columns."""
    line = _join_cells([_format_cell(row[column.position], column) for column in columns])
    if columns[0].width > WIDEST_LABEL:
        return r"\raggedright " + line
    return line


def _format_cell(cell: str | Average, column: Column) -> str:
    """Return a cell's LaTeX, which fills both of LaTeX's columns if its column has averages."""
    if isinstance(cell, Average):
        return _format_average(cell, column.longest_spread)
    return _fill_column(escape(cell), column)


def _format_average(average: Average, longest_spread: int) -> str:
    """Return "value & rest", with a short spread padded so that the closing brackets line up."""
    value = average.value
    if value.startswith("-"):
        value = "−" + value[1:]  # a minus sign in place of the hyphen
    value = escape(value)
    if average.is_best:
        value = rf"\textbf{{{value}}}"

    rest = escape(average.rest)
    spread_length = len(average.rest.partition(")")[0])
    if average.rest.startswith("(") and spread_length < longest_spread:
        missing_digits = "0" * (longest_spread - spread_length)
        rest = rf"\phantom{{{missing_digits}}}{rest}"
    return f"{value} & {rest}"


def _format_column_heading(column: Column) -> str:
    """Return the cell at the top of a column, with its lines stacked."""
    lines = [escape(line) for line in column.heading_lines]
    if len(lines) == 1:
        return _fill_column(lines[0], column)
    return _fill_column(r"\shortstack{" + r"\\".join(lines) + "}", column)


def _fill_column(content: str, column: Column) -> str:
    """Return the content as one cell, centred over both halves of a column of averages."""
    if column.has_averages:
        return _multicolumn(2, "c", content)
    return content


def _multicolumn(count: int, alignment: str, content: str) -> str:
    return rf"\multicolumn{{{count}}}{{{alignment}}}{{{content}}}"


def _join_cells(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _column_specification(columns: Sequence[Column]) -> str:
    """Return the argument of `tabular` that says how each column is aligned."""
    labels, *others = columns
    alignments = ["l" if labels.width <= WIDEST_LABEL else f"p{{{WIDEST_LABEL}pt}}"]
    for column in others:
        alignments.append(r"r@{\,}l" if column.has_averages else "c")
    return "".join(alignments)


def _format_tabular(columns: Sequence[Column], body: Sequence[str]) -> str:
    """Return a `tabular` environment with the columns' headings above the lines of the body."""
    lines = [
        rf"\begin{{tabular}}{{{_column_specification(columns)}}}",
        r"\hline\hline",
        _join_cells([_format_column_heading(column) for column in columns]),
        *body,
        r"\hline\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def _format_float(tabular: str, caption: str, label: str) -> str:
    """Return a `table` environment, in the font and spacing for which the widths are estimated."""
    column_padding = rf"\setlength{{\tabcolsep}}{{{COLUMN_GAP // 2}pt}}"
    narrow_bold = r"\renewcommand{\bfdefault}{b}"  # bold digits are then no wider than plain ones
    lines = [
        r"\begin{table}[!ht]",
        r"\centering",
        rf"\caption{{{escape(caption)}}}",
        rf"\label{{tab:{label}}}",
        r"\smallskip\renewcommand{\arraystretch}{1.12}",
        r"\small" + column_padding + narrow_bold,
        tabular,
        r"\end{table}",
    ]
    return "\n".join(lines)
