"""A user's method, as own_method.yaml names it.

A study's report quotes the first paragraph of the function's docstring.
"""

import numpy as np


def fit(
    X: np.ndarray, bounds: tuple[np.ndarray, np.ndarray], rng: np.random.Generator, penalty: float
) -> np.ndarray:
    """Ridge regression that takes each censored value at its limit.

    The bounds are equal where a row is observed, and infinite on a censored side. `penalty` comes
    from the method's entry in the config. A method that needs random numbers takes them from
    `rng`. This one returns its p coefficients, and has no intercept.
    """
    lower, upper = bounds
    y = np.where(np.isfinite(lower), lower, upper)
    p = X.shape[1]
    return np.linalg.solve(X.T @ X + penalty * np.eye(p), X.T @ y)
