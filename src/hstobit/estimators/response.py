"""An estimator's `y`, `left` and `right` as a reviewed response."""

import math
from typing import Any

import numpy as np
from sklearn.utils.validation import check_array, column_or_1d

from hstobit.censoring import review
from hstobit.censoring.bounds import Bounds, Limit, check_intervals, check_limits, refuse_rows
from hstobit.censoring.review import Censored
from hstobit.core.arrays import Floats

UNSTATED = float("0")
"""The default of `left`. It is 0.0, but an object of its own, so that a 0 that the user gave can be told from it."""
NOT_BOUNDS = (
    "y looks like (value, flag) pairs, but two columns are read as (lower, upper) bounds. Where `censored` marks "
    "left-censored rows, give np.c_[np.where(censored, -np.inf, value), value]; for right-censored rows, "
    "np.c_[value, np.where(censored, np.inf, value)]."
)


def as_array(y: Any, estimator: str) -> Floats:
    """A vector, or (n, 2) bounds."""
    if y is None:
        raise ValueError(f"{estimator} requires y to be passed, but the target y is None.")
    if getattr(getattr(y, "dtype", None), "names", None):  # scikit-survival's records
        raise ValueError(NOT_BOUNDS)
    y = y.bounds if isinstance(y, Censored) else y
    y = np.column_stack(y) if isinstance(y, Bounds) else y
    y = check_array(y, ensure_2d=False, dtype=np.float64, ensure_all_finite=False, input_name="y")
    y = column_or_1d(y, warn=True) if y.shape[1:] == (1,) else y
    if y.shape[1:] not in ((), (2,)):
        raise ValueError(
            f"y must be a vector or an (n, 2) array of bounds, not of shape {y.shape}."
        )
    return y


def reviewed(y: Floats, left: Limit, right: Limit) -> tuple[Censored, list[str]]:
    """With what the user must hear of it. Bounds override limits, unless there is one for each row."""
    if y.ndim == 2:
        is_flagged = _looks_flagged(y)
        if is_flagged and (y[:, 0] > y[:, 1]).any():
            raise ValueError(NOT_BOUNDS)
        bounds = check_intervals(Bounds(y[:, 0].copy(), y[:, 1].copy()))
        per_row = check_limits(
            left if np.ndim(left) else None, right if np.ndim(right) else None, len(y)
        )
        cautions = [NOT_BOUNDS] * is_flagged + [review.INVERTED] * review.looks_inverted(bounds)
        stated = (side if np.ndim(side) else math.nan for side in per_row)
        return review.with_limits(bounds, *stated), cautions or review.concerns(
            bounds, spell=_as_bounds
        )

    refuse_rows(
        ~np.isfinite(y), "y is NaN or infinite", "drop the row, or give (n, 2) bounds with ±inf"
    )
    bounds, cautions = review.censor_at_limits(y, left, right)
    if left is UNSTATED and right is not None and bounds.left_censored.any():
        cautions.append(
            f"left is 0 by default, so {bounds.left_censored.sum()} rows are left-censored as well. "
            "Give left=None if only the right side is censored, or left=0 to confirm."
        )
    cautions += review.concerns(bounds, None if left is UNSTATED else left, right)
    return review.with_limits(bounds, *check_limits(left, right, len(y))), cautions


def _as_bounds(side: str, limit: float | None) -> str:
    return f"those rows the {'lower bound -inf' if side == 'left' else 'upper bound inf'}"


def _looks_flagged(y: Floats) -> bool:
    """Whether one column holds an event's codes, and the other a measurement."""
    is_code = np.isin(y, (-1, 0, 1, 2)).all(axis=0)
    return bool(is_code.sum() == 1 and np.isfinite(y).all() and len(np.unique(y[:, ~is_code])) > 3)
