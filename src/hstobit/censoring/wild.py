"""Responses that normal noise cannot explain."""

import numpy as np

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds

FAR = 8.0  # robust sd of the residuals


def wild_values(bounds: Bounds, mean: Floats, sigma: float) -> list[str]:
    """A warning of rows that lie far from their fitted means.

    Such rows inflate σ, so the other residuals give the scale. In a small sample they drag the whole fit along, so
    a row that lies far from all the other values needs only half the residual.
    """
    residuals = np.clip(mean, *bounds) - mean
    if len(observed := residuals[bounds.observed]) < 8:
        return []
    centre, (low, high), recorded = np.median(observed), bounds.fences(5.0), bounds.recorded()
    scale = max(np.quantile(np.abs(observed - centre), 0.8) / 1.28, 1e-3 * sigma)
    reach = np.where((recorded < low) | (recorded > high), FAR / 2, FAR)
    is_far = (np.abs(residuals - centre) > reach * scale) & (np.abs(residuals) > 3 * sigma)
    if not is_far.any():
        return []
    worst = recorded[np.abs(residuals * is_far).argmax()]
    return [
        f"{is_far.sum()} value(s) of the modelled response, such as {worst:.6g}, lie too far from the fit for "
        "normal noise, "
        "and may have pulled it a long way. Check them, or allow for them with Student t noise: df=4 or df='estimate' "
        "(--df 4), in the samplers or in maximum likelihood."
    ]
