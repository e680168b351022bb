"""The response as one interval for each row, and the checks of limits and of bounds.

A row's *bounds* are the ends of the interval that holds its latent value. A *limit* is a point at
which censoring sets in, such as a detection limit. So a left-censored row's limit is its upper
bound, and a right-censored row's limit is its lower bound.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hstobit.core.arrays import Booleans, Floats, Integers

Limit = Any
"""A censoring limit: None for no limit, a number, or one number for each row."""

FEWEST_VALUES_FOR_FENCES = 5
"""With fewer distinct recorded values than this, none counts as an outlier."""

WINSORISING_REACH = 1.5
"""Winsorising keeps what lies within this many widths of the middle 80%. See `Bounds.fences`."""


class Bounds(NamedTuple):
    """A response in which row i's latent value lies in [lower[i], upper[i]].

    Equal bounds mean that the row is observed. A lower bound of −inf means that it is
    left-censored, an upper bound of inf right-censored, and two finite bounds interval-censored.
    """

    lower: Floats
    upper: Floats

    @property
    def observed(self) -> Booleans:
        """Whether each row's value is known exactly."""
        return self.lower == self.upper

    @property
    def left_censored(self) -> Booleans:
        """Whether each row is known only to lie at or below its upper bound."""
        return np.isneginf(self.lower)

    @property
    def right_censored(self) -> Booleans:
        """Whether each row is known only to lie at or above its lower bound."""
        return np.isposinf(self.upper)

    @property
    def one_sided(self) -> Booleans:
        """Whether each row is left- or right-censored."""
        return self.left_censored | self.right_censored

    def counts(self) -> dict[str, int]:
        """Return the number of rows of each kind."""
        kinds = {
            "observed": self.observed,
            "left-censored": self.left_censored,
            "right-censored": self.right_censored,
            "interval-censored": ~self.observed & ~self.one_sided,
        }
        return {kind: int(rows.sum()) for kind, rows in kinds.items()}

    def recorded(self) -> Floats:
        """Return one number for each row: its value, its limit, or the middle of its interval."""
        lower = np.where(self.left_censored, self.upper, self.lower)
        upper = np.where(self.right_censored, self.lower, self.upper)
        return lower + (upper - lower) / 2

    def clip(self, prediction: Floats, left: Limit, right: Limit) -> Floats:
        """Return a latent prediction as it would be recorded, for comparison with `recorded()`.

        A prediction inside its row's interval counts as a hit, and becomes the recorded value. Any
        other is clipped to the limits.
        """
        is_hit = (self.lower <= prediction) & (prediction <= self.upper)
        return np.where(is_hit, self.recorded(), np.clip(prediction, left, right))

    def limits(self) -> tuple[float, float]:
        """Return the (left, right) limits that all rows share.

        The left limit is the lowest recorded value, if all the left-censored rows lie there. It is
        −inf if some lie elsewhere, or if there are none. The right limit is found likewise.
        """
        recorded = self.recorded()
        lowest, highest = recorded.min(), recorded.max()
        has_left = self.left_censored.any() and (recorded[self.left_censored] == lowest).all()
        has_right = self.right_censored.any() and (recorded[self.right_censored] == highest).all()
        left = float(lowest) if has_left else -np.inf
        right = float(highest) if has_right else np.inf
        return left, right

    def shares_limits(self) -> bool:
        """Return whether every censored row is one-sided, and lies at one of the `limits()`.

        If so, the recorded values say all that the bounds do.
        """
        is_censored = ~self.observed
        are_at_limits = np.isin(self.recorded()[is_censored], self.limits()).all()
        return bool(are_at_limits and self.one_sided[is_censored].all())

    def informative_rows(self) -> int:
        """Return about how many rows carry information about the response's scale, σ.

        Every row with two finite bounds does. One-sided rows do only if some left limit lies above
        some right limit. That happens in current-status data, where each row says only on which
        side of its own limit it lies. The rows of the rarer side are then counted too.
        """
        count = int((~self.one_sided).sum())
        left_limits = self.upper[self.left_censored]
        right_limits = self.lower[self.right_censored]
        if left_limits.max(initial=-np.inf) > right_limits.min(initial=np.inf):
            count += min(len(left_limits), len(right_limits))
        return count

    def take(self, rows: Integers | Booleans | slice) -> "Bounds":
        """Return the bounds of those rows."""
        return Bounds(self.lower[rows], self.upper[rows])

    def rescale(self, centre: float, scale: float) -> "Bounds":
        """Return the bounds of (y* − centre)/scale, where y* is the latent response."""
        return Bounds((self.lower - centre) / scale, (self.upper - centre) / scale)

    def fences(self, reach: float) -> tuple[float, float]:
        """Return a range outside which a recorded value is an outlier.

        It is the range of the middle 80% of the distinct recorded values, widened on each side by
        `reach` times its own width. With very few distinct values it is the whole line.
        """
        distinct = np.unique(self.recorded())
        if len(distinct) < FEWEST_VALUES_FOR_FENCES:
            return -np.inf, np.inf
        tenth = math.ceil(len(distinct) / 10)
        low = distinct[tenth]
        high = distinct[-1 - tenth]
        margin = reach * (high - low)
        return low - margin, high + margin

    def winsorised(self) -> "Bounds":
        """Return the bounds with outliers pulled in to the fences. Infinite bounds stay.

        They give a scale, or a starting point, that a few wild values cannot spoil.
        """
        low, high = self.fences(WINSORISING_REACH)

        def pull_in(bound: Floats) -> Floats:
            return np.where(np.isinf(bound), bound, np.clip(bound, low, high))

        return Bounds(pull_in(self.lower), pull_in(self.upper))

    def centre_and_scale(self, weights: Floats | None = None) -> tuple[float, float]:
        """Return a centre and a positive scale for the response, both in the response's units.

        They are the mean and sd of the recorded values. If those values are all equal, the scale is
        the width of the widest finite interval, and failing that 1.
        """
        recorded = self.recorded()
        centre = np.average(recorded, weights=weights)
        if np.ptp(recorded) > 0:
            scale = np.sqrt(np.average((recorded - centre) ** 2, weights=weights))
        else:
            widths = (self.upper - self.lower)[~self.one_sided]
            scale = widths.max(initial=0.0)
        return float(centre), float(scale) or 1.0


