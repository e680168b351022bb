"""The generator of checks.yaml for data on which a fit misleads.

Each *design* is a function that returns the columns and the latent response. The first ten shaped
the checks. The others were written at the same time, and first run when the checks were finished.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

CENSORED_SHARE = 1 / 3


class Latent(NamedTuple):
    """Data before censoring. With no `left` or `right`, the lowest third are left-censored."""

    X: np.ndarray
    response: np.ndarray
    groups: np.ndarray | None = None
    left: float | None = None
    right: float | None = None


def generate(rng: Generator, n: int, design: str) -> dict[str, Any]:
    """Each design has one fault, and is described by the function of its name in
    examples/wrong_models.py. Unless it says otherwise, the noise is N(0, 1) and the lowest third of
    the responses are left-censored.
    """
    X, response, groups, left, right = globals()[design](rng, n)
    if left is None:
        left = np.quantile(response, CENSORED_SHARE) if right is None else -np.inf
    if right is None:
        right = np.inf
    recorded = np.clip(response, left, right)
    data = {
        "X": X,
        "lower": np.where(response > left, recorded, -np.inf),
        "upper": np.where(response < right, recorded, np.inf),
    }
    return data if groups is None else data | {"groups": groups}


def correlated(rng: Generator, n: int, p: int, correlation: float) -> np.ndarray:
    """Return standard normal columns, any two of which have that correlation."""
    shared = np.sqrt(correlation) * rng.standard_normal((n, 1))
    return shared + np.sqrt(1 - correlation) * rng.standard_normal((n, p))


# The designs that shaped the checks


def age_squared(rng: Generator, n: int) -> Latent:
    """The columns are age, uniform on 40 to 70, its square, and two with no effect."""
    age = rng.uniform(40, 70, n)
    X = np.column_stack([age, age**2, rng.standard_normal((n, 2))])
    return Latent(X, ((age - 55) / 8.66) ** 2 / 2 + rng.standard_normal(n))


def age_alone(rng: Generator, n: int) -> Latent:
    """The data are those of `age_squared`, but the square is not a column."""
    data = age_squared(rng, n)
    return data._replace(X=np.delete(data.X, 1, axis=1))


def product(rng: Generator, n: int) -> Latent:
    """The columns are a treatment, age and their product. The treatment's effect grows with age."""
    treatment = rng.integers(2, size=n)
    age = rng.normal(60, 8, n)
    X = np.column_stack([treatment, age, treatment * age])
    return Latent(X, 0.6 * treatment * (age - 60) / 8 + rng.standard_normal(n))


def opposed_pair(rng: Generator, n: int) -> Latent:
    """Two of five columns are correlated 0.98, and have the effects 3 and −3."""
    X = np.hstack([correlated(rng, n, 2, 0.98), rng.standard_normal((n, 3))])
    return Latent(X, 3 * (X[:, 0] - X[:, 1]) + rng.standard_normal(n))


def confounded(rng: Generator, n: int) -> Latent:
    """A treatment has no effect. Its log odds are half the sum of ten columns with effects 0.1."""
    confounders = rng.standard_normal((n, 10))
    total = confounders.sum(axis=1)
    treatment = rng.logistic(size=n) < total / 2
    return Latent(np.column_stack([treatment, confounders]), 0.1 * total + rng.standard_normal(n))


def unequal_arms(rng: Generator, n: int) -> Latent:
    """Two arms have a mean of 0, and sds of 1 and 2. The left limit is 0.5."""
    arm = np.arange(n) % 2
    return Latent(arm[:, None].astype(float), (1 + arm) * rng.standard_normal(n), left=0.5)


def own_slopes(rng: Generator, n: int) -> Latent:
    """Subjects have 8 visits over unit time, and slopes with an sd of 2. The noise's sd is 0.7."""
    subject, visit = np.divmod(np.arange(n), 8)
    time = visit / 7
    treatment = subject % 2
    intercepts = rng.standard_normal(n)[subject]
    slopes = rng.normal(1, 2, n)[subject]
    X = np.column_stack([treatment, time, treatment * time])
    return Latent(X, intercepts + slopes * time + rng.normal(0, 0.7, n), subject)


def coded_value(rng: Generator, n: int) -> Latent:
    """The one column has an effect of 0.7, but its first value is replaced by the code 99."""
    X = rng.standard_normal((n, 1))
    response = 0.7 * X[:, 0] + rng.standard_normal(n)
    X[0] = 99
    return Latent(X, response)


