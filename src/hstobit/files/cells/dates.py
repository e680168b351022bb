"""Dates in text, as days since 1970."""

import re
from datetime import UTC, datetime

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.table import Table, as_text

DAYS = {"secs": 1 / 86400, "mins": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PART = rf"(\d{{1,4}}|(?:{'|'.join(MONTHS)})[a-z]*)"
DATE = re.compile(
    rf"{_PART}([-/. ]|(?=[a-z])) ?{_PART}(?:\2|, |(?<=[a-z])) ?(\d{{1,4}})"
    r"(?:[ t](\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|([-+]\d\d):?(\d\d)?)?)?",
    re.IGNORECASE,
)


def is_date(text: str) -> bool:
    found = DATE.fullmatch(text)
    return (
        found is not None
        and sum(len(part) > 2 and part.isdigit() for part in found.group(1, 3, 4)) < 2
    )


def read_dates(table: Table, k: int, rows: Booleans, order: str | None) -> Floats:
    """Those rows of column k, and NaN for the others. 03/04/2021 follows `order`, or else the column's other dates.

    Failing those it is refused, unless it has dots, which nearly everyone who writes them puts after the day.
    """
    texts = [as_text(cell) for cell in table.columns[k]]
    table.refuse(
        k,
        rows & ~np.array(list(map(is_date, texts))),
        "is not a date, as the others are; write it as 2021-10-28",
    )
    found = {
        text: match for text in set(texts) if is_date(text) and (match := DATE.fullmatch(text))
    }
    either = list(filter(_is_either_way, found.values()))
    pairs = [(int(own[1]), int(own[3])) for own in either]
    orders = {first > 12 for first, second in pairs if max(first, second) > 12}
    if order:
        orders = {order == "dmy"}
    elif not orders and any(a != b for a, b in pairs) and all(own[2] == "." for own in either):
        orders = {True}
        table.notes.append(
            f"The dates in {table.names[k]!r} are read with the day first. If the month is, give --date-order mdy"
        )
    days, known = np.full(len(texts), np.nan), dict[str, float]()
    for row in np.flatnonzero(rows).tolist():
        try:
            if (text := texts[row]) not in known:
                known[text] = _days(found[text], orders)
        except ValueError as error:
            raise InputError(
                f"{table.place(row, k)} holds the date {text!r}, but {error}"
            ) from None
        days[row] = known[text]
    return days


def _is_either_way(date: re.Match[str]) -> bool:
    return len(date[1]) < 3 and date[1].isdigit() and date[3].isdigit()


def _days(date: re.Match[str], day_first: set[bool]) -> float:
    first, _, second, third, hour, minute, seconds, half, zone, zone_minutes = date.groups()
    year, month, day = (
        (first, second, third) if len(first) == 4 and first.isdigit() else (third, second, first)
    )
    if len(year) != 4:
        raise ValueError("its year does not have four digits. Write it as 2021-10-28.")
    if _is_either_way(date) and int(first) != int(second) and len(day_first) != 1:
        both = "Give --date-order dmy if the day is first, or --date-order mdy"
        mend = (
            "Some of its dates have the day first, and some the month; make them agree"
            if day_first
            else both
        )
        raise ValueError(f"the column does not settle which is the day and which the month. {mend}")
    if not first.isdigit() or (_is_either_way(date) and day_first == {False}):
        month, day = day, month
    number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    hours_east = int(zone or 0) + int(zone[0] + zone_minutes if zone_minutes else 0) / 60
    moment = datetime(int(year), number, int(day), hours, int(minute or 0), tzinfo=UTC)
    return (moment.timestamp() + float(seconds or 0) - 3600 * hours_east) / 86400
