"""Build the response's bounds and limits, from a column of results or two columns of bounds.

A row's *bounds* are the interval in which its true value lies, and are equal if it was observed.
Its *limits* are where it would be censored, whether or not it was. A *stated* limit is one that the
user's options give. A *result* is a cell of the response's column. It may be censored by a *mark*
in that cell, such as <0.5, or by a *flag* in another column. A *plain* value is a number that
neither censors. The *model's scale* is the log scale under --log.
"""

import math
from typing import NamedTuple

import numpy as np

from hstobit.censoring import review
from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.review import ReviewedResponse, spell_as_flag
from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.cells.marks import LEFT, RIGHT, SIGN_OF_SIDE
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.blank_results import censor_blanks
from hstobit.files.dataset.decisions import Causes
from hstobit.files.dataset.flag_column import has_flag_column
from hstobit.files.dataset.flagged_results import apply_flags
from hstobit.files.dataset.limit_doubts import (
    Limits,
    warn_of_dropped_blanks,
    warn_of_fill_values,
    warn_of_overruled_limit,
)
from hstobit.files.dataset.limits import assign_limits
from hstobit.files.dataset.results import Results, read_plain_results
from hstobit.files.dataset.text_results import apply_marks_and_ranges
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table


class Response(NamedTuple):
    """The response of every row of a table, missing ones included."""

    bounds: Bounds  # NaN where the response is missing
    left: Limit  # the stated limit: a number, one number for each row, or NaN if none was stated
    right: Limit
    notes: list[str]
    warnings: list[str]
    causes: Causes  # what decided each row's censoring

    def take(self, rows: Booleans) -> ReviewedResponse:
        """Return the response of those rows, with the limits that they were subject to."""
        left = self.left[rows] if np.ndim(self.left) else self.left
        right = self.right[rows] if np.ndim(self.right) else self.right
        return review.attach_limits(self.bounds.take(rows), left, right)

    def add_warnings_to(self, error: ValueError) -> InputError:
        """Return the error with the warnings appended, since one may name its real cause."""
        return InputError("\n".join([str(error), *self.warnings]))


def read_response(reader: NumberReader) -> Response:
    """Read the response that the options describe, on the model's scale."""
    options = reader.options
    if options.lower and options.upper:
        response = _read_bounds(reader, options.lower, options.upper)
    else:
        results = read_plain_results(reader)
        apply_marks_and_ranges(reader, results)
        censor_blanks(reader, results)
        if has_flag_column(options):
            apply_flags(reader, results)
        assign_limits(reader, results)
        response = _censor_results(reader, results)
    if not options.log:
        return response
    try:
        return _take_logarithm(response, reader.table, options.upper or options.response or "")
    except InputError as error:
        raise response.add_warnings_to(error) from None


def _take_logarithm(response: Response, table: Table, name: str) -> Response:
    """Return the response on the log scale, where a lower bound of 0 means left-censored.

    `name` is the column whose cell an error quotes.
    """
    column = table.find_column(name, "column")
    bounds = response.bounds
    table.refuse_any(
        column,
        (bounds.upper <= 0) | ((bounds.lower < 0) & ~bounds.left_censored),
        "is not positive, or is censored at a limit that is not, so it has no logarithm. "
        "Give a positive detection limit, or drop --log",
    )
    lower = _log_or_minus_infinity(bounds.lower)
    upper = _log_or_minus_infinity(bounds.upper)
    table.refuse_any(
        column, np.isinf(lower) & np.isinf(upper), "has no finite bound on the log scale; remove it"
    )
    return Response(
        bounds=Bounds(lower, upper),
        left=_log_or_minus_infinity(response.left),
        right=_log_or_minus_infinity(response.right),
        notes=[*response.notes, "The response and its limits are on the natural-log scale."],
        warnings=response.warnings,
        causes=response.causes,
    )


def _log_or_minus_infinity(values: Limit) -> Limit:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0.0))