def censor(y: ArrayLike, left: Limit = None, right: Limit = None) -> Bounds:
    """Return the bounds of values that are censored wherever they reach `left` or `right`.

    The comparison is exact. `review.censor_at_limits` allows for values that have been rounded.
    """
    y = np.asarray(y, dtype=np.float64)
    left, right = check_limits(left, right, len(y))
    recorded = np.clip(y, left, right)
    lower = np.where(y <= left, -np.inf, recorded)
    upper = np.where(y >= right, np.inf, recorded)
    return Bounds(lower, upper)


def check_limits(left: Limit, right: Limit, rows: int) -> tuple[Limit, Limit]:
    """Return each limit as a float or as an array of one float a row, with ±inf for no limit.

    `rows` is the number of rows. Raise a ValueError if a limit is NaN or of the wrong length, or if
    left is not below right.
    """
    left_values = _check_limit(left, rows, side="left", if_absent=-np.inf)
    right_values = _check_limit(right, rows, side="right", if_absent=np.inf)
    if not np.all(left_values < right_values):
        if np.ndim(left) == 0 and np.ndim(right) == 0:
            rule = f"left={left} must be below right={right}"
        else:
            rule = "Each left must be below its right"
        raise ValueError(f"{rule}; use None for a side with no limit.")
    return left_values, right_values


def _check_limit(limit: Limit, rows: int, side: str, if_absent: float) -> Limit:
    """Return one side's limit as a float or as an array of `rows` floats."""
    values = np.asarray(if_absent if limit is None else limit, dtype=np.float64)
    if values.shape not in ((), (rows,)):
        raise ValueError(
            f"{side} holds {values.size} limits for {rows} rows; give one number, or one for each "
            "row. To cross-validate with a limit per row, give y as (n, 2) bounds instead."
        )
    if np.isnan(values).any():
        raise ValueError(f"{side} holds NaN; use {if_absent} where there is no limit.")
    return float(values) if values.ndim == 0 else values


def check_intervals(bounds: Bounds) -> Bounds:
    """Return the bounds, or raise a ValueError if a row is not an interval with a finite end."""
    lower, upper = bounds
    refuse_rows(
        np.isnan(lower) | np.isnan(upper),
        cause="A bound is NaN",
        mend="use -inf or inf for an open side",
    )
    refuse_rows(
        lower > upper,
        cause="The lower bound is above the upper",
        mend="give bounds as (lower, upper)",
    )
    refuse_rows(
        np.isinf(lower) & np.isinf(upper),
        cause="Both bounds are infinite",
        mend="drop rows with no response",
    )
    return bounds


def check_bounds(bounds: Bounds) -> Bounds:
    """Return the bounds, or raise a ValueError if they are not intervals or say nothing of σ."""
    check_intervals(bounds)
    if bounds.informative_rows() == 0:
        raise ValueError(
            f"Every row is censored (all {len(bounds.lower)}, from row 0), and no limits overlap, "
            "so the data do not fix the response's scale. Check the limits, and whether the "
            "censoring flag is reversed."
        )
    return bounds


def refuse_rows(rows: Booleans, cause: str, mend: str) -> None:
    """Raise a ValueError if the mask `rows` marks any row.

    The message gives the `cause`, the first such row, their number, and `mend`: what to do next.
    """
    if rows.any():
        raise ValueError(f"{cause} at row {int(rows.argmax())} ({rows.sum()} in all); {mend}.")
