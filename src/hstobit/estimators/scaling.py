"""The units in which a prior is stated, and the way back to the user's."""

from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats, column_moments, two_values
from hstobit.samplers.model import VAGUE
from hstobit.solvers.maximum_likelihood import maximum_likelihood


class Scaling(NamedTuple):
    """The sampler sees (X − x_centre) / x_scale and (y − y_centre) / y_scale."""

    x_centre: Floats
    x_scale: Floats
    y_centre: float
    y_scale: float
    x_spread: Floats  # of each column and of the response, in the sampler's units
    y_spread: float

    def vague_variances(self) -> Floats:
        """(p + 1,): the prior variance of each coefficient if it is unshrunk, and then the intercept's."""
        return (VAGUE * self.y_spread / np.append(self.x_spread, 1.0)) ** 2

    def coefficient_unit(self) -> float:
        """The coefficient with which a typical column would explain all of the response."""
        spreads = self.x_spread[np.isfinite(self.x_scale)]
        return (
            self.y_spread / float(np.sqrt(np.mean(spreads**2))) if len(spreads) else self.y_spread
        )


def choose_scaling(
    X: Floats, response: tuple[float, float], standardize: bool, fit_intercept: bool
) -> Scaling:
    """`response` is its centre and spread. With an intercept the data are centred, which only moves that intercept."""
    (x_centre, x_spread), (y_centre, y_spread) = column_moments(X), response
    if not fit_intercept:
        x_spread, y_spread = np.hypot(x_centre, x_spread), float(np.hypot(y_centre, y_spread))
        x_centre, y_centre = np.zeros_like(x_centre), 0.0
    # An infinite scale turns a constant column, and its coefficient, into 0. Its prior alone would have no mean.
    x_scale = np.where(x_spread > 0, x_spread if standardize else 1.0, np.inf)
    if standardize:
        return Scaling(x_centre, x_scale, y_centre, y_spread, np.ones_like(x_spread), 1.0)
    return Scaling(
        x_centre, x_scale, y_centre, 1.0, np.where(x_spread > 0, x_spread, 1.0), y_spread
    )


def latent_moments(bounds: Bounds) -> tuple[float, float]:
    """The mean and sd of the latent response. The recorded one's sd shrinks as more of it is censored."""
    try:
        best = maximum_likelihood(np.empty((len(bounds.lower), 0)), bounds)
    except ValueError:  # there is no maximum, as when every row is in one interval
        return bounds.centre_and_scale()
    return best.intercept, best.sigma


def with_indicators_by_range(scaling: Scaling, X: Floats, is_centred: bool) -> Scaling:
    """Scale each two-valued column as if its values were equally common, or a rare indicator's prior is too wide."""
    low, high, has_two = two_values(X)
    balanced = (high - low) / 2 if is_centred else np.sqrt((low**2 + high**2) / 2)
    return scaling._replace(x_scale=np.where(has_two, balanced, scaling.x_scale))