def _read_bounds(reader: NumberReader, lower_name: str, upper_name: str) -> Response:
    """Read two columns of bounds. An empty cell is an open side, and two make the row missing."""
    upper = _read_bound(reader, upper_name, open_end=np.inf)
    lower = _read_bound(reader, lower_name, open_end=-np.inf)
    reader.table.refuse_any(
        reader.table.find_column(lower_name, "column of bounds"),
        lower > upper,
        f"is above the upper bound in {upper_name!r}; correct it, or swap the columns",
    )
    is_missing = np.isinf(lower) & np.isinf(upper)
    bounds = Bounds(np.where(is_missing, np.nan, lower), np.where(is_missing, np.nan, upper))

    def spell_limit(side: str, limit: float | None) -> str:
        """Complete the advice "If that is a limit, give ..." for a file of bounds."""
        return f"those rows an empty bound on the {side}"

    present = bounds.take(~is_missing)
    warnings = review.find_concerns(present, spell=spell_limit)
    if review.looks_inverted(present):
        warnings.append(review.INVERTED)
    causes = _find_causes_of_bounds(bounds, lower_name, upper_name)
    return Response(bounds, math.nan, math.nan, notes=[], warnings=warnings, causes=causes)


def _find_causes_of_bounds(bounds: Bounds, lower_name: str, upper_name: str) -> Causes:
    """Return what decided each row's censoring in two columns of bounds."""
    both = f"{lower_name}, {upper_name}"
    causes = Causes(len(bounds.lower), both, "different bounds")
    causes.assign(bounds.observed, both, "equal bounds")
    causes.assign(bounds.left_censored, lower_name, "no bound")
    causes.assign(bounds.right_censored, upper_name, "no bound")
    causes.censored_by["The pair of --lower and --upper"] = bounds.lower < bounds.upper
    return causes


def _read_bound(reader: NumberReader, name: str, open_end: float) -> Floats:
    """Read one column of bounds, with the infinity `open_end` for an empty cell."""
    column = reader.table.find_column(name, "column of bounds")
    values, is_text = reader.read_column(column)
    reader.table.refuse_any(
        column,
        is_text | (values == -open_end),
        "is not a bound; give a number, or leave an open side empty",
    )
    return np.where(np.isnan(values), open_end, values)


def _censor_results(reader: NumberReader, results: Results) -> Response:
    """Turn a column of results into bounds, and warn of censoring that looks wrong.

    On a side where rows carry marks or flags, only those decide which rows are censored. On any
    other side the stated limit decides: it is *active*, and censors each value that reaches it.
    """
    options = reader.options
    stated: Limits = {"left": options.left, "right": options.right}
    if results.row_limits is not None:
        stated[options.flagged_side()] = results.row_limits
    _check_censoring_is_stated(results, stated, options.response or "")

    warnings = list(results.warnings)
    active: Limits = {"left": None, "right": None}
    for side, limit in stated.items():
        if limit is None:
            continue
        no_limit = SIGN_OF_SIDE[side] * math.inf
        if not _is_decided_by_rows(results, side, options):
            active[side] = np.where(np.isnan(limit), no_limit, limit)[()]  # a number stays one
        elif np.ndim(limit) == 0 and limit != no_limit:
            warnings += warn_of_overruled_limit(results, side, limit)

    if np.ndim(active[options.flagged_side()]):
        active[options.flagged_side()] = _check_row_limits(reader, results, active)
    bounds, limit_warnings = _build_bounds(results, active)
    _credit_limits(results, bounds, active, options)
    limit_warnings += warn_of_fill_values(results, active, options)
    present = bounds.take(~np.isnan(results.values))

    blank_warning = warn_of_dropped_blanks(results, present, stated, options)
    if blank_warning:
        warnings += blank_warning
        active[options.flagged_side()] = None  # that explains why this limit censors nothing

    if results.flags and results.flags.doubt:
        warnings.append(results.flags.doubt)  # any other symptom may follow from this one
    else:
        warnings += limit_warnings
        warnings += review.find_concerns(present, active["left"], active["right"], spell_as_flag)
        if results.flags and stated["left"] is None and review.looks_substituted(present):
            warnings.append(review.SUBSTITUTED)

    left = math.nan if stated["left"] is None else stated["left"]
    right = math.nan if stated["right"] is None else stated["right"]
    return Response(bounds, left, right, results.notes, warnings, results.causes)


