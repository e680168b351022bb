"""Check that a column of censoring flags is not read backwards, by its name and the response.

A flag of 1 may mark a censored row, a detected one or a death, and it names no side. Each check
returns a *doubt*, which is a warning that ends in the option for the other reading. Where the side
is in doubt and the user stated none, it raises an InputError instead.

A *code* is one value of the column, such as "1" or "yes". `side_of` maps each code to "left",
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
    EVENT_WORDS,
    FlagColumn,
    format_codes_option,
)
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold

# These patterns are matched against a column's name in lower case.
CENSORING_NAME = re.compile("cens|cnsr")  # the start of censored, or of CDISC's cnsr
DETECTION_NAME = re.compile(  # detected, is_observed or detect_flag
    r"(is|was)?[ _.]?(detect(ed|ion)?|observed|uncensored|quantified)([ _.]?(flag|ind|yn))?"
)
EVENT_NAME = re.compile(  # died, os_event or status2, but not cens_status
    rf"(?!.*cens)(.*[ _.])?({'|'.join(EVENT_WORDS)}|delta|fustat|status|stat|fail|outcome)"
    r"([ _.].*|\d)?"
)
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

    def format_inverse_option(self, side: str) -> str:
        """Return the option that makes flagged rows observed, and censors the others on a side."""
        sides = dict.fromkeys(self.flagged_codes, "none") | dict.fromkeys(self.observed_codes, side)
        return format_codes_option(sides)


def find_doubt_about_events(column: FlagColumn, side_of: dict[str, str]) -> str | None:
    """Return a doubt if a column of events seems to flag censored rows, or detections."""
    if column.stated_sides:
        return None
    event_codes = [code for code in column.present if side_of[code] == "none"]
    no_event_codes = [code for code in column.present if side_of[code] == "right"]

    if CENSORING_NAME.match(fold(column.name)):
        inverse = dict.fromkeys(event_codes, "right") | dict.fromkeys(no_event_codes, "none")
        return (
            f"The name {column.name!r} says that a true flag is censored, not an event. "
            f"If so, give {format_codes_option(inverse)}"
        )

    with_event = column.response_where(event_codes)
    without_event = column.response_where(no_event_codes)
    lie_low = review.infer_censored_side(without_event, with_event) == "left"
    if lie_low and len(without_event) >= MIN_NON_DETECTS:
        return (
            "The rows with no event lie at the bottom, as non-detects do. "
            f"If they are, give {format_codes_option(dict.fromkeys(no_event_codes, 'left'))}"
        )
    return None


def find_doubt_about_flags(column: FlagColumn, side_of: dict[str, str]) -> str | None:
    """Return a doubt if the true flags seem to mark observed rows, or to be on the wrong side.

    Codes that name a side, or that the user gave one, are trusted.
    """
    stated = column.stated_sides
    flagged_codes = [
        code for code in column.present if code in CENSORED_CODES and code not in stated
    ]
    if not flagged_codes or "-1" in stated:  # a side for −1 settles that of 1 too
        return None
    observed_codes = [code for code in column.counts if side_of.get(code) == "none"]
    split = _Split(
        side=side_of[flagged_codes[0]],
        flagged_codes=flagged_codes,
        observed_codes=observed_codes,
        flagged=column.response_where(flagged_codes),
        observed=column.response_where(observed_codes),
    )

    for find_doubt in (_doubt_from_name, _doubt_from_repeats, _doubt_from_position):
        doubt = find_doubt(column, split)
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
    if names_event and (
        is_time or review.infer_censored_side(split.observed, split.flagged) != "left"
    ):
        doubt = f"{lead} an event. If so, give {column.format_event_option()}"
        if _is_side_stated(column.options):
            return doubt
        raise _which_side_error(f"{doubt}; if it marks censored rows,")
    if names_event or DETECTION_NAME.fullmatch(name):
        return f"{lead} an observed row. If so, give {split.format_inverse_option(split.side)}"
    return None


def _doubt_from_repeats(column: FlagColumn, split: _Split) -> str | None:
    """Return a doubt if the observed rows look like limits, and flagged ones like measurements."""
    for side in (split.side, "right"):
        if review.looks_like_limits(split.observed, split.flagged, side):
            return (
                f"The flag {column.name!r} looks inverted: the observed rows repeat a few values, "
                f"and the censored ones vary. If so, give {split.format_inverse_option(side)}"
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
