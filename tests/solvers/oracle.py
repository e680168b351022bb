"""Independent answers for the solvers' tests: R's fits, and the optimality conditions."""

import numpy as np
import pandas as pd
from scipy import stats

from hstobit.censoring.bounds import censor
from tests.conftest import REFERENCE


def load_tobitnet_reference(name):
    """Return X, the bounds, and the table of R's tobitnet fits, for the "tall" or "wide" data."""
    data = pd.read_csv(REFERENCE / f"lasso_{name}_data.csv")
    fits = pd.read_csv(REFERENCE / f"lasso_{name}_fits.csv")
    X = data.iloc[:, 1:].to_numpy()
    return X, censor(data["y"], fits["left"][0]), fits


def kkt_violation(X, bounds, solution, penalties):
    """Return the largest violation of the weighted Lasso's optimality conditions at a solution.

    The gradient comes from central differences of a SciPy likelihood, so it shares no code with
    the solver. θ holds the standardised intercept, δ and γ.
    """
    column_mean = X.mean(axis=0)
    column_sd = X.std(axis=0, ddof=1)
    Z = (X - column_mean) / column_sd
    lower, upper = bounds

    def loss(theta):
        """Return −ℓ/n."""
        eta = theta[0] + Z @ theta[1:-1]
        gamma = theta[-1]
        a, b = gamma * lower - eta, gamma * upper - eta
        from_above = stats.norm.sf(a) - stats.norm.sf(b)
        from_below = stats.norm.cdf(b) - stats.norm.cdf(a)
        mass = np.where(a > 0, from_above, from_below)
        return -np.mean(np.log(np.where(lower == upper, gamma * stats.norm.pdf(a), mass)))

    coef, intercept, sigma = solution
    theta = np.concatenate([[intercept + column_mean @ coef], coef * column_sd, [1]]) / sigma
    steps = 1e-6 * np.eye(len(theta))
    gradient = np.array([loss(theta + step) - loss(theta - step) for step in steps]) / 2e-6

    weights = np.concatenate([[0], penalties * np.ones(len(coef)), [0]])
    if_zero = np.abs(gradient) - weights
    if_non_zero = np.abs(gradient + weights * np.sign(theta))
    return np.where(theta == 0, if_zero, if_non_zero).max()
