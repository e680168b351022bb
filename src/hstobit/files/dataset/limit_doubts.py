"""Warn where a stated limit may not do to the response's column what the user expects.

A *stated* limit is one from the user's options, such as --left. It is *active* on a side where no
row has a *mark*, such as <0.5, or a *flag* in another column. It then censors each *plain* value,
one that is a number and no more, that reaches it.
"""

import math

import numpy as np

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.review import format_in_full, spell_as_flag
from hstobit.files.cells.marks import SIGN_OF_SIDE
from hstobit.files.dataset.codes import format_codes_option
from hstobit.files.dataset.limits import LIMIT_TOLERANCE
from hstobit.files.dataset.results import Results
from hstobit.files.options import ReadOptions

# For "left" and for "right": a number, one number for each row, or None.
Limits = dict[str, Limit]

FEWEST_FILLED_ROWS = 3  # fewer rows than this may share a value beyond the limit by chance


def warn_of_overruled_limit(results: Results, side: str, limit: float) -> list[str]:
    """Return a warning that a stated limit censors nothing, unless the marks and flags agree."""
    sign = SIGN_OF_SIDE[side]
    reaches_limit = sign * (results.values - limit) >= 0
    if results.causes.is_code[results.sides == sign].any():
        # Where a code stands for the censored rows, a value at the limit is a measurement.
        reaches_limit &= ~np.isclose(results.values, limit, rtol=LIMIT_TOLERANCE, atol=0)
    n_spared = (results.is_plain & reaches_limit).sum()
    censored_values = results.values[results.sides == sign]
    if not n_spared and np.isclose(censored_values, limit, rtol=LIMIT_TOLERANCE).any():
        return []
    warning = (
        f"{spell_as_flag(side, limit)} censors no row that lacks a mark or a flag: "
        "where rows carry those, only they decide."
    )
    if n_spared:
        warning += f" {n_spared} value(s) at or beyond it are treated as observed."
    return [warning]


def warn_of_dropped_blanks(
    results: Results, present: Bounds, stated: Limits, options: ReadOptions
) -> list[str]:
    """Return a warning if a stated limit censors no row, while some rows have no response.

    `present` has the bounds of the rows that do have one.
    """
    side = options.flagged_side()
    has_limit = stated[side] is not None and np.isfinite(stated[side]).any()
    is_censored = present.left_censored if side == "left" else present.right_censored
    n_missing = np.isnan(results.values).sum()
    if not has_limit or is_censored.any() or not n_missing or options.blank_censored:
        return []
    return [
        f"{n_missing} rows have no response and are dropped, while none is {side}-censored. "
        "If an empty cell is a non-detect, give --blank-censored"
    ]


def warn_of_fill_values(results: Results, active: Limits, options: ReadOptions) -> list[str]:
    """Return a warning if one value fills the rows beyond a limit, while others lie at the limit.

    Surveys write a non-detect as a *fill value*, such as the limit over √2. A value at the limit is
    then a measurement.
    """
    if results.flags:
        return []
    values = results.values[results.is_plain]
    warnings = []
    for side, limit in active.items():
        if limit is None or np.ndim(limit) or not math.isfinite(limit):
            continue
        is_at_limit = np.isclose(values, limit, rtol=LIMIT_TOLERANCE, atol=0)
        beyond = values[(SIGN_OF_SIDE[side] * (values - limit) > 0) & ~is_at_limit]
        if len(beyond) < FEWEST_FILLED_ROWS or np.ptp(beyond) > 0 or not is_at_limit.any():
            continue
        fill = _format_as_stored(beyond[0])
        option = format_codes_option(options.stated_codes() | {fill: side})
        warnings.append(
            f"Every value beyond {spell_as_flag(side, limit)} is {fill}, and the "
            f"{is_at_limit.sum()} at the limit itself are censored too. If {fill} stands for a "
            f"censored result and those are measurements, give {option}"
        )
    return warnings


def _format_as_stored(value: float) -> str:
    """Write a number in full, but without the stray digits of a fraction in single precision."""
    with np.errstate(over="ignore"):
        single = np.float32(value)
    is_single = float(single) == value and not value.is_integer()
    return format_in_full(float(str(single)) if is_single else value)
