"""Newton's method for the Tobit log-likelihood in θ = (δ, γ), where δ = β/σ and γ = 1/σ.

The log-likelihood is concave everywhere for normal noise, and near its maximum for t noise. `df`,
or ν, is the t's degrees of freedom, and is infinite for normal noise. Any intercept is a column of
the design X, and η = Xδ.

`Bounds` holds the `lower` and `upper` ends of the interval in which each row's latent (uncensored)
response lies. They are equal for an observed row, and an open end is infinite.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hstobit.censoring import likelihood, student
from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats

ALTERNATIVES = (
    "The horseshoe (HorseshoeTobit, --model horseshoe) and the Lasso (LassoTobitCV, --model lasso) "
    "fit such data."
)
"""The last sentence of each message that says why there is no maximum-likelihood fit."""

MOST_STEPS = 200
MOST_HALVINGS = 50

TOLERANCE = 1e-14
"""The search ends once gradient·step, twice the gain that a step promises, is below this."""

ROUNDING_ERROR = 1e-10
"""A relative fall in the log-likelihood of no more than this is no fall."""

LEAST_EIGENVALUE_SHARE = 1e-10
"""An eigenvalue that is made positive is at least this share of the largest."""

STARTING_DF = 4.0
LARGEST_ESTIMATED_DF = 1000.0
INVERSE_DF_TOLERANCE = 1e-7

INVERSE_DF_STEP = 5e-4
"""The step in 1/ν of the finite differences that give the curvature of its profile likelihood."""


class Maximum(NamedTuple):
    """A maximum of the log-likelihood, with what its standard errors need."""

    theta: Floats
    log_likelihood: float
    covariance: Floats  # the inverse of the observed information, with df held fixed
    df: float
    scores: Floats  # (n, len(θ)): each row's share of the gradient
    df_covariance: Floats | float = 0.0  # what the uncertainty of df adds to the covariance


class NotConvergedError(ValueError):
    """The error of a search that found no maximum. `theta` is where it stopped."""

    theta: Floats


@dataclass(frozen=True)
class Likelihood:
    """The log-likelihood of some rows, as a function of θ.

    A subclass may put further parameters before δ. γ is always the last.
    """

    design: Floats
    bounds: Bounds
    weights: Floats

    def is_concave(self, df: float) -> bool:
        """Return whether the log-likelihood is known to be concave everywhere."""
        return bool(np.isinf(df))

    def evaluate(self, theta: Floats, df: float) -> tuple[float, Floats]:
        """Return the log-likelihood at θ, and the (5, n) table of the derivatives in (η, γ)."""
        lower, upper = self.bounds
        eta = self.design @ theta[:-1]
        gamma = theta[-1]
        if np.isinf(df):
            return likelihood.derivatives(lower, upper, eta, gamma, self.weights)
        return student.derivatives(lower, upper, eta, gamma, df, self.weights)

    def gradient_and_information(self, theta: Floats, table: Floats) -> tuple[Floats, Floats]:
        """Return the log-likelihood's gradient in θ and minus its Hessian, from θ's table."""
        design = self.design
        slope, scale_slope, curvature, cross_curvature, scale_curvature = table
        gradient = np.append(slope @ design, scale_slope.sum())

        information = np.empty((len(gradient), len(gradient)))
        information[:-1, :-1] = design.T @ (curvature[:, None] * design)
        with_gamma = np.append(cross_curvature @ design, scale_curvature.sum())
        information[-1, :] = with_gamma
        information[:, -1] = with_gamma
        return gradient, information

    def row_scores(self, theta: Floats, table: Floats) -> Floats:
        """Return each row's share of the gradient in θ, with shape (n, len(θ))."""
        of_delta = table[likelihood.SLOPE][:, None] * self.design
        return np.column_stack([of_delta, table[likelihood.SCALE_SLOPE]])


def maximise(design: Floats, bounds: Bounds, weights: Floats, theta: Floats, df: float) -> Maximum:
    """Return the maximum that `climb` reaches from `theta`, for rows that share one σ."""
    return climb(Likelihood(design, bounds, weights), theta, df)


def climb(objective: Likelihood, theta: Floats, df: float) -> Maximum:
    """Return the maximum that Newton's method reaches from `theta`, at a fixed `df`.

    Each step is halved until γ is positive and the log-likelihood does not fall. Raise a
    NotConvergedError if the steps do not converge.
    """
    log_likelihood, table = objective.evaluate(theta, df)
    for _ in range(MOST_STEPS):
        gradient, information = objective.gradient_and_information(theta, table)
        is_concave = objective.is_concave(df) or np.linalg.eigvalsh(information)[0] > 0
        if not is_concave:
            information = _make_positive_definite(information)
        try:
            step = np.linalg.solve(information, gradient)
        except np.linalg.LinAlgError:
            break
        if gradient @ step < TOLERANCE and is_concave:
            covariance = np.asarray(np.linalg.inv(information), float)
            scores = objective.row_scores(theta, table)
            return Maximum(theta, log_likelihood, covariance, df, scores)

        least_acceptable = log_likelihood - ROUNDING_ERROR * (1 + abs(log_likelihood))
        for length in 0.5 ** np.arange(MOST_HALVINGS):
            trial = theta + length * step
            if trial[-1] > 0:
                trial_log_likelihood, trial_table = objective.evaluate(trial, df)
                if trial_log_likelihood >= least_acceptable:
                    theta = trial
                    log_likelihood = trial_log_likelihood
                    table = trial_table
                    break
        else:  # no step is acceptable, and the next would be the same
            break

    error = NotConvergedError(
        f"Maximum likelihood did not converge; the data barely determine it. {ALTERNATIVES}"
    )
    error.theta = theta
    raise error


def _make_positive_definite(information: Floats) -> Floats:
    """Return the matrix with its eigenvalues made positive, so that Newton's step goes uphill."""
    eigenvalues, eigenvectors = np.linalg.eigh(information)
    sizes = np.maximum(np.abs(eigenvalues), LEAST_EIGENVALUE_SHARE * eigenvalues.max())
    return (eigenvectors * sizes) @ eigenvectors.T


def climb_with_df(objective: Likelihood, theta: Floats) -> Maximum:
    """Return the maximum over θ and ν together, by a search of the profile likelihood of 1/ν.

    Its `df_covariance` allows for ν's uncertainty, unless ν is at an end of its range.
    """
    from scipy.optimize import minimize_scalar

    start = climb(objective, theta, STARTING_DF).theta

    def maximum_at(inverse_df: float) -> Maximum:
        return climb(objective, start, 1 / inverse_df)

    lowest = 1 / LARGEST_ESTIMATED_DF
    highest = 1 / student.LEAST_ESTIMATED_DF
    search = minimize_scalar(
        lambda inverse_df: -maximum_at(inverse_df).log_likelihood,
        bounds=(lowest, highest),
        method="bounded",
        options={"xatol": INVERSE_DF_TOLERANCE},
    )
    best = maximum_at(search.x)
    if not lowest + INVERSE_DF_STEP < search.x < highest - INVERSE_DF_STEP:
        return best

    # The delta method adds (dθ/dx)(dθ/dx)ᵀ over the profile's curvature in x = 1/ν. In central
    # differences, the step's size cancels.
    below = maximum_at(search.x - INVERSE_DF_STEP)
    above = maximum_at(search.x + INVERSE_DF_STEP)
    curvature = 2 * best.log_likelihood - below.log_likelihood - above.log_likelihood
    drift = (above.theta - below.theta) / 2
    if curvature > 0:
        return best._replace(df_covariance=np.outer(drift, drift) / curvature)
    return best
