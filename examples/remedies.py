"""The generator that remedies.yaml names, which simulates a response on a real design.

A study's report quotes the first paragraph of the generator's docstring.
"""

import functools
from typing import Any

import numpy as np
from sklearn.datasets import load_digits

LEAST_INKED_SHARE = 0.1  # a pixel is kept if it has ink in more than this share of the images


@functools.cache
def load_pixels() -> np.ndarray:
    """Return a row for each image, and a standardised column for each pixel that is kept."""
    images = load_digits().data
    inked_share = (images > 0).mean(axis=0)
    images = images[:, inked_share > LEAST_INKED_SHARE]
    return (images - images.mean(axis=0)) / images.std(axis=0)


def digits(rng: np.random.Generator, n: int, s: int) -> dict[str, Any]:
    """Rows are 8 × 8 images of handwritten digits (Alpaydin and Kaynak, as scikit-learn ships
    them), less the pixels that are nearly always blank, and standardised. s random pixels have
    coefficients of ±1. The noise is N(0, 1), and the response is left-censored at 0.
    """
    X = rng.permutation(load_pixels())[:n]
    p = X.shape[1]
    has_effect = rng.permutation(np.arange(p) < s)
    signs = rng.choice([-1.0, 1.0], p)
    beta = has_effect * signs
    latent = X @ beta + rng.standard_normal(n)
    # An observed row has equal bounds. A censored one lies between −∞ and the limit.
    return {
        "X": X,
        "lower": np.where(latent > 0, latent, -np.inf),
        "upper": np.maximum(latent, 0),
        "beta": beta,
        "sigma": 1.0,
        "limits": (0, None),  # left and right
    }
