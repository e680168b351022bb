"""Read a column that says which rows are censored, or in which rows an event was observed.

Each *code* of the column, such as "1" or "nd", gets a *side*: "left", "right", or "none" for an
observed row. A code of unknown meaning is refused, with advice that is drawn from the data.
A column's `stated_sides` are those that the user gave in the options, and they override the rest.
"""

from typing import NamedTuple

import numpy as np

from hstobit.censoring import review
from hstobit.core.arrays import Floats
from hstobit.errors import InputError, list_names
from hstobit.files.cells.marks import SIGN_OF_SIDE
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flag_column import (
    CENSORED_CODES,
    EVENT_WORDS,
    FALSE_CODES,
    NO_EVENT_WORDS,
    OBSERVED_CODES,
    TRUE_CODES,
    FlagColumn,
    format_codes_option,
    side_named_by,
)
from hstobit.files.dataset.flag_doubts import find_doubt_about_events, find_doubt_about_flags

SIDE_IN_WORDS = {"left": "left-censored", "right": "right-censored", "none": "observed"}
# Laboratories mostly write J for an estimate, and U or UJ for a non-detect.
USUAL_QUALIFIER_SIDES = {"j": "none", "u": "left", "uj": "left"}


class Flags(NamedTuple):
    """What a column of flags or of events says."""

    sides: Floats  # for each row, −1 (left), 0 (observed) or 1 (right); NaN if the flag is missing
    note: str  # how each code was read
    doubt: str | None  # why the column may mean something else, with the option for that


def read_flags(reader: NumberReader, response: Floats) -> Flags:
    """Read the column of flags or events, and check its meaning against the response's values."""
    column = FlagColumn(reader, response)
    if reader.options.event_column:
        side_of = _interpret_events(column)
        doubt = find_doubt_about_events(column, side_of)
    else:
        side_of = _interpret_flags(column)
        doubt = find_doubt_about_flags(column, side_of)

    sign_of = {code: SIGN_OF_SIDE.get(side, np.nan) for code, side in side_of.items()}
    sides = np.array([sign_of.get(code, np.nan) for code in column.codes.tolist()])
    return Flags(sides, _describe_codes(column, side_of), doubt)


def _describe_codes(column: FlagColumn, side_of: dict[str, str]) -> str:
    """Return a note such as "Flags in 'f': 0 = observed (31), 1 = left-censored (9)."."""
    parts = []
    for code, count in sorted(column.counts.items()):
        meaning = SIDE_IN_WORDS[side_of[code]] if code in side_of else "missing"
        parts.append(f"{code.upper() or 'blank'} = {meaning} ({count})")
    return f"Flags in {column.name!r}: {', '.join(parts)}."


def _interpret_events(column: FlagColumn) -> dict[str, str]:
    """Return each code's side in a column of events, where no event means right-censored."""
    side_of = dict.fromkeys((*TRUE_CODES, *EVENT_WORDS, "observed"), "none")
    side_of |= dict.fromkeys((*FALSE_CODES, *NO_EVENT_WORDS), "right")
    if "2" in column.present and set(column.present) <= {"1", "2"}:  # as R's Surv() reads them
        side_of |= {"1": "right", "2": "none"}
    side_of |= column.stated_sides

    unknown = [code for code in column.present if code not in side_of]
    if unknown:
        as_events = format_codes_option(column.stated_sides | dict.fromkeys(unknown, "none"))
        as_censored = format_codes_option(column.stated_sides | dict.fromkeys(unknown, "right"))
        advice = f"If those rows had the event, give {as_events}; if they did not, {as_censored}"
        raise _unknown_codes_error(column, unknown, advice)
    return side_of


