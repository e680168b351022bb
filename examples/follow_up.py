"""The generator and the metric that follow_up.yaml names."""

from typing import Any

import numpy as np


def generate(rng: np.random.Generator, n: int, p: int, outliers: float) -> dict[str, Any]:
    """Five coefficients of size 1 among p standard normal columns. The noise is N(0, 1), but is 8 times as large in
    a share of outlying rows. The response is left-censored at 0.
    """
    X, beta = rng.standard_normal((n, p)), np.zeros(p)
    beta[:5] = [1, -1, 1, -1, 1]
    latent = X @ beta + rng.standard_normal(n) * np.where(rng.random(n) < outliers, 8, 1)
    upper = np.maximum(latent, 0)
    return {
        "X": X,
        "lower": np.where(latent > 0, latent, -np.inf),
        "upper": upper,
        "beta": beta,
        "limits": (0, None),
    }


def max_error(fit: Any, data: Any) -> float | None:
    """The largest absolute error of any coefficient."""
    return None if fit.coef is None else np.abs(fit.coef - data.beta).max()
