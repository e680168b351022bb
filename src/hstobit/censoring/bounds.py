"""The response: one interval per row."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hstobit.arrays import Booleans, Floats, Integers

LIMIT_TOLERANCE = 1e-12
"""A value this close to a limit, relatively, is at the limit: text files round to 15 digits."""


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

    def clip(self, prediction: Floats, left: float, right: float) -> Floats:
        """A latent prediction as it would be recorded, for comparison with `recorded()`.

        It is clipped to the common limits, and any value inside a row's own interval counts as a hit.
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

    def take(self, rows: Integers | Booleans | slice) -> "Bounds":
        return Bounds(self.lower[rows], self.upper[rows])

    def rescale(self, centre: float, scale: float) -> "Bounds":
        return Bounds((self.lower - centre) / scale, (self.upper - centre) / scale)

    def centre_and_scale(self) -> tuple[float, float]:
        """A location and a positive spread of the recorded values, which follow a change of units."""
        recorded = self.recorded()
        widths = (self.upper - self.lower)[~self.one_sided]
        spread = recorded.std() if np.ptp(recorded) > 0 else widths.max(initial=0.0)
        return float(recorded.mean()), float(spread) or 1.0


def censor(y: ArrayLike, left: float | None = None, right: float | None = None) -> Bounds:
    """Bounds for values that are censored wherever they reach `left` or `right`."""
    y = np.asarray(y, dtype=np.float64)
    low, high = check_limits(left, right)
    at_left, at_right = y <= low + _slack(low), y >= high - _slack(high)
    lower = np.where(at_left, -np.inf, np.where(at_right, high, y))
    upper = np.where(at_right, np.inf, np.where(at_left, low, y))
    return Bounds(lower, upper)


def as_bounds(y: ArrayLike, left: float | None = None, right: float | None = None) -> Bounds:
    """Checked bounds from a vector and its limits, or from an (n, 2) array, which overrides the limits."""
    y = np.asarray(y, dtype=np.float64)
    if y.ndim == 2 and y.shape[1] == 2:
        return check_bounds(Bounds(y[:, 0].copy(), y[:, 1].copy()))
    if y.ndim != 1:
        raise ValueError(f"y must be a vector or an (n, 2) array of bounds, not of shape {y.shape}.")
    _refuse(~np.isfinite(y), "y is NaN or infinite", "drop the row, or give (n, 2) bounds with ±inf")
    low, high = check_limits(left, right)
    for beyond, side in (
        (y < low - _slack(low), f"below left={low:g}"),
        (y > high + _slack(high), f"above right={high:g}"),
    ):
        if beyond.any():
            message = f"{beyond.sum()} values of y lie {side}; they are treated as censored at that limit."
            warnings.warn(message, UserWarning, stacklevel=2)
    return check_bounds(censor(y, left, right))


def check_limits(left: float | None, right: float | None) -> tuple[float, float]:
    """The limits as floats, with ±inf for none."""
    low, high = -np.inf if left is None else float(left), np.inf if right is None else float(right)
    if not low < high:
        raise ValueError(f"left={left} must be below right={right}; use None for a side with no limit.")
    return low, high


def check_intervals(bounds: Bounds) -> Bounds:
    lower, upper = bounds
    _refuse(np.isnan(lower) | np.isnan(upper), "A bound is NaN", "use -inf or inf for an open side")
    _refuse(lower > upper, "The lower bound is above the upper", "give bounds as (lower, upper)")
    _refuse(np.isinf(lower) & np.isinf(upper), "Both bounds are infinite", "drop rows with no response")
    return bounds


def check_bounds(bounds: Bounds) -> Bounds:
    """Refuse bounds that are not intervals, or that cannot determine a fit."""
    if check_intervals(bounds).one_sided.all():
        raise ValueError(
            f"Every row is censored (all {len(bounds.lower)}, from row 0), so the data do not fix the response's "
            "scale. Check the limits, and whether the censoring flag is reversed."
        )
    return bounds


def _slack(limit: float) -> float:
    return LIMIT_TOLERANCE * abs(limit) if np.isfinite(limit) else 0.0


def _refuse(rows: Booleans, cause: str, mend: str) -> None:
    if rows.any():
        raise ValueError(f"{cause} at row {int(rows.argmax())} ({rows.sum()} in all); {mend}.")
