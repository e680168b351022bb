"""The small problems on which the samplers are checked."""

from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, censor
from hstobit.samplers.model import Mixture, Posterior


class Case(NamedTuple):
    """The settings of a problem, which `build` turns into a posterior."""

    power: float
    censoring: str  # "left", "right", "interval" or "per_row"
    intercept: bool = False
    sigma: float | None = None
    shape: tuple[int, int] = (12, 2)
    df: float | str | None = None
    # This sets two censored rows apart as a wholly censored group. With 0 or 1, the last column is
    # that number in all other rows, and 1 minus it in those two. With 2, the last two columns are a
    # category's dummies, and those two rows are its reference level.
    group: int | None = None
    copies: int = 0  # so many columns are the first, or its opposite
    # If true, the first three columns are a category's two common levels and a rare one.
    levels: bool = False
    # So many groups, of unequal sizes. The first column is constant within them, and the second
    # nearly so.
    groups: int = 0


def censor_by_kind(latent, kind):
    """Return the bounds that censoring of that kind leaves of the latent response."""
    if kind in ("left", "right"):
        return censor(latent, **{kind: 0.3})
    floor = np.floor(latent)
    if kind == "interval":
        return Bounds(floor, floor + 1)

    # "per_row": the rows take each kind in turn, and each has a limit of its own.
    limit = np.linspace(-1, 1, len(latent))
    role = np.arange(len(latent)) % 4
    is_below = (role < 2) & (latent < limit)
    is_above = (role == 2) & (latent > limit)
    is_interval = role == 3
    kinds = [is_below, is_above, is_interval]
    lower = np.select(kinds, [-np.inf, limit, floor], latent)
    upper = np.select(kinds, [limit, np.inf, floor + 1], latent)
    return Bounds(lower, upper)


def build(case, prior):
    """Return the case's posterior under that prior. Its data are the same on every call."""
    rng = np.random.default_rng(7)
    n, p = case.shape
    # The columns are correlated, so that the posterior covariance is not diagonal.
    X = 0.6 * rng.standard_normal((n, p)) + 0.6 * rng.standard_normal((n, 1))
    groups = None
    if case.groups:
        groups = np.arange(n) ** 2 * case.groups // n**2
        X[:, :2] = X[groups, :2] + [0, 0.3] * X[:, :2]

    intercept = 0.4 if case.intercept else 0.0
    latent = X[:, 0] + intercept + rng.standard_normal(n)
    if p > n:  # with so few rows, make sure that some are censored and some are not
        latent += 0.3 - np.median(latent)
    if case.levels:
        level_of_row = np.append(np.arange(n - 2) % 2, [2, 3])
        X[:, :3] = np.eye(4)[level_of_row, :3]
        latent = 2 * X[:, 2] + 0.4 + rng.standard_normal(n) / 2
    if case.df:  # an outlier
        latent[np.argmax(latent)] += 4
    bounds = censor_by_kind(latent, case.censoring)

    X[:, : case.copies] = X[:, :1] * (-1.0) ** np.arange(case.copies)
    if case.group is not None:
        _set_rows_apart(X, np.flatnonzero(bounds.left_censored)[:2], case.group)
    return Posterior(
        X,
        bounds,
        prior,
        power=case.power,
        sigma=case.sigma,
        intercept_variance=2.0 if case.intercept else None,
        df=case.df,
        sigma_scale=1.3 if isinstance(prior, Mixture) else None,
        groups=groups,
        group_scale=0.7,
    )


def _set_rows_apart(X, rows, coding):
    """Overwrite the last columns of X so that they single out those rows; see `Case.group`."""
    if coding == 2:
        X[:, -2:] = np.eye(2)[np.arange(len(X)) % 2]
        X[rows, -2:] = 0
    else:
        X[:, -1] = coding
        X[rows, -1] = 1 - coding
