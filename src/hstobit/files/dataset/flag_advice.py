"""Advise on a column of flags or of events that holds codes of unknown meaning.

A *code* is one value of the column, and its *side* is "left" or "right" for a censored row, or
"none" for an observed one. An *assumed* code, such as 1, N or a blank, has a side only by custom.
Beside an unknown code that custom may not hold, so both kinds are *in question*. The side of a code
is *told* if the response in its rows shows it. Advice names every code in question, and leaves
open any side that is neither told nor stated as a condition.
"""

import numpy as np

from hstobit.censoring import review
from hstobit.errors import InputError
from hstobit.files.dataset.codes import HOW_TO_FILL, OPEN
from hstobit.files.dataset.flag_column import (
    CENSORING_NAME,
    DETECTION_NAME,
    EVENT_NAME,
    FlagColumn,
    names_rows_without_event,
)
from hstobit.files.dataset.flag_reading import (
    SIDE_IN_WORDS,
    SIDE_OF_SIGN,
    Reading,
    interpret_events,
)
from hstobit.files.table import fold

# Laboratories mostly write J for an estimate, and U or UJ for a non-detect.
USUAL_QUALIFIER_SIDES = {"j": "none", "u": "left", "uj": "left"}
OPPOSITE_LETTERS = {"y": "n", "n": "y", "t": "f", "f": "t"}

MOST_CODES = 20  # a column with more unknown codes than this is hardly one of flags
MOST_LIMITS = 3  # rows with more different values than this are not told to be limits
LEAST_VARIED_SHARE = 0.75  # of different values, among rows that are told to be measurements
MOST_ROWS_COMPARED = 20  # among more rows than this, rounded measurements repeat too


def unknown_codes_error(column: FlagColumn, reading: Reading) -> InputError:
    """Return the error for a reading that has unknown codes, with the ways to complete it."""
    if len(reading.unknown) > MOST_CODES:
        return InputError(
            f"Column {column.name!r} holds {len(reading.unknown)} codes of unknown meaning: "
            f"{column.list_codes(reading.unknown)}. Check that it is the right column, "
            "or recode it in the file as left, right and none."
        )
    doubted = ""
    if reading.assumed:
        doubted = f", which puts that of {column.list_codes(reading.assumed)} in doubt"
    return InputError(
        f"In column {column.name!r}, the meaning of {column.list_codes(reading.unknown)} is "
        f"unknown{doubted}. {_advise(column, reading)}"
    )


def is_lone_letter(column: FlagColumn, code: str) -> bool:
    """Return whether a code is a letter such as N, in a column that lacks its opposite, Y."""
    return code in OPPOSITE_LETTERS and OPPOSITE_LETTERS[code] not in column.counts


def find_side_of_limits(column: FlagColumn, code: str) -> str | None:
    """Return the side on which a code's rows hold a few limits, if they do.

    The limits must reach that end of the data. To lie there is not enough: so do the rows of a code
    that means "quantified".
    """
    values = column.response_where([code])
    others = column.response_where(other for other in column.counts if other != code)
    if len(np.unique(values)) > MOST_LIMITS:
        return None
    for side, sign in review.SIGNS.items():
        are_limits = review.looks_like_limits(values, others, side)
        if are_limits and (sign * values).min() <= (sign * others).min():
            return side
    return None


def _advise(column: FlagColumn, reading: Reading) -> str:
    """Return the readings that the data allow, and the option to fill in if none is certain."""
    in_question = [*reading.unknown, *reading.assumed]
    told = _tell_sides(column, reading, in_question)
    if len(told) == len(in_question):
        if column.allows(reading.side_of | told):
            return f"As the rows lie, give {column.format_option(told)}"
        told = {}

    template = column.format_option({code: told.get(code, OPEN) for code in in_question})
    offers = _offer_events(column) or _offer_customs(column, reading, told)
    if offers:
        return f"{offers}; otherwise {HOW_TO_FILL} in {template}"
    return f"To explain them, {HOW_TO_FILL} in {template}"


def _tell_sides(column: FlagColumn, reading: Reading, codes: list[str]) -> dict[str, str]:
    """Return the sides of those codes whose rows show one, by their marks or their values."""
    sides = {code: _find_side_of_marks(column, code) for code in codes}
    if not column.options.event_column:  # times repeat too, as at a visit or a study's end
        sides = {code: sides[code] or find_side_of_limits(column, code) for code in codes}

    # Where censored rows hold a few limits, rows whose values vary are measurements.
    settled = {code: side for code, side in reading.side_of.items() if code not in codes}
    censored = [code for code, side in (settled | sides).items() if side in review.SIGNS]
    limits = column.response_where(censored)
    n_limits = len(np.unique(limits))
    has_few_limits = 0 < 2 * n_limits <= len(limits) and n_limits <= 2 * MOST_LIMITS
    if has_few_limits and not column.options.event_column:
        for code in codes:
            if sides[code] or reading.side_of.get(code) == "missing":
                continue
            if _varies(column, code) and _lies_apart(column, code, censored):
                sides[code] = "none"
    return {code: side for code, side in sides.items() if side}


