"""Newton's method for the likelihood in θ = (δ, γ). It is concave for normal noise, and near its maximum for t."""

import functools
from typing import NamedTuple

import numpy as np

from hstobit.censoring import likelihood, student
from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats

ALTERNATIVES = "The horseshoe (HorseshoeTobit, --model horseshoe) and the Lasso (LassoTobitCV, --model lasso) fit such data."
LARGEST_ESTIMATED_DF = 1000.0
NUDGE = 5e-4  # of 1/ν, for the curvature of its profile


class Maximum(NamedTuple):
    theta: Floats
    log_likelihood: float
    covariance: Floats  # the inverse of the information, at this df
    df: float
    scores: Floats  # (n, len(θ)): each row's share of the gradient
    df_covariance: Floats | float = 0.0  # what the uncertainty of df adds


def maximise(design: Floats, bounds: Bounds, weights: Floats, theta: Floats, df: float) -> Maximum:
    of_noise = (
        likelihood.derivatives if np.isinf(df) else functools.partial(student.derivatives, df=df)
    )
    derivatives = functools.partial(of_noise, weights=weights)
    value, table = derivatives(*bounds, design @ theta[:-1], theta[-1])
    for _ in range(200):
        slope, scale_slope, curvature, cross, scale_curvature = table
        gradient = np.append(slope @ design, scale_slope.sum())
        information = np.empty((len(theta), len(theta)))
        information[:-1, :-1] = design.T @ (curvature[:, None] * design)
        information[-1] = information[:, -1] = np.append(cross @ design, scale_curvature.sum())
        if not (is_concave := np.isinf(df) or np.linalg.eigvalsh(information)[0] > 0):
            values, vectors = np.linalg.eigh(information)
            information = (
                vectors * np.maximum(np.abs(values), 1e-10 * values.max()) @ vectors.T
            )  # uphill every way
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-14 and is_concave:
            scores = np.column_stack([slope[:, None] * design, scale_slope])
            return Maximum(theta, value, np.asarray(np.linalg.inv(information), float), df, scores)
        for length in 0.5 ** np.arange(50):
            trial = theta + length * step
            if trial[-1] > 0:
                trial_value, table = derivatives(*bounds, design @ trial[:-1], trial[-1])
                if trial_value >= value - 1e-10 * (1 + abs(value)):
                    theta, value = trial, trial_value
                    break
    raise ValueError(
        f"Maximum likelihood did not converge; the data barely determine it. {ALTERNATIVES}"
    )


def maximise_with_df(design: Floats, bounds: Bounds, weights: Floats, theta: Floats) -> Maximum:
    """Over the profile of 1/ν. The covariance allows for ν's uncertainty, unless ν is at an end of its range."""
    from scipy.optimize import minimize_scalar

    start = maximise(design, bounds, weights, theta, 4.0).theta
    ends = (1 / LARGEST_ESTIMATED_DF, 1 / student.LEAST_ESTIMATED_DF)

    def at(inverse: float) -> Maximum:
        return maximise(design, bounds, weights, start, 1 / inverse)

    found = minimize_scalar(
        lambda x: -at(x).log_likelihood, bounds=ends, method="bounded", options={"xatol": 1e-7}
    ).x
    if not ends[0] + NUDGE < found < ends[1] - NUDGE:
        return at(found)
    below, best, above = (at(found + k * NUDGE) for k in (-1, 0, 1))
    fall, drift = (
        2 * best.log_likelihood - below.log_likelihood - above.log_likelihood,
        (above.theta - below.theta) / 2,
    )
    return best._replace(df_covariance=np.outer(drift, drift) / fall) if fall > 0 else best
