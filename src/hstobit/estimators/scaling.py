"""The units in which a prior is stated, and the way back to the user's."""

from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, column_moments
from hstobit.samplers.model import VAGUE


class Scaling(NamedTuple):
    """The sampler sees (X − x_centre) / x_scale and (y − y_centre) / y_scale."""

    x_centre: Floats
    x_scale: Floats
    y_centre: float
    y_scale: float
    vague_sd: Floats  # (p + 1,): the prior sd, in those units, of each coefficient if unshrunk, then the intercept's

    def unshrunk_variance(self, unshrunk: Booleans) -> Floats:
        return np.where(unshrunk, self.vague_sd[:-1] ** 2, 0.0)


def choose_scaling(X: Floats, bounds: Bounds, standardize: bool, fit_intercept: bool) -> Scaling:
    """With an intercept the data are always centred, which only moves that intercept."""
    x_centre, x_spread = column_moments(X)
    y_centre, y_spread = bounds.centre_and_scale()
    if not fit_intercept:
        x_spread, y_spread = np.hypot(x_centre, x_spread), float(np.hypot(y_centre, y_spread))
        x_centre, y_centre = np.zeros_like(x_centre), 0.0
    # An infinite scale turns a constant column, and its coefficient, into 0. Its prior alone would have no mean.
    x_scale = np.where(x_spread > 0, x_spread if standardize else 1.0, np.inf)
    if standardize:
        return Scaling(x_centre, x_scale, y_centre, y_spread, np.full(len(x_centre) + 1, VAGUE))
    vague_sd = VAGUE * y_spread / np.append(np.where(x_spread > 0, x_spread, 1.0), 1.0)
    return Scaling(x_centre, x_scale, y_centre, 1.0, vague_sd)
