"""The generators and the metrics that remedies.yaml names.

`digits` simulates a response on a real design. The other generators make *narrow* data, with few
columns. Their first column has the *named effect*, which is the one that an analyst set out to
test. A study's report quotes the first paragraph of each function's docstring.
"""

import functools
from typing import Any

import numpy as np
from sklearn.datasets import load_digits

LEAST_INKED_SHARE = 0.1  # a pixel is kept if it has ink in more than this share of the images
CENSORED_SHARE = 1 / 3  # of the rows of narrow data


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


def trial(rng: np.random.Generator, n: int, effect: float) -> dict[str, Any]:
    """A randomised trial. The first column is a treatment, given with probability ½, whose
    coefficient is `effect`. Four N(0, 1) covariates have the coefficients 0.4, 0.2, 0 and 0. The
    noise is N(0, 1), and the lowest third of the responses are left-censored.
    """
    treatment = rng.integers(2, size=n)
    covariates = rng.standard_normal((n, 4))
    X = np.column_stack([treatment, covariates])
    return add_censored_response(rng, X, beta=[effect, 0.4, 0.2, 0, 0])


def confounded(rng: np.random.Generator, n: int, effect: float) -> dict[str, Any]:
    """An observational study. The first column is a treatment whose coefficient is `effect`. Ten
    N(0, 1) confounders have a coefficient of 0.1 each, and the treatment's log odds are half their
    sum. The noise is N(0, 1), and the lowest third of the responses are left-censored.
    """
    confounders = rng.standard_normal((n, 10))
    log_odds = confounders.sum(axis=1) / 2
    treatment = rng.logistic(size=n) < log_odds
    X = np.column_stack([treatment, confounders])
    return add_censored_response(rng, X, beta=[effect] + [0.1] * 10)


def curve(rng: np.random.Generator, n: int, centre: float) -> dict[str, Any]:
    """Age is uniform on 40 to 70, and the mean response is (age − 55)²/150. The columns are
    (age − `centre`)², age − `centre`, and two N(0, 1) columns with no effect. The noise is N(0, 1),
    and the lowest third of the responses are left-censored.
    """
    age = rng.uniform(40, 70, n) - centre
    X = np.column_stack([age**2, age, rng.standard_normal((n, 2))])
    curvature = 1 / 150
    vertex = 55 - centre
    beta = [curvature, -2 * curvature * vertex, 0, 0]
    return add_censored_response(rng, X, beta, intercept=curvature * vertex**2)


def product(rng: np.random.Generator, n: int) -> dict[str, Any]:
    """A treatment is given with probability ½, age is N(60, 8²), and the mean response is
    0.075 · treatment · (age − 60). The columns are treatment · age, treatment and age, none of them
    centred. The noise is N(0, 1), and the lowest third of the responses are left-censored.
    """
    treatment = rng.integers(2, size=n)
    mean_age = 60
    age = rng.normal(mean_age, 8, n)
    X = np.column_stack([treatment * age, treatment, age])
    slope = 0.075
    return add_censored_response(rng, X, beta=[slope, -slope * mean_age, 0])


def add_censored_response(
    rng: np.random.Generator, X: np.ndarray, beta: list[float], intercept: float = 0.0
) -> dict[str, Any]:
    """Return a generator's dict for X, with N(0, 1) noise and the lowest responses censored."""
    latent = intercept + X @ beta + rng.standard_normal(len(X))
    limit = np.quantile(latent, CENSORED_SHARE)
    return {
        "X": X,
        "lower": np.where(latent > limit, latent, -np.inf),
        "upper": np.maximum(latent, limit),
        "beta": beta,
        "intercept": intercept,
        "sigma": 1.0,
        "limits": (limit, None),
    }


def first_selected(fit: Any, data: Any) -> bool:
    """Return whether the first column is selected. Its mean is the power to find that column's
    effect, or the false-positive rate if there is none.
    """
    return fit.selected[0]


def first_squared_error(fit: Any, data: Any) -> float:
    """Return the squared error of the first column's coefficient."""
    return (fit.coef[0] - data.beta[0]) ** 2
