"""The two records that pass between a study's stages: one replicate's data, and one fit to them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers

Limits = tuple[
    Any, Any
]  # (left, right): each a number or one per row, infinite where there is none


class Replicate(NamedTuple):
    """The `data` that a metric gets."""

    X: Floats
    bounds: Bounds
    X_test: Floats
    bounds_test: Bounds
    limits: Limits
    limits_test: Limits
    beta: Floats | None = None  # the truth, where it is known
    sigma: float = math.nan  # the noise's standard deviation
    intercept: float = 0.0
    latent_test: Floats | None = None  # the test rows' responses before censoring
    terms: list[str] | None = None  # the columns' names, if they have any
    settings: dict[str, float] = {}  # noqa: RUF012 (never changed) those that the generator worked out
    warnings: Sequence[str] = ()  # of the data; each fit to them reports these
    groups: Integers | None = None  # of the training rows, numbered from 0


class Fit(NamedTuple):
    """What is stored of a fit, and the `fit` that a metric gets. What a method does not give is None."""

    coef: Floats | None = None  # (p,); None for a regressor that only predicts
    intercept: float = 0.0
    sigma: float | None = None
    lower: Floats | None = None  # (p,): 95% intervals
    upper: Floats | None = None
    selected: Booleans | None = None  # (p,)
    sigma_interval: Floats | None = None  # (2,)
    fitted: Floats | None = (
        None  # (n,) and (n_test,): the predictions, which are stored if they are not xβ̂
    )
    predicted: Floats | None = None
    predicted_interval: Floats | None = None  # (n_test, 2), for the latent response
    extras: dict[str, Any] = {}  # noqa: RUF012 (never changed) further scalars and arrays
    inclusion: Floats | None = None  # (p,): the probability of not being 0
    draws: Floats | None = None  # (keep_draws, p)
    sigma_draws: Floats | None = None  # (keep_draws,), like the next
    intercept_draws: Floats | None = None

    def with_predictions(self, data: Replicate) -> "Fit":
        if self.coef is None or self.predicted is not None:
            return self
        fitted, predicted = (X @ self.coef + self.intercept for X in (data.X, data.X_test))
        return self._replace(fitted=fitted, predicted=predicted)
