"""Print a table as LaTeX that needs no package, in the layout that `latex_layout` chooses.

A layout splits the table into *parts*, each of which is one float. Rows come in *blocks*, perhaps
under a heading. The *stub* is the first columns, which say what each row is about.

An `Average` is a cell with a value and a *rest*: its spread (an sd or a standard error) in
brackets, and any count of replicates. A *double* column takes two of LaTeX's, so that the values
line up and so do the rests.
"""

import re
from collections.abc import Sequence

from hstobit.report.arrangements import Arrangement
from hstobit.report.grid import Average, Grid, Row
from hstobit.report.latex import escape
from hstobit.report.latex_layout import (
    BLOCK_GAP,
    TEXT_WIDTH,
    Column,
    Layout,
    Part,
    blank_repeats,
    cell_lines,
    choose_layout,
)
from hstobit.report.latex_widths import wrap
from hstobit.report.wording import as_sentence

RULE = r"\hline\noalign{\vskip 1pt}"  # with room for the hats and powers beneath it
LEAST_INDENT = 0.3  # ems; averages that are off the centre of their heading by less stay there


def as_latex(grid: Grid, name: str) -> str:
    """Return one `table` environment, or several where the rows or the columns do not fit.

    They are labelled tab:name, tab:name-2, and so on. Each repeats the columns that say what the
    rows are about.
    """
    title = re.sub(r"^Table \d+: ", "", grid.caption)  # LaTeX numbers it
    caption = f"{as_sentence(title)} {grid.note}".strip()
    layout = choose_layout(grid, caption)
    first, *others = layout.parts
    floats = [_format_float(first, layout, caption, label=name)]
    for number, part in enumerate(others, start=2):
        continued = f"{title.removesuffix('.')}, continued."
        floats.append(_format_float(part, layout, continued, label=f"{name}-{number}"))
    return "\n".join(floats) + "\n"


def _format_float(part: Part, layout: Layout, caption: str, label: str) -> str:
    """Return a `table` environment, in the type and spacing for which its size was estimated."""
    size = layout.type
    column_padding = rf"\setlength{{\tabcolsep}}{{{size.column_gap / 2:g}pt}}"
    narrow_bold = r"\renewcommand{\bfdefault}{b}"  # bold digits are then no wider than plain ones
    alignments = [_alignment(column, layout.arrangement) for column in part.columns]
    headings = [_format_heading(column, layout.arrangement) for column in part.columns]
    tabular = [
        rf"\begin{{tabular}}{{{''.join(alignments)}}}",
        r"\hline" + RULE,
        _join_cells(headings),
        *_format_body(part, layout.arrangement),
        r"\hline\hline",
        r"\end{tabular}",
    ]
    if size.width > TEXT_WIDTH:  # this box centres it, so that it takes as much of each margin
        tabular = [r"\makebox[\linewidth]{%", *tabular[:-1], r"\end{tabular}}"]
    lines = [
        r"\begin{table}[!htp]",
        r"\centering\sloppy",
        rf"\caption{{{escape(caption)}}}",
        rf"\label{{tab:{label}}}",
        rf"\smallskip\renewcommand{{\arraystretch}}{{{size.stretch:g}}}",
        size.command + column_padding + narrow_bold,
        *tabular,
        r"\end{table}",
    ]
    return "\n".join(lines)


def _alignment(column: Column, arrangement: Arrangement) -> str:
    """Return the part of the argument of `tabular` that aligns one column."""
    if column.position < arrangement.n_stub:
        return "l"
    return r"r@{\,}l" if column.is_double else "c"


def _format_body(part: Part, arrangement: Arrangement) -> list[str]:
    """Return the lines of the blocks. Each opens with its heading, or else with a little space."""
    n_latex_columns = len(part.columns) + sum(column.is_double for column in part.columns)
    lines = []
    previous: Row = []
    for heading, rows in part.blocks:
        if heading:
            text = _stack([escape(line) for line in wrap(heading, part.heading_width)], "t", "c")
            lines += [RULE, _join_cells([_multicolumn(n_latex_columns, text)]), RULE]
            previous = []
        elif previous:
            lines.append(rf"\noalign{{\vskip {BLOCK_GAP:g}pt}}")
        else:
            lines.append(RULE)
        for row in blank_repeats(rows, previous, arrangement.n_factors):
            cells = [_format_cell(row[each.position], each, arrangement) for each in part.columns]
            lines.append(_join_cells(cells))
        previous = rows[-1]
    return lines


def _format_heading(column: Column, arrangement: Arrangement) -> str:
    """Return the cell at the top of a column, with its lines stacked."""
    alignment = "l" if column.position < arrangement.n_stub else "c"
    heading = _stack([escape(line) for line in column.heading_lines], "b", alignment)
    return _multicolumn(2, heading) if column.is_double else heading


def _format_cell(cell: str | Average, column: Column, arrangement: Arrangement) -> str:
    """Return a cell's LaTeX, which fills both of LaTeX's columns if its column is double."""
    if isinstance(cell, Average) and column.is_double:
        return _format_average(cell, column)
    lines = [escape(line) for line in cell_lines(cell, column.position, arrangement)]
    if isinstance(cell, Average):
        lines[0] = _format_value(cell)
    text = _stack(lines, "t", "l" if column.position < arrangement.n_stub else "c")
    return _multicolumn(2, text) if column.is_double else text


def _format_value(average: Average) -> str:
    """Return an average without its spread, in bold if it is best."""
    value = escape(average.value)
    return rf"\textbf{{{value}}}" if average.is_best else value


def _format_average(average: Average, column: Column) -> str:
    """Return "value & rest", with a short spread padded so that the closing brackets line up."""
    value = _format_value(average)
    indent = column.spare_width / 2  # LaTeX would put all of a heading's spare width on the right
    if indent >= LEAST_INDENT:
        value = rf"\hspace*{{{indent:.1f}em}}{value}"

    rest = escape(average.rest)
    spread_length = len(average.rest.partition(")")[0])
    if average.rest.startswith("(") and spread_length < column.longest_spread:
        missing_digits = "0" * (column.longest_spread - spread_length)
        rest = rf"\phantom{{{missing_digits}}}{rest}"
    return f"{value} & {rest}"


def _stack(lines: Sequence[str], anchor: str, alignment: str) -> str:
    """Return lines as one cell, whose top ("t") or bottom ("b") line is level with the row."""
    if len(lines) == 1:
        return lines[0]
    body = r"\\".join(lines)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{body}\end{{tabular}}"


def _multicolumn(count: int, content: str) -> str:
    return rf"\multicolumn{{{count}}}{{c}}{{{content}}}"


def _join_cells(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
