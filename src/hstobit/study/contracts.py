"""The two records that pass between a study's stages: one replicate's data, and one fit to them.

A *replicate* is one simulated data set, or one split of a data file, and a *generator* is the
function that makes it. A *metric* is a function `metric(fit, data)` that scores a fit.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers

# The censoring limits, as (left, right). Each side is a number, or an array with one for each
# row, and is infinite where there is no limit.
Limits = tuple[Any, Any]


class Replicate(NamedTuple):
    """One data set of a study, in training and test rows. It is the `data` that a metric gets.

    Attributes
    ----------
    X, X_test : ndarray of shape (n, p) and (n_test, p)
        The predictors of the training rows and of the test rows.
    bounds, bounds_test : Bounds
        The interval in which each row's latent response lies.
    limits, limits_test : tuple (left, right)
        The censoring limits. Each side is a number or one per row, infinite where there is none.
    beta : ndarray of shape (p,) or None
        The true coefficients, where they are known.
    sigma : float
        The noise's true standard deviation, or NaN if it is unknown or does not exist.
    intercept : float
        The true intercept.
    latent_test : ndarray of shape (n_test,) or None
        The test rows' responses before censoring.
    terms : list of str or None
        The columns' names, if they have any.
    settings : dict
        The settings that the generator worked out, such as the limit that censors a given share.
    warnings : sequence of str
        Warnings about the data. Each fit to the data reports them.
    groups : ndarray of shape (n,) or None
        The group of each training row, numbered from 0.
    """

    X: Floats
    bounds: Bounds
    X_test: Floats
    bounds_test: Bounds
    limits: Limits
    limits_test: Limits
    beta: Floats | None = None
    sigma: float = math.nan
    intercept: float = 0.0
    latent_test: Floats | None = None
    terms: list[str] | None = None
    settings: dict[str, float] = {}  # noqa: RUF012 (never changed)
    warnings: Sequence[str] = ()
    groups: Integers | None = None


class Fit(NamedTuple):
    """What is stored of one fit. It is the `fit` that a metric gets.

    Whatever the method does not give is None.

    Attributes
    ----------
    coef : ndarray of shape (p,)
        The estimated coefficients. A regressor that only predicts has none.
    intercept : float
        The estimated intercept, or 0 if the method fits none.
    sigma : float
        The estimated standard deviation of the noise.
    lower, upper : ndarray of shape (p,)
        The ends of the coefficients' 95% intervals.
    selected : ndarray of bool, of shape (p,)
        Whether the method takes each coefficient to differ from 0.
    sigma_interval : ndarray of shape (2,)
        The 95% interval of σ.
    fitted, predicted : ndarray of shape (n,) and (n_test,)
        The predicted latent means of the training and the test rows. They are stored only if
        they are not xβ̂; otherwise `with_predictions` fills them in.
    predicted_interval : ndarray of shape (n_test, 2)
        The 95% intervals of the test rows' latent responses.
    extras : dict
        Any further scalars and arrays, by name.
    inclusion : ndarray of shape (p,)
        The probability that each coefficient is not 0.
    draws : ndarray of shape (keep_draws, p)
        The posterior draws of the coefficients that the option `keep_draws` asks to store.
    sigma_draws, intercept_draws : ndarray of shape (keep_draws,)
        The same draws of σ and of the intercept.
    """

    coef: Floats | None = None
    intercept: float = 0.0
    sigma: float | None = None
    lower: Floats | None = None
    upper: Floats | None = None
    selected: Booleans | None = None
    sigma_interval: Floats | None = None
    fitted: Floats | None = None
    predicted: Floats | None = None
    predicted_interval: Floats | None = None
    extras: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    inclusion: Floats | None = None
    draws: Floats | None = None
    sigma_draws: Floats | None = None
    intercept_draws: Floats | None = None

    def with_predictions(self, data: Replicate) -> "Fit":
        """Return this fit with xβ̂ as its predictions for `data`, unless it has some already."""
        if self.coef is None or self.predicted is not None:
            return self
        return self._replace(
            fitted=data.X @ self.coef + self.intercept,
            predicted=data.X_test @ self.coef + self.intercept,
        )
