"""Find what each code in a column of flags or of events means.

A *code* is one value of the column, and its *side* is "left" or "right" for a censored row, "none"
for an observed one, or "missing". A code takes the first of these that applies to it:

1. the side that the user stated for it, or for its label;
2. the side that its label names, if the file gives it one that is understood;
3. the side that it has by *convention*, as 1 and Dead have, unless some label contradicts that.

Otherwise it is *unknown*. A digit, a letter or a blank is *assumed*: only custom gives it a side.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hstobit.files.cells.marks import LEFT, RIGHT, read_mark
from hstobit.files.dataset.flag_column import (
    CENSORED_CODES,
    EVENT_WORDS,
    FALSE_CODES,
    MOST_CODES_LISTED,
    NO_EVENT_WORDS,
    OBSERVED_CODES,
    REVERSIBLE_CODES,
    TRUE_CODES,
    UNCENSORED_WORDS,
    FlagColumn,
    side_named_by,
)

SIDE_IN_WORDS = {
    "left": "left-censored",
    "right": "right-censored",
    "none": "observed",
    "missing": "missing",
}
OTHER_SIDE = {"left": "right", "right": "left"}
SIDE_OF_SIGN = {LEFT: "left", RIGHT: "right"}
SIDES_OF_SURVIVAL = {
    **dict.fromkeys((*EVENT_WORDS, *UNCENSORED_WORDS), "none"),
    **dict.fromkeys(NO_EVENT_WORDS, "right"),
}
SIDES_OF_EVENTS = {
    **dict.fromkeys(TRUE_CODES, "none"),
    **dict.fromkeys(FALSE_CODES, "right"),
    **SIDES_OF_SURVIVAL,
}


@dataclass
class Reading:
    """The side of each code that occurs in a column, and how it was found."""

    side_of: dict[str, str] = field(default_factory=dict)  # without the unknown codes
    words: dict[str, str] = field(default_factory=dict)  # what gave the side, if the user did not
    unknown: list[str] = field(default_factory=list)
    foreign: list[str] = field(default_factory=list)  # unknown, but for the user's statement
    unconfirmed: list[str] = field(default_factory=list)  # read by number, despite their labels

    @property
    def assumed(self) -> list[str]:
        """The codes that are read as a digit, a letter or a blank usually is."""
        return [
            code for code, word in self.words.items() if word in REVERSIBLE_CODES and len(word) < 2
        ]

    def codes_on(self, side: str) -> list[str]:
        """Return the codes that have that side."""
        return [code for code in self.side_of if self.side_of[code] == side]

    def describe(self, column: FlagColumn, codes: Iterable[str]) -> str:
        """Return the sides of those codes in words, such as "0 is observed, blank is missing"."""
        parts = [f"{column.show(code)} is {SIDE_IN_WORDS[self.side_of[code]]}" for code in codes]
        return ", ".join(parts[:MOST_CODES_LISTED])


def interpret_events(column: FlagColumn) -> Reading:
    """Return the reading of a column of events, where no event means right-censored."""
    convention = dict(SIDES_OF_EVENTS)
    if "2" in column.present and set(column.present) <= {"1", "2"}:  # as R's Surv() reads them
        convention |= {"1": "right", "2": "none"}
    declared = {code: SIDES_OF_EVENTS.get(column.word_of(code)) for code in _worded_codes(column)}
    reading = _combine(column, convention, declared)

    # A blank means no event, unless the column has a code for that. Then a blank is missing.
    sides = {*reading.side_of.values(), *declared.values()}
    means_no_event = "none" in sides and not sides & {"left", "right"}
    _read_blank(column, reading, "right" if means_no_event else "missing")
    return reading


def interpret_flags(column: FlagColumn) -> Reading:
    """Return the reading of a column of censoring flags."""
    convention = dict.fromkeys(CENSORED_CODES, column.options.flagged_side())
    convention |= dict.fromkeys(OBSERVED_CODES, "none")
    declared = {
        code: _find_declared_side(column, code, convention) for code in _worded_codes(column)
    }
    for code in column.present:
        named_side = side_named_by(code)
        if named_side:
            convention[code] = named_side
    # Where the user gave −1 a side, 1 is the other side.
    if column.stated_sides.get("-1") in OTHER_SIDE:
        convention["1"] = OTHER_SIDE[column.stated_sides["-1"]]
    reading = _combine(column, convention, declared)

    # A blank means observed, unless the column has a word for that. Then a blank is missing.
    has_word = any(
        code in OBSERVED_CODES or column.word_of(code) in OBSERVED_CODES
        for code in reading.codes_on("none")
    )
    _read_blank(column, reading, "missing" if has_word else "none")
    return reading


def _worded_codes(column: FlagColumn) -> list[str]:
    """Return the codes that have a label, in the file's metadata or in the cell as in 1:dead."""
    return [code for code in {*column.present, *column.labels} if column.word_of(code) != code]


def _find_declared_side(column: FlagColumn, code: str, convention: dict[str, str]) -> str | None:
    """Return the side that a label names in a column of flags, or None if it is not understood.

    The result is "" for a label that is understood, but conflicts with the column's being flags.
    """
    word = column.word_of(code)
    if word in convention:
        return convention[word]
    if word in SIDES_OF_SURVIVAL:
        is_flag_observed = convention.get(code) == "none"
        is_event = SIDES_OF_SURVIVAL[word] == "none"
        agrees = code in convention and is_flag_observed == is_event
        return SIDES_OF_SURVIVAL[word] if agrees else ""

    mark = read_mark(word)
    side = SIDE_OF_SIGN.get(mark.side) if mark and mark.number else side_named_by(word)
    if side == "left" and convention.get(code) == "right":
        return None  # in qPCR, what is "not detected" lies above the right limit
    return side


def _combine(
    column: FlagColumn, convention: dict[str, str], declared: dict[str, str | None]
) -> Reading:
    """Return the reading of every code but the blank, by the order of this module's docstring."""
    stated = column.stated_sides
    agreements = []  # for each label whose side is known, whether its number says the same
    for code in column.labels.keys() & convention.keys():
        side = stated.get(code, declared.get(code))
        if side not in (None, "missing"):
            agreements.append(side != "" and (side == "none") == (convention[code] == "none"))
    # Where 2 is "Below LOD", the numbers are not the usual ones, and say nothing of a labelled 1.
    is_renumbered = any(declared.get(code) and code not in convention for code in column.present)
    if is_renumbered and not agreements:
        convention = {code: convention[code] for code in convention.keys() - column.labels.keys()}

    reading = Reading(side_of=dict.fromkeys(column.gaps, "missing"))
    for code in column.present:
        if code in stated:
            reading.side_of[code] = stated[code]
            if not declared.get(code) and code not in convention:
                reading.foreign.append(code)
        elif declared.get(code):
            reading.side_of[code] = str(declared[code])
            reading.words[code] = column.word_of(code)
        elif code in convention and all(agreements):
            reading.side_of[code] = convention[code]
            reading.words[code] = code
            if code in column.labels and not agreements:
                reading.unconfirmed.append(code)
        else:
            reading.unknown.append(code)
    return reading


def _read_blank(column: FlagColumn, reading: Reading, usual_side: str) -> None:
    """Add the blank to a reading, if the column has any."""
    if "" not in column.counts:
        return
    reading.side_of[""] = column.stated_sides.get("", usual_side)
    if "" not in column.stated_sides:
        reading.words[""] = ""
