"""The generator and the metric that follow_up.yaml names.

A study's report quotes the first paragraph of each function's docstring.
"""

from typing import Any

import numpy as np

OUTLIER_SD = 8


def generate(rng: np.random.Generator, n: int, p: int, outliers: float) -> dict[str, Any]:
    """Five coefficients of size 1 among p standard normal columns. The noise is N(0, 1), but is 8
    times as large in a share of outlying rows. The response is left-censored at 0.

    `p` and `outliers`, that share, come from the study's grid. `n` includes the test rows. Take
    all randomness from `rng`, because the study makes the data again to score each fit.
    """
    X = rng.standard_normal((n, p))
    beta = np.zeros(p)
    beta[:5] = [1, -1, 1, -1, 1]
    noise = rng.standard_normal(n)
    is_outlier = rng.random(n) < outliers
    latent = X @ beta + noise * np.where(is_outlier, OUTLIER_SD, 1)
    # An observed row has equal bounds. A censored one lies between −∞ and the limit.
    return {
        "X": X,
        "lower": np.where(latent > 0, latent, -np.inf),
        "upper": np.maximum(latent, 0),
        "beta": beta,
        "limits": (0, None),  # left and right
    }


def max_error(fit: Any, data: Any) -> float | None:
    """The largest absolute error of any coefficient.

    It is None, which leaves a gap in the tables, for a method that only predicts.
    """
    if fit.coef is None:
        return None
    return np.abs(fit.coef - data.beta).max()
