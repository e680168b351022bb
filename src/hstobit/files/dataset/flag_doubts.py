"""Check that a column of censoring flags is not read backwards, by its name and the response.

A flag of 1 may mark a censored row, a detected one or a death, and it names no side. Each check
returns a *doubt*, which is a warning that ends in the option for the other reading. Where the side
is in doubt and the user stated none, it raises an InputError instead.

A *code* is one value of the column, such as "1" or "yes". A *reading* maps each code to "left",
"right", or "none" for an observed row. A *non-detect* is a result below the limit of detection.
"""

import re
from typing import NamedTuple

import numpy as np

from hstobit.censoring import review
from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.files.dataset.flag_column import (
    CENSORED_CODES,
    DETECTION_NAME,
    EVENT_NAME,
    REVERSIBLE_CODES,
    FlagColumn,
    names_rows_without_event,
)
from hstobit.files.dataset.flag_reading import Reading
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold

# This pattern is matched against a column's name in lower case.
TIME_NAME = re.compile(  # futime, days_to_death, CDISC's aval, or os for overall survival
    r".*(time|days|weeks|months|years|surv|duration|follow).*|aval|os|pfs|dfs"
)

MIN_NON_DETECTS = 4  # fewer rows than this may lie at the bottom by chance
# Limits vary as times to censoring do if this many, and this share, of them are different.
MIN_VARIED_LIMITS = 5
MIN_VARIED_SHARE = 0.6


class _Split(NamedTuple):
    """The rows that a true flag censors, and the observed rows."""

    side: str  # on which the flagged rows are taken as censored
    flagged_codes: list[str]
    observed_codes: list[str]
    flagged: Floats  # the response's values in those rows
    observed: Floats
    is_reversible: bool  # neither the codes' words nor the response's marks say which is which

    def format_inverse_option(self, column: FlagColumn, side: str) -> str:
        """Return the option that makes flagged rows observed, and censors the others on a side."""
        sides = dict.fromkeys(self.flagged_codes, "none") | dict.fromkeys(self.observed_codes, side)
        return column.format_option(sides)


