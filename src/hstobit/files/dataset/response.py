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
from hstobit.files.cells.marks import LEFT, OBSERVED, RIGHT, SIGN_OF_SIDE
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.limits import LIMIT_TOLERANCE, assign_limits
from hstobit.files.dataset.results import Results, read_results
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table

# For "left" and for "right": a number, one number for each row, or None.
Limits = dict[str, Limit]


class Response(NamedTuple):
    """The response of every row of a table, missing ones included."""

    bounds: Bounds  # NaN where the response is missing
    left: Limit  # the stated limit: a number, one number for each row, or NaN if none was stated
    right: Limit
    notes: list[str]
    warnings: list[str]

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
        results = read_results(reader)
        assign_limits(reader, results)
        response = _censor_results(results, options)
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
    return Response(bounds, left=math.nan, right=math.nan, notes=[], warnings=warnings)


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


def _censor_results(results: Results, options: ReadOptions) -> Response:
    """Turn a column of results into bounds, and warn of censoring that looks wrong.

    On a side where rows carry marks or flags, only those decide which rows are censored. On any
    other side the stated limit decides: it is *active*, and censors each value that reaches it.
    """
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
            warnings += _warn_of_overruled_limit(results, side, limit)

    bounds, limit_warnings = _build_bounds(results, active)
    present = bounds.take(~np.isnan(results.values))

    blank_warning = _warn_of_dropped_blanks(results, present, stated, options)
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
    return Response(bounds, left, right, results.notes, warnings)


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


def _build_bounds(results: Results, active: Limits) -> tuple[Bounds, list[str]]:
    """Return each row's bounds, and a warning of plain values that lie beyond an active limit."""
    values = results.values
    is_range = np.isfinite(results.lower_ends)
    is_at_most_value = (results.sides == LEFT) | is_range
    is_at_least_value = results.sides == RIGHT

    plain_values = np.where((results.sides == OBSERVED) & ~is_range, values, np.nan)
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


def _warn_of_overruled_limit(results: Results, side: str, limit: float) -> list[str]:
    """Return a warning that a stated limit censors nothing, unless the marks and flags agree."""
    sign = SIGN_OF_SIDE[side]
    reaches_limit = sign * (results.values - limit) >= 0
    n_spared = ((results.sides == OBSERVED) & reaches_limit).sum()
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


def _warn_of_dropped_blanks(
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
