"""A user's method, as own_method.yaml names it.

A study's report quotes the first paragraph of the function's docstring.
"""

import numpy as np


def fit(
    X: np.ndarray, bounds: tuple[np.ndarray, np.ndarray], rng: np.random.Generator, penalty: float
) -> dict[str, np.ndarray | float]:
    """Ridge regression that takes each censored value at its limit.

    The bounds are equal where a row is observed, and infinite on a censored side. `penalty` comes
    from the method's entry in the config. A method that needs random numbers takes them from
    `rng`. This one returns its p coefficients, and an intercept that is not penalised.
    """
    lower, upper = bounds
    y = np.where(np.isfinite(lower), lower, upper)
    p = X.shape[1]
    column_means = X.mean(axis=0)
    centred = X - column_means
    coef = np.linalg.solve(centred.T @ centred + penalty * np.eye(p), centred.T @ y)
    return {"coef": coef, "intercept": y.mean() - column_means @ coef}