def _find_side_of_marks(column: FlagColumn, code: str) -> str | None:
    """Return the one side that marks such as <0.5 show in a code's rows, if there is one."""
    signs = set(column.marked_sides[column.rows_with([code])].tolist()) - {0}
    return SIDE_OF_SIGN[signs.pop()] if len(signs) == 1 else None


def _varies(column: FlagColumn, code: str) -> bool:
    """Return whether a code's rows vary as measurements do, and it is no usual non-detect's."""
    if USUAL_QUALIFIER_SIDES.get(code) == "left":
        return False
    values = column.response_where([code])
    n_compared = min(len(values), MOST_ROWS_COMPARED)
    fewest = max(review.FEWEST_VALUES_TO_COMPARE, LEAST_VARIED_SHARE * n_compared)
    return len(np.unique(values)) >= fewest


def _lies_apart(column: FlagColumn, code: str, censored: list[str]) -> bool:
    """Return whether a code's rows have a range of values to themselves, but for `censored` codes.

    Where two codes share a range, one may be censored at varying limits, as by loss to follow-up.
    """
    values = column.response_where([code])
    for other in column.counts.keys() - {code, *censored}:
        rivals = column.response_where([other])
        if len(rivals) and rivals.min() < values.max() and values.min() < rivals.max():
            return False
    return True


def _offer_events(column: FlagColumn) -> str:
    """Return advice to read flags as events, if every code then has a meaning, or else ""."""
    options = column.options
    if options.event_column or options.censored_side == "left" or column.stated_sides:
        return ""
    as_events = interpret_events(column)
    if as_events.unknown or as_events.unconfirmed or not column.allows(as_events.side_of):
        return ""
    events = column.list_codes(as_events.codes_on("none"))
    return f"For survival data in which {events} is the event, give {column.format_event_option()}"


def _offer_customs(column: FlagColumn, reading: Reading, told: dict[str, str]) -> str:
    """Return the readings in which the codes that are not told keep their customary sides, or "".

    One code may have no custom. It is then offered both as observed and as censored, provided that
    the data allow both.
    """
    in_question = [*reading.unknown, *reading.assumed]
    customs = {code: _find_custom(column, reading, code) for code in in_question}
    if any(told[code] != customs[code] for code in reading.assumed if code in told):
        return ""
    sides = {code: told.get(code) or customs[code] or OPEN for code in customs}
    undecided = [code for code in sides if sides[code] == OPEN]
    customary = [code for code in sides if code not in told and code not in undecided]
    if len(undecided) > 1 or set(undecided) & {*column.labels, *reading.assumed}:
        return ""

    usual = f"the usual meaning holds for {column.list_codes(customary)}"
    if not undecided:
        is_allowed = column.allows(reading.side_of | sides)
        return f"If {usual}, give {column.format_option(sides)}" if is_allowed else ""

    code = undecided[0]
    as_observed = sides | {code: "none"}
    as_censored = sides | {code: column.options.flagged_side()}
    if not all(column.allows(reading.side_of | choice) for choice in (as_observed, as_censored)):
        return ""
    lead = f"Supposing that {usual}: if" if customary else "If"
    return (
        f"{lead} {column.show(code)!r} is observed, give {column.format_option(as_observed)}; "
        f"if it is {SIDE_IN_WORDS[as_censored[code]]}, give {column.format_option(as_censored)}"
    )


def _find_custom(column: FlagColumn, reading: Reading, code: str) -> str | None:
    """Return the side that a code in question has by some custom that fits its column."""
    options = column.options
    if code in column.labels or is_lone_letter(column, code):
        return None
    if code == "1" and "-1" in reading.unknown:  # programs disagree on the sides of these two
        return None
    if code in reading.assumed:
        return None if code and _is_name_contrary(column) else reading.side_of[code]
    if options.event_column:
        return None
    # In CDISC, the standard for clinical trials' data, codes above 1 are other reasons to censor.
    if code.isdigit() and "0" in column.counts and CENSORING_NAME.match(fold(column.name)):
        return options.censored_side
    return USUAL_QUALIFIER_SIDES.get(code)


def _is_name_contrary(column: FlagColumn) -> bool:
    """Return whether a column of events is named as flags are, or one of flags as events are."""
    name = fold(column.name)
    if column.options.event_column:
        return names_rows_without_event(name)
    return bool(EVENT_NAME.fullmatch(name) or DETECTION_NAME.fullmatch(name))