def doubt_direction(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if a column of events or of flags seems to be read backwards."""
    if column.options.event_column:
        return _doubt_about_events(column, reading)
    return _doubt_about_flags(column, reading)


def _is_reversible(column: FlagColumn, reading: Reading, codes: list[str]) -> bool:
    """Return whether neither the user, their words nor any mark says what those codes mean."""
    if column.marked_sides[column.rows_with(codes)].any():
        return False
    return all(reading.words.get(code) in REVERSIBLE_CODES for code in codes)


def _doubt_about_events(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if a column of events seems to flag censored rows, or detections."""
    event_codes = reading.codes_on("none")
    no_event_codes = reading.codes_on("right")
    if column.stated_sides or not _is_reversible(column, reading, no_event_codes):
        return None

    inverse = dict.fromkeys(event_codes, "right") | dict.fromkeys(no_event_codes, "none")
    is_reversible = _is_reversible(column, reading, event_codes) and column.allows(inverse)
    if is_reversible and names_rows_without_event(column.name):
        return (
            f"The name {column.name!r} says that a true flag is censored, not an event. "
            f"If so, give {column.format_option(inverse)}"
        )

    with_event = column.response_where(event_codes)
    without_event = column.response_where(no_event_codes)
    lie_low = review.infer_censored_side(without_event, with_event) == "left"
    if lie_low and len(without_event) >= MIN_NON_DETECTS:
        return (
            "The rows with no event lie at the bottom, as non-detects do. "
            f"If they are, give {column.format_option(dict.fromkeys(no_event_codes, 'left'))}"
        )
    return None


def _doubt_about_flags(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if the true flags seem to mark observed rows, or to be on the wrong side.

    Codes that name a side, or that the user gave one, are trusted.
    """
    flagged_codes = [code for code in column.present if reading.words.get(code) in CENSORED_CODES]
    if not flagged_codes or "-1" in column.stated_sides:  # a side for −1 settles that of 1 too
        return None
    observed_codes = reading.codes_on("none")
    split = _Split(
        side=reading.side_of[flagged_codes[0]],
        flagged_codes=flagged_codes,
        observed_codes=observed_codes,
        flagged=column.response_where(flagged_codes),
        observed=column.response_where(observed_codes),
        is_reversible=_is_reversible(column, reading, flagged_codes + observed_codes),
    )

    for check in (_doubt_from_name, _doubt_from_repeats, _doubt_from_position):
        doubt = check(column, split)
        if doubt:
            return doubt
    _check_not_follow_up(column, split)
    return None


def _doubt_from_name(column: FlagColumn, split: _Split) -> str | None:
    """Return a doubt if the column's name says that a true flag is an event or a detection."""
    name = fold(column.name)
    lead = f"The flag {column.name!r} looks inverted: its name says that a true flag is"
    is_time = _is_time_to_event(column.options, split.side)

    # A name such as "status" is no evidence if the flagged rows lie at one end, as censored rows
    # do, unless the response is a time.
    names_event = False
    if EVENT_NAME.fullmatch(name) and len(split.observed):
        names_event = is_time or not review.infer_censored_side(split.flagged, split.observed)

    # If the other rows lie at the bottom, though, the "event" is a detection.
    is_survival = names_event and (
        is_time or review.infer_censored_side(split.observed, split.flagged) != "left"
    )
    if not split.is_reversible:
        if is_survival and not _is_side_stated(column.options):
            raise _which_side_error(f"The rows that {column.name!r} flags may be survivors. Give")
        return None
    if is_survival and column.options.censored_side != "left":
        doubt = f"{lead} an event. If so, give {column.format_event_option()}"
        if _is_side_stated(column.options):
            return doubt
        raise _which_side_error(f"{doubt}; if it marks censored rows,")
    if names_event or DETECTION_NAME.fullmatch(name):
        option = split.format_inverse_option(column, split.side)
        return f"{lead} an observed row. If so, give {option}"
    return None


def _doubt_from_repeats(column: FlagColumn, split: _Split) -> str | None:
    """Return a doubt if the observed rows look like limits, and flagged ones like measurements."""
    for side in (split.side, "right"):
        if split.is_reversible and review.looks_like_limits(split.observed, split.flagged, side):
            option = split.format_inverse_option(column, side)
            return (
                f"The flag {column.name!r} looks inverted: the observed rows repeat a few values, "
                f"and the censored ones vary. If so, give {option}"
            )
    return None


def _doubt_from_position(column: FlagColumn, split: _Split) -> str | None:
    """Return a doubt if all flagged rows lie at the end of the data opposite to their side."""
    flagged = split.flagged
    observed = split.observed
    if not len(flagged) or len(np.unique(observed)) < 2:
        return None
    if split.side == "left":
        other_side = "right"
        direction = "above"
        is_opposite = flagged.min() >= observed.max()
    else:
        other_side = "left"
        direction = "below"
        is_opposite = flagged.max() <= observed.min()
    if not is_opposite:
        return None

    cause = f"Every row that {column.name!r} flags lies {direction} every observed value"
    if column.options.censored_side:
        return (
            f"{cause}, and yet is {split.side}-censored. "
            f"If that is a slip, give --censored-side {other_side}"
        )
    if column.options.left is None or column.options.right is None:
        raise _which_side_error(f"{cause}. Give", likelier=other_side)
    return None  # with both limits stated, each flagged row takes the side of its limit


def _check_not_follow_up(column: FlagColumn, split: _Split) -> None:
    """Refuse to assume the left side for flagged rows that look like ends of follow-up."""
    options = column.options
    if _is_side_stated(options) or options.limit_column or len(split.observed) < 2:
        return
    n_different = len(np.unique(split.flagged))
    if n_different < max(MIN_VARIED_LIMITS, MIN_VARIED_SHARE * len(split.flagged)):
        return
    lie_high = np.median(split.flagged) > np.median(split.observed)
    if lie_high or _is_time_to_event(options, split.side):
        raise _which_side_error(
            f"The rows that {column.name!r} flags have limits that vary as times to censoring do. "
            "Give"
        )


def _is_side_stated(options: ReadOptions) -> bool:
    """Return whether the user gave a side, either outright or by a limit."""
    return bool(options.censored_side) or options.left is not None or options.right is not None


def _is_time_to_event(options: ReadOptions, side: str) -> bool:
    """Return whether the response seems to be a time, by its name or its being right-censored."""
    return side == "right" or bool(TIME_NAME.fullmatch(fold(options.response or "")))


def _which_side_error(lead: str, likelier: str = "right") -> InputError:
    """Return an error that goes on from `lead` with each side's option, the likelier first."""
    if likelier == "right":
        return InputError(
            f"{lead} --censored-side right if their true values are higher, "
            "or --censored-side left if they are lower."
        )
    return InputError(
        f"{lead} --censored-side left if their true values are lower, "
        "or --censored-side right if they are higher."
    )
