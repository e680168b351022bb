"""The warning of *wild* responses: those too far from the fit for normal noise to explain.

`Bounds` holds the `lower` and `upper` ends of the interval in which each row's latent (uncensored)
response lies. They are equal for an observed row, and an open end is infinite. A row's *recorded*
value is its observed value, its censoring limit, or the middle of its interval.
"""

from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats

FEWEST_OBSERVED_ROWS = 5

# Four fifths of normal values lie within 1.28 sd of their centre, which gives a robust sd.
CENTRAL_SHARE = 0.8
CENTRAL_SHARE_IN_SDS = 1.28


class Criterion(NamedTuple):
    """Thresholds that make a row wild if it exceeds them all."""

    widths_apart: float | None  # from the middle 80% of the recorded values, in widths of that
    robust_sds: float  # from the median residual
    sigmas: float  # from the fitted mean


CRITERIA = (
    Criterion(widths_apart=None, robust_sds=8, sigmas=3),
    Criterion(widths_apart=5, robust_sds=4, sigmas=3),
    Criterion(widths_apart=20, robust_sds=0, sigmas=1.5),
)
"""A row is wild if it meets any of these.

Wild rows inflate σ, so the other residuals give a second, robust scale. In a small sample they drag
the whole fit along, so a row that lies far from all the other values needs less of a residual.
"""


def wild_value_warnings(bounds: Bounds, mean: Floats, sigma: Floats | float) -> list[str]:
    """Return a warning of the rows that lie far from their fitted `mean`, or no warning.

    A censored row's residual is the distance from its mean to the nearest point of its interval.
    `sigma` may be one for each row. A row is then judged as it would lie if it had the median σ.
    """
    common_sigma = float(np.median(sigma))
    stretch = common_sigma / sigma
    residuals = stretch * (np.clip(mean, bounds.lower, bounds.upper) - mean)
    recorded = bounds.recorded()
    stretched = recorded + (stretch - 1) * (recorded - mean)
    is_wild = _find_wild_rows(bounds, stretched, residuals, common_sigma)
    if not is_wild.any():
        return []
    worst_row = np.where(is_wild, np.abs(residuals), 0.0).argmax()
    worst_value = recorded[worst_row]
    return [
        f"{is_wild.sum()} value(s) of the modelled response, such as {worst_value:.6g}, lie too "
        "far from the fit for normal noise, and may have pulled it a long way. Check them, or "
        "allow for them with Student t noise: df=4 or df='estimate' (--df 4), in the samplers or "
        "in maximum likelihood."
    ]


def _find_wild_rows(bounds: Bounds, recorded: Floats, residuals: Floats, sigma: float) -> Booleans:
    """Return whether each row meets any of the criteria. With very few observed rows, none does."""
    is_wild = np.zeros(len(residuals), bool)
    observed_residuals = residuals[bounds.observed]
    if len(observed_residuals) < FEWEST_OBSERVED_ROWS:
        return is_wild

    centre = np.median(observed_residuals)
    central_reach = np.quantile(np.abs(observed_residuals - centre), CENTRAL_SHARE)
    robust_sd = central_reach / CENTRAL_SHARE_IN_SDS
    for criterion in CRITERIA:
        meets_it = np.abs(residuals - centre) > criterion.robust_sds * robust_sd
        meets_it &= np.abs(residuals) > criterion.sigmas * sigma
        if criterion.widths_apart is not None:
            low, high = bounds.fences(criterion.widths_apart)
            meets_it &= (recorded < low) | (recorded > high)
        is_wild |= meets_it
    return is_wild
