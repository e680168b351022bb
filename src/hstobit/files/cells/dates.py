"""Read dates that are written as text, as days since 1970.

An *order* says whether the day ("dmy") or the month ("mdy") comes first in a date like 03/04/2021.
"""

import re
from collections.abc import Iterable
from datetime import UTC, datetime

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.table import Table, as_text

SECONDS_PER_DAY = 86400
# The units of a duration, as R's difftime names them.
DAYS_PER_UNIT = {"secs": 1 / 86400, "mins": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DAY_FIRST = "dmy"
MONTH_FIRST = "mdy"

_NUMBER_OR_MONTH = rf"\d{{1,4}}|(?:{'|'.join(MONTHS)})[a-z]*"
# 2021-10-28, 28.10.2021, 10/28/2021, 28OCT2021 or October 28, 2021.
_CALENDAR_DATE = (
    rf"(?P<first>{_NUMBER_OR_MONTH})(?P<separator>[-/. ]|(?=[a-z])) ?"
    rf"(?P<second>{_NUMBER_OR_MONTH})(?:(?P=separator)|, |(?<=[a-z])) ?"
    r"(?P<third>\d{1,4})"
)
# 14:30, 14:30:05.5 or 2:30 pm.
_TIME = r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))? ?(?P<am_or_pm>[ap]m)?"
# Z, UTC, +01 or -03:30.
_ZONE = r"z|utc|gmt|(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?"
DATE = re.compile(rf"{_CALENDAR_DATE}(?:[ t]{_TIME} ?(?:{_ZONE})?)?", re.IGNORECASE)


def is_date(text: str) -> bool:
    """Return whether a text has the form of a date. It may still name a day that does not exist."""
    return _match_date(text) is not None


def read_dates(table: Table, column: int, rows: Booleans, stated_order: str | None) -> Floats:
    """Return a column's dates as days since 1970 in UTC, with NaN outside those `rows`.

    A date such as 03/04/2021 follows the stated order, "dmy" or "mdy", or else the column's other
    dates. Failing those it is refused, unless it has dots. Then it is read with the day first, and
    the table gets a note.
    """
    texts = [as_text(cell) for cell in table.columns[column]]
    matches = {text: _match_date(text) for text in set(texts)}
    dates = {text: match for text, match in matches.items() if match}
    is_bad = rows & ~np.array([text in dates for text in texts])
    table.refuse_any(column, is_bad, "is not a date, as the others are; write it as 2021-10-28")
    orders = _find_orders(table, column, dates.values(), stated_order)

    days = np.full(len(texts), np.nan)
    days_by_text: dict[str, float] = {}
    for row in np.flatnonzero(rows).tolist():
        text = texts[row]
        if text not in days_by_text:
            try:
                days_by_text[text] = _convert_to_days(dates[text], orders)
            except ValueError as error:
                raise InputError(
                    f"{table.locate(row, column)} holds the date {text!r}, but {error}"
                ) from None
        days[row] = days_by_text[text]
    return days


def _match_date(text: str) -> re.Match[str] | None:
    """Match DATE, but not a text such as 1.234.567, of which two parts could only be years."""
    date = DATE.fullmatch(text)
    if not date:
        return None
    parts = date.group("first", "second", "third")
    long_numbers = [part for part in parts if len(part) > 2 and part.isdigit()]
    return date if len(long_numbers) < 2 else None


def _needs_order(date: re.Match[str]) -> bool:
    """Return whether a date's form allows both orders, as it starts with two plain numbers."""
    return len(date["first"]) < 3 and date["first"].isdigit() and date["second"].isdigit()


def _find_orders(
    table: Table, column: int, dates: Iterable[re.Match[str]], stated_order: str | None
) -> set[str]:
    """Return the orders of day and month that a column's dates show: none, one or both."""
    if stated_order:
        return {DAY_FIRST if stated_order == DAY_FIRST else MONTH_FIRST}

    orders = set()
    order_matters = False
    all_have_dots = True
    for date in filter(_needs_order, dates):
        first = int(date["first"])
        second = int(date["second"])
        if first > len(MONTHS):
            orders.add(DAY_FIRST)
        elif second > len(MONTHS):
            orders.add(MONTH_FIRST)
        if first != second:
            order_matters = True
        if date["separator"] != ".":
            all_have_dots = False

    if not orders and order_matters and all_have_dots:
        # Nearly everyone who writes dots puts the day first.
        table.notes.append(
            f"The dates in {table.names[column]!r} are read with the day first. "
            "If the month is, give --date-order mdy"
        )
        return {DAY_FIRST}
    return orders


def _convert_to_days(date: re.Match[str], orders: set[str]) -> float:
    """Return a date as days since 1970. A ValueError's text completes "holds the date …, but"."""
    year, month, day = _read_calendar_date(date, orders)
    hour = int(date["hour"] or 0)
    if date["am_or_pm"]:
        hour %= 12
        if date["am_or_pm"].lower() == "pm":
            hour += 12
    moment = datetime(year, month, day, hour, int(date["minute"] or 0), tzinfo=UTC)
    seconds = moment.timestamp() + float(date["seconds"] or 0) - 3600 * _hours_east_of_utc(date)
    return seconds / SECONDS_PER_DAY


def _read_calendar_date(date: re.Match[str], orders: set[str]) -> tuple[int, int, int]:
    """Return a date's year, month and day, given the orders that its column shows."""
    first, second, third = date.group("first", "second", "third")
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif not first.isdigit() or (_needs_order(date) and orders == {MONTH_FIRST}):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third

    if len(year) != 4:
        raise ValueError("its year does not have four digits. Write it as 2021-10-28.")
    if _needs_order(date) and int(first) != int(second) and len(orders) != 1:
        if orders:
            mend = "Some of its dates have the day first, and some the month; make them agree"
        else:
            mend = "Give --date-order dmy if the day is first, or --date-order mdy"
        raise ValueError(f"the column does not settle which is the day and which the month. {mend}")

    month_number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
    return int(year), month_number, int(day)


def _hours_east_of_utc(date: re.Match[str]) -> float:
    """Return the offset of a date's time zone, such as -3.5 for -03:30, or 0 if it has none."""
    if not date["zone_hours"]:
        return 0.0
    sign = date["zone_hours"][0]
    minutes = int(sign + (date["zone_minutes"] or "0"))
    return int(date["zone_hours"]) + minutes / 60
