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
from hstobit.estimators.checks.working import Noise, WorkingFit, fit_from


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


def advise_transform(case: Case, fit: WorkingFit, least_log_likelihood: float) -> str | None:
    """Return the advice to transform the response, if one transformation reaches that likelihood.

    `fit` is the working model of the response as it is.
    """
    if case.is_logged or (fit.model.response.bounds.recorded() < 0).any():
        return None
    mend = None
    for transform in (LOGARITHM, SQUARE_ROOT, SQUARE):
        log_likelihood = _fit_transformed(fit, transform)
        if log_likelihood > least_log_likelihood:
            least_log_likelihood = log_likelihood
            mend = transform.mend
    return mend


def _fit_transformed(fit: WorkingFit, transform: Transform) -> float:
    """Return the log-likelihood of the rows if the transformed response follows the model.

    It is −inf if that cannot be, as for the logarithm of a limit of 0.
    """
    response = fit.model.response
    original = response.bounds
    with np.errstate(all="ignore"):
        ends = [np.where(np.isinf(end), end, transform.apply(end)) for end in original]
        bounds = Bounds(*ends)
        recorded = bounds.recorded()
        log_slopes = transform.log_slope(original.lower[original.observed])
    if not np.isfinite(recorded).all() or not np.isfinite(log_slopes).all():
        return -np.inf

    # A wrong scale makes the tails look heavy, so normal noise is tried beside the fit's own.
    model = fit.model._replace(response=response._replace(bounds=bounds))
    log_sigma = np.full(len(recorded), np.log(bounds.centre_and_scale()[1]))
    best = -np.inf
    for df in {np.inf, fit.model.noise.df}:
        transformed = fit_from(model._replace(noise=Noise(df)), recorded, log_sigma)
        if transformed is not None:
            best = max(best, transformed.log_likelihood)
    return best + response.weights[original.observed] @ log_slopes
