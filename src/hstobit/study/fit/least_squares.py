"""Least squares as a study's method: the baseline that ignores the censoring altogether.

`bounds` holds the interval in which each row's latent response lies. A row's *recorded* value is
its response if that was observed, and otherwise its censoring limit or the middle of its interval.
"""

import warnings
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats


def ols(X: Floats, bounds: Bounds, rng: Generator) -> dict[str, Any]:
    """Fit least squares with an intercept, taking each row's recorded value as if it were exact.

    The result has σ and the coefficients' 95% t intervals too, unless the columns are collinear
    or leave no degree of freedom.
    """
    y = bounds.recorded()
    y_centred = y - y.mean()
    column_means = X.mean(axis=0)
    X_centred = X - column_means
    coef, _, rank, _ = np.linalg.lstsq(X_centred, y_centred)
    result = {"coef": coef, "intercept": y.mean() - column_means @ coef}

    residual_df = len(y) - rank - 1
    if rank < X.shape[1] or residual_df < 1:
        warnings.warn(
            "The columns do not determine least squares; this is the solution of least norm.",
            stacklevel=1,
        )
        return result

    sigma = np.linalg.norm(y_centred - X_centred @ coef) / np.sqrt(residual_df)
    unscaled_variances = np.linalg.inv(X_centred.T @ X_centred).diagonal()
    t_quantile = stdtrit(residual_df, 0.975)
    margin = t_quantile * sigma * np.sqrt(unscaled_variances)
    return result | {"sigma": sigma, "lower": coef - margin, "upper": coef + margin}
