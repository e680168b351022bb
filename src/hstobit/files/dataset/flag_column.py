"""Hold a column of censoring flags, and list the codes whose meaning the user need not give.

A *flag* is a cell that says whether its row's response is censored. A column of *events*, as in
survival data, flags the observed rows instead. A *code* is a flag in a standard spelling: in lower
case, with "1" for 1.0, and "" for a blank. Its *word* is the label that the file gives it, or else
the code itself. A code's *side* is "left" or "right" for a censored row, "none" for an observed
one, or "missing". A *reading* gives each code a side.
"""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError, list_names
from hstobit.files.cells.marks import LEFT, SIGN_OF_SIDE, read_mark
from hstobit.files.cells.numbers import NumberReader, is_missing
from hstobit.files.dataset.codes import BLANK, format_codes_option, show_code, spell_code
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, as_text, fold

TRUE_CODES = ("true", "t", "1", "yes", "y")
FALSE_CODES = ("false", "f", "0", "no", "n")
# These say nothing of censoring by themselves, and so may be meant the other way round.
REVERSIBLE_CODES = (*TRUE_CODES, *FALSE_CODES, "2", "")

# In a column of censoring flags. A censored code does not say on which side.
CENSORED_CODES = (*TRUE_CODES, "censored")
UNCENSORED_WORDS = ("observed", "uncensored", "not censored")
OBSERVED_WORDS = (*UNCENSORED_WORDS, "none", "=", "==", "eq", "detected", "detect")
OBSERVED_CODES = (*FALSE_CODES, *OBSERVED_WORDS)
LEFT_CODES = ("left", "<", "<=", "=<", "≤", "lt", "le")
RIGHT_CODES = ("right", ">", ">=", "=>", "≥", "gt", "ge")

# In a column of events. The words of a group name one kind of event.
KINDS_OF_EVENT = (
    ("dead", "died", "death", "deceased"),
    ("relapse", "relapsed", "recurrence", "recurred"),
    ("progression", "progressed"),
    ("failed", "failure"),
    ("event",),
)
EVENT_WORDS = tuple(word for kind in KINDS_OF_EVENT for word in kind)
SURVIVAL_WORDS = ("alive", "living", "survived")
NEGATIONS = ("no {}", "not {}", "non-{}", "{}-free", "{} free")
NO_EVENT_WORDS = (
    *SURVIVAL_WORDS,
    "censored",
    *(negation.format(word) for negation in NEGATIONS for word in EVENT_WORDS),
)

# These patterns are matched against a column's name in lower case.
CENSORING_NAME = re.compile("cens|cnsr")  # the start of censored, or of CDISC's cnsr
NO_EVENT_NAME = re.compile(  # alive, is_censored or event_free, but not dead_or_alive
    rf"((is|was|still)[ _.]?)?({'|'.join(SURVIVAL_WORDS)}|censored)([ _.]?(flag|ind|yn))?"
    rf"|({'|'.join(EVENT_WORDS)}|disease)[ _.-]?free"
)
DETECTION_NAME = re.compile(  # detected, is_observed or detect_flag
    r"(is|was)?[ _.]?(detect(ed|ion)?|observed|uncensored|quantified)([ _.]?(flag|ind|yn))?"
)
EVENT_NAME = re.compile(  # died, os_event or status2, but not cens_status
    rf"(?!.*cens)(.*[ _.])?({'|'.join(EVENT_WORDS)}|delta|fustat|status|stat|fail|outcome)"
    r"([ _.].*|\d)?"
)

NUMBER_BEFORE_WORD = re.compile(r"^\d ?[:=.)-] ?(?=[^\W\d])")  # in 1:deceased or 0 = alive
MOST_CODES_LISTED = 6


def has_flag_column(options: ReadOptions) -> bool:
    """Return whether the options name a column of flags or of events."""
    return bool(options.censored_column or options.event_column)


def names_rows_without_event(name: str) -> bool:
    """Return whether a column's name, such as cens or alive, says that a true flag is no event."""
    return bool(CENSORING_NAME.match(fold(name)) or NO_EVENT_NAME.fullmatch(fold(name)))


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