def rare_effect(rng: Generator, n: int) -> Latent:
    """Five rows share an indicator whose effect is 40. One of three other columns has one of 1."""
    X = np.column_stack([np.arange(n) < 5, rng.standard_normal((n, 3))])
    return Latent(X, 40 * X[:, 0] + X[:, 1] + rng.standard_normal(n))


def like_columns(rng: Generator, n: int) -> Latent:
    """Five of 20 columns are correlated 0.95, and one of those has an effect of 0.7."""
    X = np.hstack([correlated(rng, n, 5, 0.95), rng.standard_normal((n, 15))])
    return Latent(X, 0.7 * X[:, 0] + rng.standard_normal(n))


# The designs that were kept aside


def year_squared(rng: Generator, n: int) -> Latent:
    """The columns are a year from 2000 to 2020, its square, and two others. The top quarter of
    the responses, which peak in 2012, are right-censored.
    """
    year = rng.integers(2000, 2021, n)
    X = np.column_stack([year, year**2, rng.standard_normal((n, 2))])
    response = -0.015 * (year - 2012) ** 2 + 0.5 * X[:, 2] + rng.standard_normal(n)
    return Latent(X, response, right=np.quantile(response, 0.75))


def fanning(rng: Generator, n: int) -> Latent:
    """The noise's sd is exp(0.4·x) for one of six columns, which has no effect on the mean."""
    X = correlated(rng, n, 6, 0.3)
    return Latent(X, X[:, 0] + np.exp(0.4 * X[:, 1]) * rng.standard_normal(n))


def wide_fanning(rng: Generator, n: int) -> Latent:
    """Three of 300 columns have an effect of 1, and the noise's sd is exp(0.5·x) for the first."""
    X = rng.standard_normal((n, 300))
    return Latent(X, X[:, :3].sum(axis=1) + np.exp(0.5 * X[:, 0]) * rng.standard_normal(n))


def saturating(rng: Generator, n: int) -> Latent:
    """The mean is the logarithm of a lognormal dose, but the first of four columns is the dose."""
    X = rng.standard_normal((n, 4))
    response = X[:, 0] + 0.5 * X[:, 1] + rng.standard_normal(n)
    X[:, 0] = np.exp(X[:, 0])
    return Latent(X, response)


def missing_product(rng: Generator, n: int) -> Latent:
    """The product of two of five columns has an effect of 0.5, but is not a column itself."""
    X = rng.standard_normal((n, 5))
    mean = 0.5 * (X[:, 0] + X[:, 1] + X[:, 0] * X[:, 1])
    return Latent(X, mean + rng.standard_normal(n))


def unlogged(rng: Generator, n: int) -> Latent:
    """The response's logarithm is linear in three columns, with noise of sd 0.7."""
    X = rng.standard_normal((n, 3))
    return Latent(X, np.exp(0.4 * X[:, 0] + 0.2 * X[:, 1] + rng.normal(0, 0.7, n)))


def heavy_tails(rng: Generator, n: int) -> Latent:
    """The noise is t with 3 degrees of freedom, and one of four columns has an effect of 1."""
    X = rng.standard_normal((n, 4))
    return Latent(X, X[:, 0] + rng.standard_t(3, n))


def own_doses(rng: Generator, n: int) -> Latent:
    """Wells have 12 samples each, and slopes on a normal column with a mean and an sd of 0.6."""
    well = np.arange(n) // 12
    X = rng.standard_normal((n, 4))
    slopes = rng.normal(0.6, 0.6, n)[well]
    return Latent(X, rng.standard_normal(n)[well] + slopes * X[:, 0] + rng.standard_normal(n), well)


def three_codes(rng: Generator, n: int) -> Latent:
    """A column that is N(27, 4²) has an effect of 0.15, but three of its values are −999."""
    X = np.column_stack([rng.normal(27, 4, n), rng.standard_normal((n, 3))])
    response = 0.15 * X[:, 0] + 0.5 * X[:, 1] + rng.standard_normal(n)
    X[:3, 0] = -999
    return Latent(X, response)


def linked_markers(rng: Generator, n: int) -> Latent:
    """The 200 columns are in blocks of ten, correlated 0.97. One column has an effect of 0.6."""
    X = np.hstack([correlated(rng, n, 10, 0.97) for _ in range(20)])
    return Latent(X, 0.6 * X[:, 4] + rng.standard_normal(n))
