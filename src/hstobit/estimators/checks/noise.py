"""The noise ε of a working model, whose latent response is μ + σ·ε.

`Bounds` holds the ends of the interval in which each row's ε lies. They are equal for an observed
row, and an open end is infinite.
"""

from typing import NamedTuple

import numpy as np

from hstobit.censoring import likelihood, student
from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats

STEP = 1e-3  # of the central differences in μ and in log σ


class Derivatives(NamedTuple):
    """The derivatives of each row's log-likelihood in its μ and its log σ."""

    by_mean: Floats
    by_scale: Floats
    mean_curvature: Floats  # this and the next two are minus the second derivatives
    cross_curvature: Floats
    scale_curvature: Floats


class Noise(NamedTuple):
    """The distribution of ε. It is normal if `df` is infinite, and symmetric if `skew` is 0.

    Skewed noise is that of Jones and Pewsey (2009): sinh(asinh ε − skew) is normal, or t.
    """

    df: float
    skew: float = 0.0

    def log_likelihood(self, bounds: Bounds) -> Floats:
        """Return the log density of each observed ε, and the log probability of each other."""
        if self.skew:
            lower, upper = (np.arcsinh(bound) - self.skew for bound in bounds)
            of_rows = Noise(self.df).log_likelihood(Bounds(np.sinh(lower), np.sinh(upper)))
            observed = bounds.observed
            stretch = np.cosh(lower[observed]) / np.hypot(1, bounds.lower[observed])
            of_rows[observed] += np.log(stretch)
            return of_rows
        zeros = np.zeros((len(bounds.lower), 1))
        if np.isinf(self.df):
            return Normal(zeros, np.ones(1)).log_likelihood(bounds)[:, 0]
        return student.Student(zeros, np.ones(1), np.array([self.df])).log_likelihood(bounds)[:, 0]

    def differentiate(self, bounds: Bounds) -> Derivatives:
        """Return the rows' derivatives at μ = 0 and σ = 1."""
        if self.skew:
            return self._take_differences(bounds)
        eta = np.zeros(len(bounds.lower))
        if np.isinf(self.df):
            _, table = likelihood.derivatives(*bounds, eta, 1.0)
        else:
            _, table = student.derivatives(*bounds, eta, 1.0, self.df)
        # The table is in η = μ/σ and γ = 1/σ, so the chain rule remains.
        slope, scale_slope, curvature, cross_curvature, scale_curvature = table
        return Derivatives(
            by_mean=slope,
            by_scale=-scale_slope,
            mean_curvature=curvature,
            cross_curvature=slope - cross_curvature,
            scale_curvature=scale_curvature - scale_slope,
        )

    def _take_differences(self, bounds: Bounds) -> Derivatives:
        """Return the same by central differences, which serve for any noise but are slower."""
        centre = self.log_likelihood(bounds)

        def log_likelihood_at(mean: float, log_sigma: float) -> Floats:
            moved = bounds.rescale(mean, np.exp(log_sigma))
            return self.log_likelihood(moved) - log_sigma * bounds.observed

        def slope_and_bend(mean: float, log_sigma: float) -> tuple[Floats, Floats]:
            above = log_likelihood_at(mean, log_sigma)
            below = log_likelihood_at(-mean, -log_sigma)
            return (above - below) / (2 * STEP), (2 * centre - above - below) / STEP**2

        by_mean, mean_curvature = slope_and_bend(STEP, 0)
        by_scale, scale_curvature = slope_and_bend(0, STEP)
        _, diagonal_curvature = slope_and_bend(STEP, STEP)
        cross_curvature = (diagonal_curvature - mean_curvature - scale_curvature) / 2
        return Derivatives(by_mean, by_scale, mean_curvature, cross_curvature, scale_curvature)
