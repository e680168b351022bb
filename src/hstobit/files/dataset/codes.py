"""Spell the codes of a file, both for a reader and for the option --censored-codes.

A *code* is a cell that stands for something, such as U, Dead or −1. Its *meaning* is "left" or
"right" for a censored row, "none" for an observed one, or "missing". In advice, a meaning that
cannot be told is *open*, and is written as a question mark for the user to replace.
"""

import re
import shlex
from collections.abc import Mapping

from hstobit.files.cells.marks import unquote
from hstobit.files.table import Cell, fold

OPEN = "?"
HOW_TO_FILL = f"replace each {OPEN} by left, right, none (for observed) or missing"
BLANK = "blank"  # what an empty cell is called

LONGEST_SHOWN_TEXT = 40  # in characters
LONGEST_OPTION = 240  # a longer one is not offered for pasting

ONE_DIGIT_NUMBER = re.compile(r"^\+?(?P<digit>-?\d)([.,]0*)?$")  # 1, +1, 1.0 or -1,00
LEADING_DASH = re.compile(r"-(?!\d)")  # unless it is quoted, -=left would be taken for a flag


def spell_code(cell: Cell) -> str:
    """Return a code in lower case, with no quotation marks around it, and with "1" for 1.0."""
    text = unquote(fold(cell).replace("−", "-"))
    return ONE_DIGIT_NUMBER.sub(r"\g<digit>", text)


def shorten(text: str) -> str:
    """Return a text on one line, and cut short if it is long."""
    text = " ".join(text.split())
    if len(text) <= LONGEST_SHOWN_TEXT:
        return text
    return text[: LONGEST_SHOWN_TEXT - 3] + "..."


def show_code(text: str, label: str | None = None) -> str:
    """Return a code as its user would recognise it, such as "1 (Dead)", "<0.5" or "blank"."""
    if label:
        return f"{shorten(text)} ({shorten(label)})"
    return shorten(text) or BLANK


def format_codes_option(meanings: Mapping[str, str]) -> str:
    """Return the option that gives these codes these meanings, quoted so that it can be pasted.

    If the codes are too many or too long for a message, this returns the option's form instead.
    """
    fields = [_format_pair(code, meaning) for code, meaning in meanings.items()]
    value = ",".join(fields)
    if len(value) > LONGEST_OPTION:
        value = f"CODE={OPEN},OTHER CODE={OPEN}"
    return "--censored-codes " + shlex.quote(value)


def _format_pair(code: str, meaning: str) -> str:
    """Return CODE=meaning as a field of CSV."""
    if fold(code.upper()) == fold(code):  # not so for a dotless i
        code = code.upper()
    pair = f"{code}={meaning}"
    if "," in pair or '"' in pair or LEADING_DASH.match(pair):
        return '"' + pair.replace('"', '""') + '"'
    return pair
