"""Choose the units in which a prior is stated, and convert estimates back to the user's.

A sampler works on centred and scaled data, so that its prior need not depend on the data's units. A
*spread* is a standard deviation, or a root mean square if there is no intercept. An *unshrunk*
coefficient has a vague normal prior in place of the shrinkage prior.
"""

from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats, column_moments, find_two_valued_columns
from hstobit.samplers.model import VAGUE_SD
from hstobit.solvers.maximum_likelihood import maximum_likelihood


class Scaling(NamedTuple):
    """The sampler's units: it sees (X − x_centre) / x_scale and (y − y_centre) / y_scale."""

    x_centre: Floats
    x_scale: Floats  # infinite for a constant column
    y_centre: float
    y_scale: float
    x_spread: Floats  # the spread of each column in the sampler's units: 1 if standardised
    y_spread: float  # the same for the response

    def coefficient_factors(self) -> Floats:
        """Return the factors that take the sampler's coefficients to the user's units."""
        return self.y_scale / self.x_scale

    def vague_variances(self) -> tuple[Floats, float]:
        """Return the prior variance of each coefficient if it is unshrunk, and the intercept's."""
        spreads = np.append(self.x_spread, 1.0)
        variances = (VAGUE_SD * self.y_spread / spreads) ** 2
        return variances[:-1], variances[-1]

    def coefficient_unit(self) -> float:
        """Return the coefficient with which a typical column would explain all of the response."""
        spreads = self.x_spread[np.isfinite(self.x_scale)]
        if not len(spreads):
            return self.y_spread
        return self.y_spread / float(np.sqrt(np.mean(spreads**2)))


def choose_scaling(
    X: Floats, response: tuple[float, float], standardize: bool, fit_intercept: bool
) -> Scaling:
    """Return the sampler's units, given the `response`'s centre and spread.

    With an intercept the data are always centred, which only moves that intercept. Without one they
    cannot be, and their spread is measured about 0.
    """
    x_centre, x_spread = column_moments(X)
    y_centre, y_spread = response
    if not fit_intercept:
        x_spread = np.hypot(x_centre, x_spread)
        y_spread = float(np.hypot(y_centre, y_spread))
        x_centre = np.zeros_like(x_centre)
        y_centre = 0.0

    # An infinite scale turns a constant column, and its coefficient, into 0. Otherwise that
    # coefficient would follow its prior alone, which has no mean.
    varies = x_spread > 0
    if standardize:
        return Scaling(
            x_centre=x_centre,
            x_scale=np.where(varies, x_spread, np.inf),
            y_centre=y_centre,
            y_scale=y_spread,
            x_spread=np.ones_like(x_spread),
            y_spread=1.0,
        )
    return Scaling(
        x_centre=x_centre,
        x_scale=np.where(varies, 1.0, np.inf),
        y_centre=y_centre,
        y_scale=1.0,
        x_spread=np.where(varies, x_spread, 1.0),
        y_spread=y_spread,
    )


def latent_moments(bounds: Bounds) -> tuple[float, float]:
    """Return the mean and sd of the latent response, from a Tobit fit with no columns.

    The recorded response would not serve, since its sd shrinks as more of it is censored.
    """
    no_columns = np.empty((len(bounds.lower), 0))
    try:
        best = maximum_likelihood(no_columns, bounds)
    except ValueError:  # there is no maximum, as when every row is in one interval
        return bounds.centre_and_scale()
    return best.intercept, best.sigma


def scale_indicators_by_range(scaling: Scaling, X: Floats, is_centred: bool) -> Scaling:
    """Return units in which each two-valued column is scaled as if its values were equally common.

    A rare indicator has a small sd, which would give it a far wider prior than a common one.
    """
    low, high, has_two_values = find_two_valued_columns(X)
    half_range = (high - low) / 2
    balanced_spread = half_range if is_centred else np.sqrt((low**2 + high**2) / 2)
    return scaling._replace(x_scale=np.where(has_two_values, balanced_spread, scaling.x_scale))
