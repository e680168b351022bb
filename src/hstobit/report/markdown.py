"""Print a table as Markdown.

A `Grid` is the table's text, whose rows come in *blocks*, perhaps under a heading. An `Average` is
a cell that holds a number and then, as a rule, its sd or standard error in brackets.
"""

import re

from hstobit.report.grid import Average, Grid

_MARKUP_CHARACTER = re.compile(r"([\\`*_|\[\]$~])")


def as_markdown(grid: Grid) -> str:
    """Return the caption in bold, the table, and any note beneath it.

    The first column is set left and the others right. A block's heading is a row in bold.
    """
    n_columns = len(grid.header)
    lines = [
        f"**{_escape(grid.caption)}**",
        "",
        _format_row([_escape(heading) for heading in grid.header], n_columns),
        "|:--|" + "--:|" * (n_columns - 1),
    ]
    for heading, rows in grid.blocks:
        if heading:
            lines.append(_format_row([f"**{_escape(heading)}**"], n_columns))
        for row in rows:
            lines.append(_format_row([_format_cell(cell) for cell in row], n_columns))
    if grid.note:
        lines += ["", _escape(grid.note)]
    return "\n".join(lines) + "\n"


def _escape(text: str) -> str:
    """Return the text so that none of it is read as Markdown, mathematics or HTML."""
    text = _MARKUP_CHARACTER.sub(r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;")


def _format_cell(cell: str | Average) -> str:
    """Return a cell's Markdown. The value of a best average is bold."""
    if not isinstance(cell, Average):
        return _escape(cell)
    if cell.is_best:
        return str(cell._replace(value=f"**{cell.value}**"))
    return str(cell)


def _format_row(cells: list[str], n_columns: int) -> str:
    """Return a line of the table, filled out with empty cells."""
    padding = [""] * (n_columns - len(cells))
    return "| " + " | ".join(cells + padding) + " |"
