"""Responses that normal noise cannot explain."""

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats

TESTS = (0, 8, 3), (5, 4, 3), (20, 0, 1.5)
"""A row is wild if it passes any: so many widths from the other values, with a residual of so many robust sd and σ."""


def wild_values(bounds: Bounds, mean: Floats, sigma: float) -> list[str]:
    """A warning of rows that lie far from their fitted means.

    Such rows inflate σ, so the other residuals give the scale. In a small sample they drag the whole fit along, so
    a row that lies far from all the other values needs less of a residual.
    """
    residuals = np.clip(mean, *bounds) - mean
    if len(observed := residuals[bounds.observed]) < 5:
        return []
    centre, recorded, is_far = np.median(observed), bounds.recorded(), np.zeros(len(mean), bool)
    scale = np.quantile(np.abs(observed - centre), 0.8) / 1.28
    for apart, robust, plain in TESTS:
        is_apart = np.clip(recorded, *bounds.fences(apart)) != recorded if apart else True
        is_far |= (
            is_apart
            & (np.abs(residuals - centre) > robust * scale)
            & (np.abs(residuals) > plain * sigma)
        )
    if not is_far.any():
        return []
    worst = recorded[np.abs(residuals * is_far).argmax()]
    return [
        f"{is_far.sum()} value(s) of the modelled response, such as {worst:.6g}, lie too far from the fit for "
        "normal noise, and may have pulled it a long way. Check them, or allow for them with Student t noise: "
        "df=4 or df='estimate' (--df 4), in the samplers or in maximum likelihood."
    ]
