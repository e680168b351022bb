"""Snapping: setting a value to its censoring limit, where the two differ only by rounding.

A limit of log₁₀ 50 may be typed as 1.69897, or the values may have passed through single precision.
An exact comparison would then take the censored rows as observed. A *pile* is a set of equal values
that is too large to be put down to chance, as censoring leaves at a limit.
"""

from decimal import Decimal

import numpy as np

from hstobit.censoring.bounds import Limit
from hstobit.censoring.piles import is_pile
from hstobit.core.arrays import Floats

# Relative errors that storage and arithmetic may leave in a value.
SINGLE_PRECISION_ERROR = 2.0**-23
DOUBLE_PRECISION_ERROR = 1e-12

# The furthest that a lone value, and a pile of equal ones, may be moved, in sds of the response.
LONGEST_MOVE = 1e-4
LONGEST_MOVE_OF_PILE = 0.02

MOST_LIMITS = 50
"""Limits that differ by row are matched to their digits only if there are at most this many."""

FEWEST_ROUNDED_DIGITS = 3
"""A number with fewer significant digits, such as 0.05, is taken as exact."""


def snap_to_limit(values: Floats, limit: Limit, sign: int) -> Floats:
    """Return the values, with those that are the limit at another precision set to it exactly.

    `limit` is a number or has one for each row, and is infinite where there is none. `sign` is 1
    for a left limit and −1 for a right one. The array that is passed in is not changed.
    """
    finite_values = values[np.isfinite(values)]
    if len(finite_values) == 0 or not np.isfinite(limit).any():
        return values
    spread = finite_values.std()
    row_limits = np.broadcast_to(limit, values.shape)
    values = _snap_binary_errors(values, row_limits, spread)

    distinct_limits = np.unique(np.asarray(limit)[np.isfinite(limit)])
    if len(distinct_limits) > MOST_LIMITS:
        return values
    for one_limit in distinct_limits:
        rows = (row_limits == one_limit) & np.isfinite(values)
        rounded_limit = _find_rounded_limit(values[rows], one_limit, sign, spread)
        if rounded_limit is not None:
            values[rows & (values == rounded_limit)] = one_limit
    return values


def _snap_binary_errors(values: Floats, row_limits: Floats, spread: float) -> Floats:
    """Return a copy of the values, in which those very near their limit are set to that limit.

    The tolerance is single precision's rounding error, capped at a negligible share of `spread`,
    the values' sd. It is never less than the error that double-precision arithmetic may leave.
    """
    with np.errstate(invalid="ignore"):  # where a limit is infinite
        size = np.abs(row_limits)
        tolerance = np.minimum(SINGLE_PRECISION_ERROR * size, LONGEST_MOVE * spread)
        tolerance = np.maximum(tolerance, DOUBLE_PRECISION_ERROR * size)
        is_at_limit = np.isfinite(row_limits) & (np.abs(values - row_limits) <= tolerance)
        return np.where(is_at_limit, row_limits, values)


def _find_rounded_limit(values: Floats, limit: float, sign: int, spread: float) -> float | None:
    """Return the value that stands for the limit with more or fewer decimals, if there is one.

    There is none if the limit itself occurs. Otherwise it is the nearest value, provided that the
    two differ by less than a unit of the coarser one's last digit, and by little beside `spread`.
    """
    # With this sign, the distinct values run from the censored side inwards.
    distinct, counts = np.unique(sign * values, return_counts=True)
    if len(distinct) == 0 or sign * limit in distinct:
        return None
    gaps = np.abs(distinct - sign * limit)
    nearest = gaps.argmin()
    unit = max(_unit_of_last_digit(limit), _unit_of_last_digit(distinct[nearest]))
    if gaps[nearest] >= 0.999 * unit:  # a whole unit, give or take floating-point error
        return None
    longest_move = LONGEST_MOVE_OF_PILE if is_pile(counts[nearest:]) else LONGEST_MOVE
    if gaps[nearest] <= spread * longest_move:
        return sign * distinct[nearest]
    return None


def _unit_of_last_digit(value: float) -> float:
    """Return the unit of a number's last decimal if it looks rounded from a longer one, or else 0.

    So 1.699 gives 0.001, while 0.05 and 250 give 0.
    """
    _, digits, exponent = Decimal(repr(float(value))).normalize().as_tuple()
    has_decimals = int(exponent) < 0
    if has_decimals and len(digits) >= FEWEST_ROUNDED_DIGITS:
        return 10.0 ** int(exponent)
    return 0.0
