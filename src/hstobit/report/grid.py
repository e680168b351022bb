"""A printed table, and its Markdown. Every cell is text, whatever characters it holds."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple


class Average(NamedTuple):
    """A cell in two parts, so that a column's decimal points line up."""

    value: str
    rest: str = ""  # its spread, and any count
    is_best: bool = False

    def __str__(self) -> str:
        return f"{self.value} {self.rest}".strip().replace(" ,", ",")


class Grid(NamedTuple):
    caption: str
    header: list[str]
    blocks: list[tuple[str, list[list[Any]]]]  # each a heading, perhaps empty, and its rows
    note: str = ""

    def rest_widths(self) -> list[int]:
        """In each column, the most characters that follow an average."""
        rows = [row for _, block in self.blocks for row in block]
        return [
            max((len(getattr(row[k], "rest", "")) for row in rows), default=0)
            for k in range(len(self.header))
        ]


def number(value: float, digits: int = 3) -> str:
    """To that many significant digits, with trailing zeros kept."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else f"{value}"
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
    return (
        f"{value:.{max(digits - 1 - magnitude, 0)}f}"
        if -5 <= magnitude < 7
        else f"{value:.{digits - 1}e}"
    )


def with_spread(mean: float, spread: float) -> str:
    """mean (spread), both to the mean's decimal place, or to that of the spread's first digit if it is finer."""
    text = number(mean)
    if not math.isfinite(spread) or not math.isfinite(mean):
        return text
    if "e" in text:
        return f"{text} ({number(spread, 2)})"
    places = max(len(text.partition(".")[2]), len(number(spread, 1).partition(".")[2]))
    return f"{mean:.{places}f} ({spread:.{places}f})"


def in_a_column(values: Sequence[float], spreads: Sequence[float]) -> list[tuple[str, str]]:
    """All to one decimal place: three digits of the largest, and up to two places more for small values and spreads."""
    sizes, least = ([abs(x) for x in own if math.isfinite(x) and x] for own in (values, spreads))
    if not sizes or "e" in number(max(sizes)):
        texts = [
            (number(value), number(spread, 2))
            for value, spread in zip(values, spreads, strict=True)
        ]
    else:
        usual = len(number(max(sizes)).partition(".")[2])
        finer = [
            digits - 1 - math.floor(math.log10(min(own)))
            for own, digits in ((sizes, 2), (least, 1))
            if own
        ]
        places = min(max(usual + (min(sizes) < 10 ** (2 - usual)), *finer), usual + 2)
        texts = [
            (_fixed(value, places), _fixed(spread, places))
            for value, spread in zip(values, spreads, strict=True)
        ]
    return [
        (value, "" if spread == "–" or not value[-1].isdigit() else f"({spread})")
        for value, spread in texts
    ]


def _fixed(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:.{places}f}" if math.isfinite(value) else number(value)


def as_markdown(grid: Grid) -> str:
    def escape(text: str | Average) -> str:
        if isinstance(text, Average):
            return str(text._replace(value=f"**{text.value}**") if text.is_best else text)
        return re.sub(r"([\\`*_|\[\]$])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")

    def row(cells: list[str]) -> str:
        return "| " + " | ".join(cells + [""] * (len(grid.header) - len(cells))) + " |"

    lines = [f"**{escape(grid.caption)}**", "", row([*map(escape, grid.header)])]
    lines.append("|:--|" + "--:|" * (len(grid.header) - 1))
    for heading, rows in grid.blocks:
        lines += [row([f"**{escape(heading)}**"])] if heading else []
        lines += [row([*map(escape, cells)]) for cells in rows]
    return "\n".join(lines + (["", escape(grid.note)] if grid.note else [])) + "\n"
