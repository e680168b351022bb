"""Hold a column of censoring flags, and list the codes whose meaning the user need not give.

A *flag* is a cell that says whether its row's response is censored. A column of *events*, as in
survival data, flags the observed rows instead. A *code* is a flag in a standard spelling: in lower
case, with "1" for 1.0, and "" for a missing cell. A code's *side* is "left" or "right" for a
censored row, or "none" for an observed one.
"""

import re
import shlex
from collections import Counter
from collections.abc import Iterable

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.files.cells.marks import LEFT, read_mark
from hstobit.files.cells.numbers import NumberReader, is_missing
from hstobit.files.table import Cell, fold

TRUE_CODES = ("true", "t", "1", "yes", "y")
FALSE_CODES = ("false", "f", "0", "no", "n")

# In a column of censoring flags. A censored code does not say on which side.
CENSORED_CODES = (*TRUE_CODES, "censored")
OBSERVED_WORDS = ("none", "=", "==", "eq", "observed", "uncensored", "detected", "detect")
OBSERVED_CODES = (*FALSE_CODES, *OBSERVED_WORDS)
LEFT_CODES = ("left", "<", "<=", "=<", "≤", "lt", "le")
RIGHT_CODES = ("right", ">", ">=", "=>", "≥", "gt", "ge")

# In a column of events.
EVENT_WORDS = (
    "dead",
    "died",
    "death",
    "deceased",
    "event",
    "failed",
    "failure",
    "relapse",
    "relapsed",
)
NO_EVENT_WORDS = ("alive", "living", "censored", "no event")

ONE_DIGIT_NUMBER = re.compile(r"^\+?(?P<digit>-?\d)([.,]0*)?$")  # 1, +1, 1.0 or -1,00


def side_named_by(code: str) -> str | None:
    """Return the side that a code such as "<" or "bdl" names by itself, or else None.

    `read_mark` knows laboratories' words, such as "bdl" for below the detection limit. A code with
    a number, such as "<0.5", gives None. So does "u", a laboratory's qualifier whose meaning the
    user must give.
    """
    if code in LEFT_CODES:
        return "left"
    if code in RIGHT_CODES:
        return "right"
    mark = read_mark(code)
    if code == "u" or not mark or mark.number:
        return None
    return "left" if mark.side == LEFT else "right"


def format_codes_option(sides: dict[str, str]) -> str:
    """Return the option that gives these codes these sides, quoted so that it can be pasted."""
    pairs = [f"{code.upper()}={side}" for code, side in sides.items()]
    fields = [f'"{pair}"' if "," in pair else pair for pair in pairs]
    return "--censored-codes " + shlex.quote(",".join(fields))


class FlagColumn:
    """The column of flags or of events that the options name, beside the response that it flags.

    `reader` holds the file's table and the user's options for reading it.

    Attributes
    ----------
    codes : array of str
        Each row's code.
    counts : Counter
        The number of rows with each code, "" included.
    present : list of str
        The codes that occur, in the order of the rows, without "".
    stated_sides : dict
        The side that the user gave for each code.
    response : array of float
        Each row's recorded value, or NaN. What the flags seem to mean is checked against these.
    """

    def __init__(self, reader: NumberReader, response: Floats) -> None:
        self.options = reader.options
        self.response = response
        self.stated_sides = self.options.stated_codes()

        asked = self.options.event_column or self.options.censored_column or ""
        column = reader.table.find_column(asked, "flag column")
        self.name = reader.table.names[column]
        cells = reader.table.columns[column]
        code_of = {cell: self._spell_code(reader, cell) for cell in set(cells)}
        self.codes = np.array([code_of.get(cell, "") for cell in cells])
        self.counts: Counter[str] = Counter(self.codes.tolist())
        self.present = [code for code in self.counts if code]

    def _spell_code(self, reader: NumberReader, cell: Cell) -> str:
        """Return a cell's code. A cell such as NA is missing, unless the user gave it a side.

        `fold` puts text in lower case, and removes stray spaces and Unicode variation.
        """
        looks_missing = is_missing(cell) or reader.is_stated_missing(cell)
        if looks_missing and fold(cell) not in self.stated_sides:
            return ""
        return ONE_DIGIT_NUMBER.sub(r"\g<digit>", fold(cell).replace("−", "-"))

    def response_where(self, codes: Iterable[str]) -> Floats:
        """Return the known values of the response in the rows that have one of those codes."""
        return self.response[np.isin(self.codes, list(codes)) & ~np.isnan(self.response)]

    def format_event_option(self) -> str:
        """Return the option that reads this as a column of events."""
        return f"--event-column {shlex.quote(self.name)}"
