"""Lists, counts and numbers as the sentences about a fit give them."""

import math
from collections.abc import Sequence

from hstobit.report.grid import format_number

MOST_LISTED = 8  # names in one sentence
MOST_RATIO_DIGITS = 8


def list_in_prose(items: Sequence[str], conjunction: str = "and") -> str:
    """Return a list such as "a, b and c". Of a long one, the later items are only counted."""
    if len(items) > MOST_LISTED:
        items = [*items[:MOST_LISTED], f"{len(items) - MOST_LISTED:,} more"]
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def count_of(number: int, noun: str) -> str:
    """Return a count with its noun, such as "1 row" or "2,000 rows"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def format_share(part: float, whole: float) -> str:
    """Write a share as a percentage, which is 0% or 100% only if it is exactly so."""
    text = f"{part / whole:.0%}"
    if text == "0%" and part > 0:
        return "under 1%"
    if text == "100%" and part < whole:
        return "over 99%"
    return text


def format_ratio(ratio: float) -> str:
    """Write a ratio to three digits, or to as many as show two of its distance from 1."""
    distance = abs(ratio - 1)
    if not 0 < distance < 0.1:
        return format_number(ratio)
    places = min(1 - math.floor(math.log10(distance)), MOST_RATIO_DIGITS)
    return f"{ratio:.{places}f}"
