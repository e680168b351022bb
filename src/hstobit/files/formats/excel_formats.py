"""Read what an Excel number format shows: a mark of censoring, or a time on a clock.

A laboratory may store 0.5 and format it as `"<"0.0`, so that the sheet shows <0.5. A format has
*sections* between semicolons. They serve positive numbers, negative numbers and zero in turn,
unless they carry conditions such as [<0.5].
"""

import operator
import re

from hstobit.files.cells.marks import read_mark
from hstobit.files.table import Cell, as_text

LITERAL_OR_SIGN = re.compile(r'["\\<>≤≥]')  # a format with none of these shows no mark
SECTION = re.compile(r'((?:"[^"]*"|\\.|[^;])*)(?:;|$)')  # up to a semicolon outside quotes
CONDITION = re.compile(r"\[(?P<comparison><[=>]?|>=?|=)(?P<threshold>[-\d.e]+)\]")  # [<=0.5]
TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"'  # "<"
    r"|\\(?P<escaped>.)"  # \<
    r"|\[.*?\]|[_*]."  # a colour or a condition, as [Red]; padding, as _)
    r"|(?P<digits>General|[0#?.][0#?.,]*(?:E[-+]0+)?)"  # 0.00, #,##0 or 0.0E+00
    r"|%"
)
FINAL_UNIT = re.compile(r"(?<=\d) ?[^\d\s.,()]+/\S+$")  # the " mg/L" of "<0.5 mg/L"
BRACKETED_OR_QUOTED = re.compile(r'\[.*?\]|".*?"')  # [Red] or "days"
DAY_OR_YEAR = re.compile("[dy]", re.IGNORECASE)
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def shows_calendar_date(number_format: str) -> bool:
    """Return whether a format shows a day or a year, unlike h:mm."""
    return bool(DAY_OR_YEAR.search(BRACKETED_OR_QUOTED.sub("", number_format)))


def read_as_shown(value: float, number_format: str | None) -> Cell:
    """Return the mark that a format shows for a value, such as "<0.5", or else the value.

    The mark has every digit of the value, however few the format shows.
    """
    if not number_format or not LITERAL_OR_SIGN.search(number_format):
        return value
    section, number = _choose_section(value, number_format)

    def show(token: re.Match[str]) -> str:
        if token["digits"]:
            return as_text(number)
        return token["quoted"] or token["escaped"] or ""

    text = FINAL_UNIT.sub("", TOKEN.sub(show, section).strip())
    mark = read_mark(text)
    return text if mark and mark.side else value


def _choose_section(value: float, number_format: str) -> tuple[str, float]:
    """Return the section that applies to a value, or "", and the number that its digits show."""
    sections = SECTION.findall(number_format)[:-1]  # the last match is the empty one at the end
    conditions = [CONDITION.search(section) for section in sections]
    if any(conditions):
        applies = [_meets_condition(value, condition) for condition in conditions]
        if not any(applies):
            return "", value
        return sections[applies.index(True)], value
    if value < 0 and len(sections) > 1:
        return sections[1], abs(value)  # this section supplies its own sign, or a < in its place
    if value == 0 and len(sections) > 2:
        return sections[2], value
    return sections[0], value


def _meets_condition(value: float, condition: re.Match[str] | None) -> bool:
    """Return whether a value meets a section's condition. A section with none takes any value."""
    if not condition:
        return True
    compare = COMPARISONS[condition["comparison"]]
    return compare(value, float(condition["threshold"]))