def _interpret_flags(column: FlagColumn) -> dict[str, str]:
    """Return each code's side in a column of censoring flags."""
    side_of = dict.fromkeys(CENSORED_CODES, column.options.flagged_side())
    side_of |= dict.fromkeys(OBSERVED_CODES, "none")
    for code in column.present:
        named_side = side_named_by(code)
        if named_side:
            side_of[code] = named_side
    # Where the user gave −1 a side, 1 is the other side.
    if column.stated_sides.get("-1") == "left":
        side_of["1"] = "right"
    elif column.stated_sides.get("-1") == "right":
        side_of["1"] = "left"
    side_of |= column.stated_sides

    # A blank means observed, unless the column has a word for that. Then a blank is missing.
    if not any(code in OBSERVED_CODES and side_of[code] == "none" for code in column.present):
        side_of.setdefault("", "none")

    unknown = [code for code in column.present if code not in side_of]
    if unknown:
        raise _unknown_codes_error(column, unknown, _advise_on_flags(column, unknown, side_of))
    return side_of


def _unknown_codes_error(column: FlagColumn, unknown: list[str], advice: str) -> InputError:
    return InputError(
        f"Column {column.name!r} holds the codes {list_names(map(str.upper, column.present))}, "
        f"and the meaning of {list_names(map(str.upper, unknown))} is unknown. {advice}"
    )


def _advise_on_flags(column: FlagColumn, unknown: list[str], side_of: dict[str, str]) -> str:
    """Return the option that would give the unknown codes a side, or both options if in doubt."""
    are_survival_words = set(unknown) <= {*EVENT_WORDS, *NO_EVENT_WORDS}
    if sorted(column.present) == ["1", "2"] or (are_survival_words and not column.stated_sides):
        return _advise_on_survival_codes(column)

    if unknown == ["-1"]:
        likely = _guess_signed_codes(column)
    else:
        likely = {code: _guess_side(column, code, side_of) or "" for code in unknown}
    undecided = [code for code, side in likely.items() if not side]
    sides = column.stated_sides | likely
    if not undecided:
        return f"Map each to left, right or none, as in {format_codes_option(sides)}"

    flagged_side = column.options.flagged_side()
    as_observed = format_codes_option(sides | dict.fromkeys(undecided, "none"))
    as_censored = format_codes_option(sides | dict.fromkeys(undecided, flagged_side))
    return f"If those rows are observed, give {as_observed}; if they are censored, {as_censored}"


def _advise_on_survival_codes(column: FlagColumn) -> str:
    """Return advice to read the column as events, as in survival data.

    But if the responses of code 1 or 2 are low, as non-detects are, the advice is to read that code
    as left-censored.
    """
    if column.options.censored_side != "right":
        for code, other in (("2", "1"), ("1", "2")):
            values = column.response_where([code])
            if review.infer_censored_side(values, column.response_where([other])) == "left":
                sides = {"1": "none", "2": "none"} | {code: "left"}
                return f"As the rows lie, give {format_codes_option(sides)}"
    return f"For survival data, give {column.format_event_option()}"


def _guess_signed_codes(column: FlagColumn) -> dict[str, str]:
    """Guess the sides of −1 and 1, on which programs disagree, from the mean response at −1."""
    values = column.response_where(["-1"])
    mean = values.mean() if len(values) else 0.0
    if mean > np.nanmean(column.response):
        return {"-1": "right", "1": "left"}
    return {"-1": "left", "1": "right"}


def _guess_side(column: FlagColumn, code: str, side_of: dict[str, str]) -> str | None:
    """Guess an unknown code's side from convention, the options, or its rows' responses."""
    if code in USUAL_QUALIFIER_SIDES:
        return USUAL_QUALIFIER_SIDES[code]
    # In CDISC, the standard for clinical trials' data, codes above 1 are other reasons to censor.
    if code.isdigit() and column.options.censored_side:
        return column.options.censored_side
    observed_codes = [other for other in column.counts if side_of.get(other) == "none"]
    others = column.response_where(observed_codes)
    if not len(others):
        others = column.response_where(column.counts)
    return review.infer_censored_side(column.response_where([code]), others)