def _check_censoring_is_stated(results: Results, stated: Limits, name: str) -> None:
    """Refuse plain numbers with no limit or flag, and suggest a repeated extreme as the limit."""
    has_limit = any(limit is not None for limit in stated.values())
    has_censored_rows = results.sides.any() or np.isfinite(results.lower_ends).any()
    known = results.values[~np.isnan(results.values)]
    if has_limit or results.flags or has_censored_rows or not len(known):
        return

    sentences = [
        f"Nothing says where {name!r} is censored. Give --left or --right, or --censored-column; "
        "or --left none if it is not."
    ]
    for side, end, value in (("left", "minimum", known.min()), ("right", "maximum", known.max())):
        count = (known == value).sum()
        if count > 1:
            sentences.append(
                f"{count} of {len(known)} values sit at the {end}, "
                f"which suggests {spell_as_flag(side, value)}."
            )
    if len(known) < len(results.values):
        sentences.append("If its empty cells are non-detects, give --blank-censored too.")
    raise InputError(" ".join(sentences))


def _is_decided_by_rows(results: Results, side: str, options: ReadOptions) -> bool:
    """Return whether marks or flags, and not the stated limit, decide the censoring on a side."""
    if (results.sides == SIGN_OF_SIDE[side]).any():
        return True
    # A column of flags that calls every row observed has decided for its side too.
    all_observed = not results.sides[~np.isnan(results.values)].any()
    return results.flags is not None and all_observed and side == options.flagged_side()


def _check_row_limits(reader: NumberReader, results: Results, active: Limits) -> Floats:
    """Return the limit column's active limits, refusing one that leaves a value no room.

    Such a limit is dropped if its row has no plain value for it to censor.
    """
    side = reader.options.flagged_side()
    other_side = "right" if side == "left" else "left"
    sign = SIGN_OF_SIDE[side]
    other_limit = -sign * math.inf if active[other_side] is None else active[other_side]
    leaves_no_room = sign * active[side] <= sign * other_limit

    complaint = "is not a limit; give a plain number"
    if math.isfinite(other_limit):
        preposition = "below" if side == "left" else "above"
        option = spell_as_flag(other_side, other_limit)
        complaint = f"is a {side} limit, so it must lie {preposition} {option}; correct one of them"
    column = reader.table.find_column(reader.options.limit_column or "", "limit column")
    has_value = results.is_plain & ~np.isnan(results.values)
    reader.table.refuse_any(column, leaves_no_room & has_value, complaint)
    return np.where(leaves_no_room, sign * math.inf, active[side])


def _credit_limits(results: Results, bounds: Bounds, active: Limits, options: ReadOptions) -> None:
    """Make each active limit the cause of the plain values that it censors."""
    for side, is_censored, beyond in (
        ("left", bounds.left_censored, "or less"),
        ("right", bounds.right_censored, "or more"),
    ):
        rows = results.is_plain & is_censored
        is_warned_of = not rows.any() and bounds.observed.any()  # by `review.find_concerns`
        if is_warned_of or active[side] is None or not np.isfinite(active[side]).any():
            continue
        if np.ndim(active[side]):
            results.causes.assign(rows, str(options.limit_column), f"the row's limit {beyond}")
            results.causes.censored_by["--limit-column"] = rows
        else:
            results.causes.assign(rows, f"--{side}", f"{active[side]:.7g} {beyond}")
            results.causes.censored_by[spell_as_flag(side, active[side])] = rows


def _build_bounds(results: Results, active: Limits) -> tuple[Bounds, list[str]]:
    """Return each row's bounds, and a warning of plain values that lie beyond an active limit."""
    values = results.values
    is_range = np.isfinite(results.lower_ends)
    is_at_most_value = (results.sides == LEFT) | is_range
    is_at_least_value = results.sides == RIGHT

    plain_values = np.where(results.is_plain, values, np.nan)
    plain, warnings = review.censor_at_limits(
        plain_values, active["left"], active["right"], spell_as_flag
    )
    # In np.select, the first condition that holds wins.
    lower = np.select(
        [np.isnan(values), is_at_most_value, is_at_least_value],
        [np.nan, results.lower_ends, values],
        default=plain.lower,
    )
    upper = np.select(
        [np.isnan(values), is_at_least_value, is_at_most_value],
        [np.nan, np.inf, values],
        default=plain.upper,
    )
    return Bounds(lower, upper), warnings
