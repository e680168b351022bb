"""Find a transformation of the response that would mend a bend, an unequal spread or a skew.

All three are what a response on the wrong scale looks like. A *working model* is a regression by
maximum likelihood. Its likelihood is compared across scales by way of the Jacobian.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.noise import Noise
from hstobit.estimators.checks.working import WorkingFit, fit_from


class Transform(NamedTuple):
    """An increasing function of a response that is not negative."""

    apply: Callable[[Floats], Floats]
    log_slope: Callable[[Floats], Floats]  # the logarithm of its derivative
    mend: str


LOGARITHM = Transform(
    np.log,
    lambda y: -np.log(y),
    "Fit the logarithm of the response and of its limits (--log), which suits the data far better.",
)
SQUARE_ROOT = Transform(
    np.sqrt,
    lambda y: -np.log(2 * np.sqrt(y)),
    "Fit the square root of the response and of its limits, which suits the data far better.",
)
SQUARE = Transform(
    np.square,
    lambda y: np.log(2 * y),
    "Fit the square of the response and of its limits, which suits the data far better.",
)


class Transformed(NamedTuple):
    """The working model of a transformed response."""

    fit: WorkingFit
    log_jacobian: float  # what makes its log-likelihood that of the response as it was
    mend: str


def advise_transform(case: Case, fit: WorkingFit, least_log_likelihood: float) -> str | None:
    """Return the advice to transform the response, if one transformation reaches that likelihood.

    `fit` is the working model of the response as it is.
    """
    if case.is_logged or (fit.model.response.bounds.recorded() < 0).any():
        return None
    # A wrong scale makes the tails look heavy, so the choice is made under normal noise.
    trials = [_fit_transformed(fit, transform) for transform in (LOGARITHM, SQUARE_ROOT, SQUARE)]
    possible = [trial for trial in trials if trial is not None]
    if not possible:
        return None
    best = max(possible, key=lambda trial: trial.fit.log_likelihood + trial.log_jacobian)
    to_beat = least_log_likelihood - best.log_jacobian
    if best.fit.log_likelihood > to_beat:
        return best.mend
    if np.isfinite(fit.model.noise.df):
        with_own_noise = best.fit.change_noise(fit.model.noise)
        if with_own_noise is not None and with_own_noise.log_likelihood > to_beat:
            return best.mend
    return None


def _fit_transformed(fit: WorkingFit, transform: Transform) -> Transformed | None:
    """Fit the transformed response with normal noise, or return None if that cannot be done.

    It cannot for the logarithm of a limit of 0, for example.
    """
    response = fit.model.response
    original = response.bounds
    with np.errstate(all="ignore"):
        bounds = Bounds(*(np.where(np.isinf(end), end, transform.apply(end)) for end in original))
        recorded = bounds.recorded()
        log_slopes = transform.log_slope(original.lower[original.observed])
    if not np.isfinite(recorded).all() or not np.isfinite(log_slopes).all():
        return None

    model = fit.model._replace(response=response._replace(bounds=bounds), noise=Noise(np.inf))
    log_sigma = np.full(len(recorded), np.log(bounds.centre_and_scale()[1]))
    transformed = fit_from(model, recorded, log_sigma)
    if transformed is None:
        return None
    log_jacobian = float(response.weights[original.observed] @ log_slopes)
    return Transformed(transformed, log_jacobian, transform.mend)
