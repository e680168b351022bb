"""A user's method, as own_method.yaml names it."""

import numpy as np


def fit(
    X: np.ndarray, bounds: tuple[np.ndarray, np.ndarray], rng: np.random.Generator, penalty: float
) -> np.ndarray:
    """Ridge regression that takes each censored value at its limit."""
    lower, upper = bounds
    y = np.where(np.isfinite(lower), lower, upper)
    return np.linalg.solve(X.T @ X + penalty * np.eye(X.shape[1]), X.T @ y)
