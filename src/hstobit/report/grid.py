"""A printed table, and its Markdown. Every cell is text, whatever characters it holds."""

import math
import re
from typing import NamedTuple


class Grid(NamedTuple):
    caption: str
    header: list[str]
    blocks: list[tuple[str, list[list[str]]]]  # each a heading, perhaps empty, and its rows
    note: str = ""


def number(value: float, digits: int = 3) -> str:
    """To that many significant digits, with trailing zeros kept."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else f"{value}"
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
    return f"{value:.{max(digits - 1 - magnitude, 0)}f}" if -5 <= magnitude < 7 else f"{value:.{digits - 1}e}"


def with_spread(mean: float, spread: float) -> str:
    """mean (spread), both to the mean's decimal place, or to that of the spread's first digit if it is finer."""
    text = number(mean)
    if not math.isfinite(spread) or not math.isfinite(mean):
        return text
    if "e" in text:
        return f"{text} ({number(spread, 2)})"
    places = max(len(text.partition(".")[2]), len(number(spread, 1).partition(".")[2]))
    return f"{mean:.{places}f} ({spread:.{places}f})"


def as_markdown(grid: Grid) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_|\[\]$])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")

    def row(cells: list[str]) -> str:
        return "| " + " | ".join(cells + [""] * (len(grid.header) - len(cells))) + " |"

    lines = [f"**{escape(grid.caption)}**", "", row([*map(escape, grid.header)])]
    lines.append("|:--|" + "--:|" * (len(grid.header) - 1))
    for heading, rows in grid.blocks:
        lines += [row([f"**{escape(heading)}**"])] if heading else []
        lines += [row([*map(escape, cells)]) for cells in rows]
    return "\n".join(lines + (["", escape(grid.note)] if grid.note else [])) + "\n"