class FlagColumn:
    """The column of flags or of events that the options name, beside the response that it flags.

    `reader` holds the file's table and the user's options for reading it.

    Attributes
    ----------
    counts : Counter
        The number of rows with each code, in the order of the rows, "" included.
    gaps : list of str
        The codes that mean missing, such as those of --missing.
    present : list of str
        The codes that occur, without "" and the gaps.
    labels : dict
        The label that the file declares for a code, whether or not the code occurs.
    stated_sides : dict
        The side that the user gave for each code, by the code or by its label.
    response : array of float
        Each row's recorded value, or NaN. What the flags seem to mean is checked against these.
    marked_sides : array of float
        The sign of the side that a row's response shows by itself, as <0.5 does, or else 0.
    """

    def __init__(self, reader: NumberReader, response: Floats, marked_sides: Floats) -> None:
        self.options = reader.options
        self.response = response
        self.marked_sides = marked_sides

        asked = self.options.event_column or self.options.censored_column or ""
        column = reader.table.find_column(asked, "flag column")
        self.name = reader.table.names[column]
        labels = reader.table.metadata_of(column).labels or {}
        self.labels = {
            spell_code(str(value)): label
            for value, label in labels.items()
            if spell_code(label) not in ("", spell_code(str(value)))
        }

        cells = reader.table.columns[column]
        code_of = {cell: spell_code(cell) for cell in dict.fromkeys(cells)}
        self._blank_name = "" if BLANK in code_of.values() else BLANK
        self.stated_sides = self._find_stated_sides({*code_of.values(), *self.labels})
        self.gaps = self._set_aside_missing(reader, code_of)
        self._texts = {code: as_text(cell) for cell, code in code_of.items() if code}

        codes = [code_of[cell] for cell in cells]
        self.counts: Counter[str] = Counter(codes)
        self.present = [code for code in self.counts if code and code not in self.gaps]
        self._positions = {code: k for k, code in enumerate(self.counts)}
        self._position_of_row = np.array([self._positions[code] for code in codes], np.int64)

    def _find_stated_sides(self, codes: set[str]) -> dict[str, str]:
        """Return the side that the user gave for each code, by naming it or its label."""
        stated: dict[str, str] = {}
        for text, side in self.options.stated_codes().items():
            name = spell_code(text)
            if name in codes:
                named = [name]
            elif name == self._blank_name:
                named = [""]
            else:
                named = [code for code in sorted(codes) if name in self._names_of(code)]
            for code in named or [name]:
                if stated.setdefault(code, side) != side:
                    raise InputError(
                        f"--censored-codes gives {code.upper()!r} two meanings, "
                        f"{stated[code]} and {side}; keep one."
                    )
        return stated

    def _names_of(self, code: str) -> tuple[str, str]:
        """Return a code's label, with and without any number that leads it."""
        return spell_code(self.labels.get(code, code)), self.word_of(code)

    def _set_aside_missing(self, reader: NumberReader, code_of: dict[Cell, str]) -> list[str]:
        """Return the codes that mean missing, and change `code_of` where a cell counts as blank.

        NA or a dash is a blank among flags, since that is how programs write an unflagged row. So
        is a 0, if --missing names it for the sake of another column. Among events these are
        missing. A side that the user gave overrides both.
        """
        is_na_blank = not self.options.event_column or "" in self.stated_sides
        gaps = []
        for cell, code in code_of.items():
            if not code or code in self.stated_sides:
                continue
            if not is_missing(cell) and not reader.is_stated_missing(cell):
                continue
            if is_na_blank and (is_missing(cell) or code in OBSERVED_CODES):
                code_of[cell] = ""
            else:
                gaps.append(code)
        return list(dict.fromkeys(gaps))

    def word_of(self, code: str) -> str:
        """Return a code's label, or else the code, without a number that leads it as in 1:dead."""
        return NUMBER_BEFORE_WORD.sub("", spell_code(self.labels.get(code, code)))

    def show(self, code: str) -> str:
        """Return a code as the file writes it, with its label."""
        return show_code(self._texts.get(code, ""), self.labels.get(code))

    def list_codes(self, codes: Iterable[str]) -> str:
        """Return the first few of those codes for a message, and the number of the others."""
        return list_names(map(self.show, codes), MOST_CODES_LISTED)

    def rows_with(self, codes: Iterable[str]) -> Booleans:
        """Return which rows have one of those codes."""
        positions = [self._positions[code] for code in codes if code in self._positions]
        return np.isin(self._position_of_row, positions)

    def response_where(self, codes: Iterable[str]) -> Floats:
        """Return the known values of the response in the rows that have one of those codes."""
        return self.response[self.rows_with(codes) & ~np.isnan(self.response)]

    def find_signs(self, side_of: Mapping[str, str]) -> Floats:
        """Return the sign of each row's side under a reading, or NaN where it has none."""
        signs = [SIGN_OF_SIDE.get(side_of.get(code, ""), np.nan) for code in self.counts]
        return np.array(signs, float)[self._position_of_row]

    def allows(self, side_of: Mapping[str, str]) -> bool:
        """Return whether a reading has observed and censored rows, and contradicts no mark."""
        signs = self.find_signs(side_of)
        is_contradicted = (self.marked_sides != 0) & ~np.isnan(signs) & (signs != self.marked_sides)
        is_observed = (signs == 0) & ~np.isnan(self.response)
        return bool(is_observed.any() and (np.abs(signs) == 1).any() and not is_contradicted.any())

    def format_option(self, sides: Mapping[str, str]) -> str:
        """Return the option that gives these codes these sides, and keeps what the user stated."""
        whole = {**self.stated_sides, **sides}
        return format_codes_option({code or self._blank_name: whole[code] for code in whole})

    def format_event_option(self) -> str:
        """Return the option that reads this as a column of events."""
        return f"--event-column {shlex.quote(self.name)}"
