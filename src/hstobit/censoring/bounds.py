"""The response: one interval per row."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hstobit.core.arrays import Booleans, Floats, Integers

Limit = Any  # None, a number, or one number per row


class Bounds(NamedTuple):
    """Row i's latent response lies in [lower[i], upper[i]].

    Equal bounds mean observed; an infinite bound means left- or right-censored.
    """

    lower: Floats
    upper: Floats

    @property
    def observed(self) -> Booleans:
        return self.lower == self.upper

    @property
    def left_censored(self) -> Booleans:
        return np.isneginf(self.lower)

    @property
    def right_censored(self) -> Booleans:
        return np.isposinf(self.upper)

    @property
    def one_sided(self) -> Booleans:
        return self.left_censored | self.right_censored

    def counts(self) -> dict[str, int]:
        """The number of rows of each kind."""
        kinds = {
            "observed": self.observed,
            "left-censored": self.left_censored,
            "right-censored": self.right_censored,
            "interval-censored": ~self.observed & ~self.one_sided,
        }
        return {kind: int(rows.sum()) for kind, rows in kinds.items()}

    def recorded(self) -> Floats:
        """One number per row: the value, the limit, or the middle of the interval."""
        lower = np.where(self.left_censored, self.upper, self.lower)
        upper = np.where(self.right_censored, self.lower, self.upper)
        return lower + (upper - lower) / 2

    def clip(self, prediction: Floats, left: Limit, right: Limit) -> Floats:
        """A latent prediction as it would be recorded, for comparison with `recorded()`.

        It is clipped to the limits, and any value inside a row's own interval counts as a hit.
        """
        inside = (self.lower <= prediction) & (prediction <= self.upper)
        return np.where(inside, self.recorded(), np.clip(prediction, left, right))

    def limits(self) -> tuple[float, float]:
        """The (left, right) limits that all rows share; infinite on a side that has none, or several."""
        recorded = self.recorded()
        left, right = recorded.min(), recorded.max()
        at_left, at_right = recorded[self.left_censored], recorded[self.right_censored]
        return (
            float(left) if len(at_left) and (at_left == left).all() else -np.inf,
            float(right) if len(at_right) and (at_right == right).all() else np.inf,
        )

    def shares_limits(self) -> bool:
        """Whether the rows are one response clipped to `limits()`, so that their recorded values say everything."""
        return bool(
            np.isin(self.recorded()[~self.observed], self.limits()).all()
            and self.one_sided[~self.observed].all()
        )

    def informative_rows(self) -> int:
        """About how many rows speak of the response's scale: those with two bounds, and one-sided ones that overlap."""
        below, above = self.upper[self.left_censored], self.lower[self.right_censored]
        overlap = below.max(initial=-np.inf) > above.min(
            initial=np.inf
        )  # as in current-status data
        return int((~self.one_sided).sum()) + int(overlap) * min(len(below), len(above))

    def take(self, rows: Integers | Booleans | slice) -> "Bounds":
        return Bounds(self.lower[rows], self.upper[rows])

    def rescale(self, centre: float, scale: float) -> "Bounds":
        return Bounds((self.lower - centre) / scale, (self.upper - centre) / scale)

    def fences(self, reach: float) -> tuple[float, float]:
        """The middle 80% of the distinct recorded values, widened on each side by `reach` times its own width."""
        levels = np.unique(self.recorded())
        if len(levels) < 5:
            return -np.inf, np.inf
        low, high = levels[(tenth := -(-len(levels) // 10))], levels[-1 - tenth]
        return low - reach * (high - low), high + reach * (high - low)

    def winsorised(self) -> "Bounds":
        """With wild values pulled in, for a scale or a start that they cannot spoil."""
        return Bounds(
            *(np.where(np.isinf(side), side, np.clip(side, *self.fences(1.5))) for side in self)
        )

    def centre_and_scale(self, weights: Floats | None = None) -> tuple[float, float]:
        """A location and a positive spread of the recorded values, which follow a change of units."""
        recorded = self.recorded()
        widths = (self.upper - self.lower)[~self.one_sided]
        centre = np.average(recorded, weights=weights)
        spread = np.sqrt(np.average((recorded - centre) ** 2, weights=weights))
        spread = spread if np.ptp(recorded) > 0 else widths.max(initial=0.0)
        return float(centre), float(spread) or 1.0


def censor(y: ArrayLike, left: Limit = None, right: Limit = None) -> Bounds:
    """Bounds for values that are censored wherever they reach `left` or `right`. review.py allows for rounding."""
    y = np.asarray(y, dtype=np.float64)
    low, high = check_limits(left, right, len(y))
    recorded = np.clip(y, low, high)
    return Bounds(np.where(y <= low, -np.inf, recorded), np.where(y >= high, np.inf, recorded))


def check_limits(left: Limit, right: Limit, rows: int) -> tuple[Limit, Limit]:
    """Each limit as a float or as an array of `rows` floats, with ±inf for none."""
    sides = []
    for name, limit, absent in (("left", left, -np.inf), ("right", right, np.inf)):
        side = np.asarray(absent if limit is None else limit, dtype=np.float64)
        if side.shape not in ((), (rows,)):
            raise ValueError(
                f"{name} holds {side.size} limits for {rows} rows; give one number, or one for each row. "
                "To cross-validate with a limit per row, give y as (n, 2) bounds instead."
            )
        if np.isnan(side).any():
            raise ValueError(f"{name} holds NaN; use {absent} where there is no limit.")
        sides.append(side if side.ndim else float(side))
    if not np.all(sides[0] < sides[1]):
        given = (
            f"left={left} must be below right={right}"
            if np.ndim(left) + np.ndim(right) == 0
            else "Each left must be below its right"
        )
        raise ValueError(f"{given}; use None for a side with no limit.")
    return sides[0], sides[1]


def check_intervals(bounds: Bounds) -> Bounds:
    lower, upper = bounds
    refuse_rows(
        np.isnan(lower) | np.isnan(upper), "A bound is NaN", "use -inf or inf for an open side"
    )
    refuse_rows(
        lower > upper, "The lower bound is above the upper", "give bounds as (lower, upper)"
    )
    refuse_rows(
        np.isinf(lower) & np.isinf(upper), "Both bounds are infinite", "drop rows with no response"
    )
    return bounds


def check_bounds(bounds: Bounds) -> Bounds:
    """Refuse bounds that are not intervals, or that cannot determine a fit."""
    if not check_intervals(bounds).informative_rows():
        raise ValueError(
            f"Every row is censored (all {len(bounds.lower)}, from row 0), and no limits overlap, so the data do not "
            "fix the response's scale. Check the limits, and whether the censoring flag is reversed."
        )
    return bounds


def refuse_rows(rows: Booleans, cause: str, mend: str) -> None:
    if rows.any():
        raise ValueError(f"{cause} at row {int(rows.argmax())} ({rows.sum()} in all); {mend}.")
