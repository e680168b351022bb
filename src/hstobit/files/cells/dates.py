"""Read dates that are written as text, as days since 1970.

An *order* says whether the day ("dmy") or the month ("mdy") comes first in a date like 03/04/2021.
A *short* date, such as 03/04/21, has two digits for its year. That may come first too ("ymd").
"""

import re
from collections.abc import Iterable
from datetime import UTC, datetime

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError, quote_briefly
from hstobit.files.table import Table, advise_flag, as_text

SECONDS_PER_DAY = 86400
# The units of a duration, as R's difftime names them.
DAYS_PER_UNIT = {"secs": 1 / 86400, "mins": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DAY_FIRST = "dmy"
MONTH_FIRST = "mdy"
YEAR_FIRST = "ymd"
FIRST_PARTS = {DAY_FIRST: "day", MONTH_FIRST: "month", YEAR_FIRST: "year"}
# A short date lies in the hundred years from this one, as in POSIX. Saved fits rely on that.
EARLIEST_SHORT_YEAR = 1969
LONGEST_LIKELY_SPAN = 70 * 365  # in days; short dates further apart may be in the wrong century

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
    the table gets a note. Short dates always get a note, and are refused if they may be codes.
    """
    texts = [as_text(cell) for cell in table.columns[column]]
    matches = {text: _match_date(text) for text in set(texts)}
    dates = {text: match for text, match in matches.items() if match}
    is_bad = rows & ~np.array([text in dates for text in texts])
    table.refuse_any(column, is_bad, "is not a date, as the others are; write it as 2021-10-28")
    orders = _find_orders(table, column, dates.values(), stated_order)
    is_short = {text: _is_short(date) for text, date in dates.items()}
    short_rows = [row for row in np.flatnonzero(rows).tolist() if is_short[texts[row]]]
    short_dates = [dates[text] for text in dict.fromkeys(texts[row] for row in short_rows)]
    if short_dates and not stated_order:
        _check_order_is_shown(table, short_rows[0], column, short_dates, orders)

    days = np.full(len(texts), np.nan)
    days_by_text: dict[str, float] = {}
    for row in np.flatnonzero(rows).tolist():
        text = texts[row]
        if text not in days_by_text:
            try:
                days_by_text[text] = _convert_to_days(dates[text], orders)
            except ValueError as error:
                raise InputError(
                    f"{table.locate(row, column)} holds the date {quote_briefly(text)}, but {error}"
                ) from None
        days[row] = days_by_text[text]
    if short_dates:
        _note_short_dates(table, column, short_dates, orders, is_stated=bool(stated_order))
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
    """Return the orders of day and month that a column's dates show: none, one or both.

    A stated "ymd" is added to those, since it says nothing of a date such as 03/04/2021.
    """
    if stated_order == YEAR_FIRST:
        long_dates = [date for date in dates if not _is_short(date)]
        return {YEAR_FIRST} | _find_orders(table, column, long_dates, None)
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
            f"The dates in {quote_briefly(table.names[column])} are read with the day first. "
            "If the month is, give --date-order mdy"
        )
        return {DAY_FIRST}
    return orders


def _is_short(date: re.Match[str]) -> bool:
    """Return whether a date has no part that could be a year in full."""
    parts = date.group("first", "second", "third")
    return not any(len(part) > 2 and part.isdigit() for part in parts)


def _try_orders(dates: list[re.Match[str]], orders: set[str]) -> list[float] | None:
    """Return the dates as days since 1970 under those orders, or None if one is then no date."""
    try:
        return [_convert_to_days(date, orders) for date in dates]
    except ValueError:
        return None


def _check_order_is_shown(
    table: Table, row: int, column: int, short_dates: list[re.Match[str]], orders: set[str]
) -> None:
    """Refuse short dates that do not show their order, and give each order that they allow.

    Only a month's name or slashes show that they are dates at all: 1.2.10 may be a version, and
    10-11-12 a code. The year is taken to be last, unless that makes no dates or scatters them.
    """
    readings = {order: _try_orders(short_dates, {order}) for order in FIRST_PARTS}
    numeric = [date for date in short_dates if _needs_order(date)]
    if not numeric:
        del readings[MONTH_FIRST]
    days = _try_orders(short_dates, orders)
    if all(date["separator"] == "/" for date in numeric):
        rival = readings[YEAR_FIRST]
        if days and (not numeric or not rival or np.ptp(days) <= np.ptp(rival)):
            return
        if not any(readings.values()):  # reading them will name the cell that is at fault
            return

    possible = [
        f"if the {FIRST_PARTS[order]} is first, give --date-order {order}"
        for order, reading in readings.items()
        if reading
    ]
    if possible:
        fault = "the column does not settle which is the day, the month and the year"
    else:
        fault = "no one order of day, month and year suits the whole column"
        possible = ["write dates as 2021-10-28"]
    advice = "; ".join(possible)
    raise InputError(
        f"{table.locate(row, column)} holds {quote_briefly(short_dates[0][0])}, but {fault}. "
        f"{advice[0].upper()}{advice[1:]}; "
        f"if these are not dates, give {advise_flag('--categorical', table.names[column])}"
    )


def _note_short_dates(
    table: Table, column: int, dates: list[re.Match[str]], orders: set[str], *, is_stated: bool
) -> None:
    """Add a note on the century and the order of short dates, and warn if they lie far apart."""
    name = quote_briefly(table.names[column])
    days = [_convert_to_days(date, orders) for date in dates]
    year, month, day = _read_calendar_date(dates[0], orders)
    note = (
        f"The two-digit years in {name} are read as {EARLIEST_SHORT_YEAR} to "
        f"{EARLIEST_SHORT_YEAR + 99}, and {quote_briefly(dates[0][0])} as "
        f"{day} {MONTHS[month - 1].title()} {year}."
    )
    if not is_stated and _try_orders(dates, {YEAR_FIRST}) not in (None, days):
        note += f" If the year is first, give --date-order {YEAR_FIRST}"
    table.notes.append(note)

    if np.ptp(days) > LONGEST_LIKELY_SPAN:
        first = _read_calendar_date(dates[int(np.argmin(days))], orders)[0]
        last = _read_calendar_date(dates[int(np.argmax(days))], orders)[0]
        table.warnings.append(
            f"The dates in {name} are read as running from {first} to {last}. "
            "If some are in the wrong century, write their years with four digits."
        )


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
    is_year_first = first.isdigit() and _is_short(date) and YEAR_FIRST in orders
    orders = orders - {YEAR_FIRST}
    if is_year_first or (len(first) == 4 and first.isdigit()):
        year, month, day = first, second, third
    elif not first.isdigit() or (_needs_order(date) and orders == {MONTH_FIRST}):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third

    if len(year) not in (2, 4):
        raise ValueError("its year does not have two or four digits. Write it as 2021-10-28.")
    if not is_year_first and _needs_order(date) and int(first) != int(second) and len(orders) != 1:
        if orders:
            mend = "Some of its dates have the day first, and some the month; make them agree"
        else:
            mend = "Give --date-order dmy if the day is first, or --date-order mdy"
        raise ValueError(f"the column does not settle which is the day and which the month. {mend}")

    month_number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
    return _read_year(year), month_number, int(day)


def _read_year(digits: str) -> int:
    """Return the year that four digits or two stand for."""
    if len(digits) == 4:
        return int(digits)
    return EARLIEST_SHORT_YEAR + (int(digits) - EARLIEST_SHORT_YEAR) % 100


def _hours_east_of_utc(date: re.Match[str]) -> float:
    """Return the offset of a date's time zone, such as -3.5 for -03:30, or 0 if it has none."""
    if not date["zone_hours"]:
        return 0.0
    sign = date["zone_hours"][0]
    minutes = int(sign + (date["zone_minutes"] or "0"))
    return int(date["zone_hours"]) + minutes / 60
