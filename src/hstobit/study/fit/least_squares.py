"""The baseline that ignores the censoring altogether."""

import warnings
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats


def ols(X: Floats, bounds: Bounds, rng: Generator) -> dict[str, Any]:
    y, mean = bounds.recorded(), X.mean(axis=0)
    centred = X - mean
    coef, _, rank, _ = np.linalg.lstsq(centred, y - y.mean())
    result = {"coef": coef, "intercept": y.mean() - mean @ coef}
    if rank < X.shape[1] or (freedom := len(y) - rank - 1) < 1:
        warnings.warn(
            "The columns do not determine least squares; this is the solution of least norm.",
            stacklevel=1,
        )
        return result
    sigma = np.linalg.norm(y - y.mean() - centred @ coef) / np.sqrt(freedom)
    margin = (
        stdtrit(freedom, 0.975) * sigma * np.sqrt(np.linalg.inv(centred.T @ centred).diagonal())
    )
    return result | {"sigma": sigma, "lower": coef - margin, "upper": coef + margin}
