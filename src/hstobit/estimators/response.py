"""Reading an estimator's `y`, `left` and `right` as bounds, and doubting what looks mistaken.

*Limits* are the values at which a response is censored. *Bounds* are each row's lower and upper
bound on its latent response, and are equal if it is observed. To *review* a response is to find
both, and to collect *cautions*: the texts of warnings for the user. A *flag* is survival data's
code for whether a row is censored, which a user may give by mistake in place of a bound.
"""

import math
from typing import Any

import numpy as np
from sklearn.utils.validation import check_array, column_or_1d

from hstobit.censoring import review
from hstobit.censoring.bounds import Bounds, Limit, check_intervals, check_limits, refuse_rows
from hstobit.censoring.review import ReviewedResponse
from hstobit.core.arrays import Floats, Integers

Limits = tuple[Limit, Limit]  # left and right, each a number or one number for each row

# The default of `left`. It is 0.0, but an object of its own, so that `is` can tell it from a 0
# that the user gave.
UNSTATED = float("0")

EVENT_CODES = (-1, 0, 1, 2)  # the values with which survival data flag a row's censoring
MOST_CODES = 3  # a column with more distinct values than this is taken for a measurement
NOT_BOUNDS = (
    "y looks like (value, flag) pairs, but two columns are read as (lower, upper) bounds. Where "
    "`censored` marks left-censored rows, give np.c_[np.where(censored, -np.inf, value), value]; "
    "for right-censored rows, np.c_[value, np.where(censored, np.inf, value)]."
)


def response_array(y: Any, estimator_name: str) -> Floats:
    """Return any form of `y` as an array of floats: a vector, or (n, 2) bounds."""
    if y is None:
        raise ValueError(f"{estimator_name} requires y to be passed, but the target y is None.")
    if _has_named_fields(y):
        raise ValueError(NOT_BOUNDS)
    if isinstance(y, ReviewedResponse):
        y = y.bounds
    if isinstance(y, Bounds):
        y = np.column_stack(y)
    y = check_array(y, ensure_2d=False, dtype=np.float64, ensure_all_finite=False, input_name="y")
    if y.shape[1:] == (1,):
        y = column_or_1d(y, warn=True)
    if y.shape[1:] not in ((), (2,)):
        raise ValueError(
            f"y must be a vector or an (n, 2) array of bounds, not of shape {y.shape}."
        )
    return y


def _has_named_fields(y: Any) -> bool:
    """Return whether y is an array of records, as scikit-survival's responses are."""
    dtype = getattr(y, "dtype", None)
    return bool(getattr(dtype, "names", None))


def review_response(y: Floats, left: Limit, right: Limit) -> tuple[ReviewedResponse, list[str]]:
    """Return the response as bounds and limits, and the warnings that the user must hear of it.

    `y` is a vector that is censored at `left` and `right`, or (n, 2) bounds.
    """
    if y.ndim == 2:
        return _review_bounds(y, left, right)
    return _review_vector(y, left, right)


def _review_vector(y: Floats, left: Limit, right: Limit) -> tuple[ReviewedResponse, list[str]]:
    """Censor a vector at its limits, and return it with any warnings about those limits."""
    refuse_rows(
        ~np.isfinite(y), "y is NaN or infinite", "drop the row, or give (n, 2) bounds with ±inf"
    )
    bounds, cautions = review.censor_at_limits(y, left, right)
    if left is UNSTATED and right is not None and bounds.left_censored.any():
        cautions.append(
            f"left is 0 by default, so {bounds.left_censored.sum()} rows are left-censored as "
            "well. Give left=None if only the right side is censored, or left=0 to confirm."
        )
    stated_left = None if left is UNSTATED else left
    cautions += review.find_concerns(bounds, stated_left, right)
    return review.attach_limits(bounds, *check_limits(left, right, len(y))), cautions


def _review_bounds(y: Floats, left: Limit, right: Limit) -> tuple[ReviewedResponse, list[str]]:
    """Return (n, 2) bounds as a response, with warnings if they look like something else.

    The bounds override a limit that is one number. Limits for each row are kept, because the bounds
    of an observed row do not say where it would have been censored.
    """
    has_flags = _looks_like_values_and_flags(y)
    if has_flags and (y[:, 0] > y[:, 1]).any():
        raise ValueError(NOT_BOUNDS)
    bounds = check_intervals(Bounds(y[:, 0].copy(), y[:, 1].copy()))

    per_row = [limit if np.ndim(limit) else None for limit in (left, right)]
    limits = check_limits(per_row[0], per_row[1], len(y))
    stated = [limit if np.ndim(limit) else math.nan for limit in limits]  # NaN: none was stated

    cautions = []
    if has_flags:
        cautions.append(NOT_BOUNDS)
    if review.looks_inverted(bounds):
        cautions.append(review.INVERTED)
    response = review.attach_limits(bounds, *stated)
    if not cautions:
        cautions = review.find_concerns(bounds, spell=_spell_as_bound)
    return response, cautions


def _spell_as_bound(side: str, limit: float | None) -> str:
    """Return the words that tell a user of bounds how to censor rows on that side."""
    bound = "lower bound -inf" if side == "left" else "upper bound inf"
    return f"those rows the {bound}"


def _looks_like_values_and_flags(y: Floats) -> bool:
    """Return whether one of two columns holds an event's codes, and the other a measurement."""
    holds_codes = np.isin(y, EVENT_CODES).all(axis=0)
    if holds_codes.sum() != 1 or not np.isfinite(y).all():
        return False
    return len(np.unique(y[:, ~holds_codes])) > MOST_CODES


def take_limits(limits: Limits, rows: Integers | slice) -> Limits:
    """Return the limits of some rows, each a number or a column that broadcasts over draws."""
    left, right = (limit[rows, None] if np.ndim(limit) else limit for limit in limits)
    return left, right
