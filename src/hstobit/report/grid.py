"""A printed table, whatever its format, and how the numbers in it are written.

A `Grid` holds a table's text, which other modules print as Markdown, LaTeX or HTML. Its rows come
in *blocks*, usually one for each scenario (a combination of a study's settings). A *spread* is the
sd or standard error in brackets after an average.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

MISSING = "–"  # stands for a number that is NaN or absent
FIXED_POINT_EXPONENTS = range(-5, 7)  # the powers of ten that are written without an exponent
MOST_EXTRA_PLACES = 2  # decimal places that a column may gain for its small values and spreads


class Average(NamedTuple):
    """A cell in two parts, so that a column's decimal points can line up."""

    value: str
    rest: str = ""  # what follows the value: its spread in brackets, and any count of replicates
    is_best: bool = False  # the value is printed in bold

    def __str__(self) -> str:
        # With no spread, the rest begins with the comma before its count.
        return f"{self.value} {self.rest}".strip().replace(" ,", ",")


Row = list[Any]  # each cell is a str or an Average
Block = tuple[str, list[Row]]  # a heading, perhaps empty, and the rows beneath it


class Grid(NamedTuple):
    """A printed table. Every cell is plain text, whatever characters it holds."""

    caption: str
    header: list[str]
    blocks: list[Block]
    note: str = ""
    # If the blocks are scenarios: the names of the settings that vary, and each block's values.
    factors: Sequence[str] = ()
    levels: Sequence[Sequence[str]] = ()

    def column(self, k: int) -> list[Any]:
        """Return the cells of the k-th column, through all the blocks."""
        return [row[k] for _, rows in self.blocks for row in rows]

    def rest_widths(self) -> list[int]:
        """Return, for each column, the most characters that follow the value of an average."""
        widths = []
        for k in range(len(self.header)):
            lengths = [len(cell.rest) for cell in self.column(k) if isinstance(cell, Average)]
            widths.append(max(lengths, default=0))
        return widths


def format_number(value: float, digits: int = 3) -> str:
    """Write a number to that many significant digits, with trailing zeros kept.

    Digits before the decimal point are all shown, and only a very large or very small number gets
    an exponent. NaN is a dash.
    """
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return f"{value}"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    rounded = float(scientific)  # rounding may reach the next power of ten
    exponent = math.floor(math.log10(abs(rounded)))
    if exponent not in FIXED_POINT_EXPONENTS:
        return scientific
    places = max(digits - 1 - exponent, 0)
    return f"{value:.{places}f}"


def format_with_spread(mean: float, spread: float) -> str:
    """Write "mean (spread)", with both to the same decimal place.

    That is the place of the mean's third digit, or of the spread's first digit if it is finer.
    """
    mean_text = format_number(mean)
    if not math.isfinite(spread) or not math.isfinite(mean):
        return mean_text
    if _has_exponent(mean_text):
        return f"{mean_text} ({format_number(spread, 2)})"
    places = max(_decimal_places(mean_text), _decimal_places(format_number(spread, 1)))
    return f"{mean:.{places}f} ({spread:.{places}f})"


def format_column(values: Sequence[float], spreads: Sequence[float]) -> list[tuple[str, str]]:
    """Write each value and its "(spread)", with the whole column to one decimal place.

    The spread's text is empty where it is missing, or where the value is not finite.
    """
    places = _places_for_column(values, spreads)
    cells = []
    for value, spread in zip(values, spreads, strict=True):
        if places is None:
            value_text = format_number(value)
            spread_text = format_number(spread, 2)
        else:
            value_text = _format_to_places(value, places)
            spread_text = _format_to_places(spread, places)
        if math.isfinite(value) and not math.isnan(spread):
            cells.append((value_text, f"({spread_text})"))
        else:
            cells.append((value_text, ""))
    return cells


def _places_for_column(values: Sequence[float], spreads: Sequence[float]) -> int | None:
    """Return the decimal places for a whole column, or None if each cell must have its own.

    They give three digits of the largest value. Up to two more places are added for the sake of
    small values and spreads.
    """
    value_sizes = _nonzero_sizes(values)
    if not value_sizes:
        return None
    largest_text = format_number(max(value_sizes))
    if _has_exponent(largest_text):
        return None

    usual_places = _decimal_places(largest_text)
    smallest = min(value_sizes)
    wanted_places = [usual_places, _places_to_show(smallest, digits=2)]
    if smallest < 10 ** (2 - usual_places):  # it would show fewer than three digits
        wanted_places.append(usual_places + 1)
    spread_sizes = _nonzero_sizes(spreads)
    if spread_sizes:
        wanted_places.append(_places_to_show(min(spread_sizes), digits=1))
    return min(max(wanted_places), usual_places + MOST_EXTRA_PLACES)


def _nonzero_sizes(values: Sequence[float]) -> list[float]:
    """Return the absolute values of those that are finite and not 0."""
    return [abs(value) for value in values if math.isfinite(value) and value != 0]


def _places_to_show(size: float, digits: int) -> int:
    """Return the decimal places that show that many significant digits of a positive number."""
    return digits - 1 - math.floor(math.log10(size))


def _decimal_places(text: str) -> int:
    """Count the characters after the decimal point."""
    return len(text.partition(".")[2])


def _has_exponent(text: str) -> bool:
    return "e" in text


def _format_to_places(value: float, places: int) -> str:
    """Write a number to that many decimal places, and never as a negative zero."""
    if not math.isfinite(value):
        return format_number(value)
    rounded = round(value, places) + 0.0  # -0.0 + 0.0 is 0.0
    return f"{rounded:.{places}f}"
