"""The real design that remedies.yaml names."""

import functools
from typing import Any

import numpy as np
from sklearn.datasets import load_digits


@functools.cache
def pixels() -> np.ndarray:
    images = load_digits().data
    images = images[:, (images > 0).mean(axis=0) > 0.1]
    return (images - images.mean(axis=0)) / images.std(axis=0)


def digits(rng: np.random.Generator, n: int, s: int) -> dict[str, Any]:
    """Rows are 8 × 8 images of handwritten digits (Alpaydin and Kaynak, as scikit-learn ships them), less the pixels
    that are nearly always blank, and standardised. s random pixels have coefficients of ±1. The noise is N(0, 1), and
    the response is left-censored at 0.
    """
    X = rng.permutation(pixels())[:n]
    beta = rng.permutation(np.arange(X.shape[1]) < s) * rng.choice([-1.0, 1.0], X.shape[1])
    latent = X @ beta + rng.standard_normal(n)
    bounds = {"lower": np.where(latent > 0, latent, -np.inf), "upper": np.maximum(latent, 0)}
    return {"X": X, **bounds, "beta": beta, "sigma": 1.0, "limits": (0, None)}
