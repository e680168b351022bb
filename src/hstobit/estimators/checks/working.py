"""The working model: a censored regression that is general enough to hold every suspected fault.

Row i's latent response is μᵢ + σᵢ·ε. Its mean μ is linear in one design, and log σ in another. The
noise ε is normal or Student's t, and may be skewed. The estimates maximise the likelihood.

This is not the solver behind `Tobit`, which refuses columns that repeat one another and rows that
are separated. Here those only make some standard errors huge, and the likelihood is still right.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.checks.noise import Derivatives, Noise

MOST_STEPS = 60
MOST_HALVINGS = 30

TOLERANCE = 0.01
"""The search ends once a step promises to raise twice the log-likelihood by less than this."""

LEAST_EIGENVALUE_SHARE = 1e-11
"""No eigenvalue of the information counts as less than this share of the largest."""


class Response(NamedTuple):
    """The rows' bounds, with how much each counts and which belong together."""

    bounds: Bounds
    weights: Floats  # counts of repeated rows, or a survey's weights with a mean of 1
    clusters: Integers | None  # the groups; in a survey without groups, each row is its own

    def count_informative(self, among: Booleans | None = None) -> float:
        """Return about how many rows say something of σ, among all the rows or some of them."""
        if among is not None:
            return Response(self.bounds.take(among), self.weights[among], None).count_informative()
        is_two_sided = ~self.bounds.one_sided
        n_one_sided = self.bounds.informative_rows() - is_two_sided.sum()
        return float(self.weights[is_two_sided].sum() + n_one_sided * self.weights.mean())


class WorkingModel(NamedTuple):
    """A working model. Its parameters θ are the coefficients of the mean, and then of log σ."""

    response: Response
    mean_design: Floats
    scale_design: Floats
    noise: Noise

    @property
    def n_mean_terms(self) -> int:
        return self.mean_design.shape[1]

    @property
    def freedom(self) -> float:
        """Return the number of informative rows, less the number of terms in the mean."""
        return self.response.count_informative() - self.n_mean_terms

    def predict(self, theta: Floats) -> tuple[Floats, Floats]:
        """Return each row's μ and log σ."""
        of_mean, of_scale = np.split(theta, [self.n_mean_terms])
        return self.mean_design @ of_mean, self.scale_design @ of_scale


@dataclass(frozen=True)
class WorkingFit:
    """A working model at one value of θ. `maximise` returns the one at the maximum."""

    model: WorkingModel
    theta: Floats

    @cached_property
    def predictions(self) -> tuple[Floats, Floats]:
        return self.model.predict(self.theta)

    @property
    def mean(self) -> Floats:
        return self.predictions[0]

    @property
    def log_sigma(self) -> Floats:
        return self.predictions[1]

    @cached_property
    def noise_bounds(self) -> Bounds:
        """Return the bounds that each row puts on its ε. They are NaN where σ overflows."""
        with np.errstate(all="ignore"):
            precision = np.exp(-self.log_sigma)
            return Bounds(*((end - self.mean) * precision for end in self.model.response.bounds))

    @cached_property
    def row_log_likelihoods(self) -> Floats:
        """Return each row's log-likelihood, without its weight."""
        with np.errstate(all="ignore"):
            of_noise = self.model.noise.log_likelihood(self.noise_bounds)
        return of_noise - self.log_sigma * self.model.response.bounds.observed

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.model.response.weights @ self.row_log_likelihoods)

    @cached_property
    def derivatives(self) -> Derivatives:
        """Return the derivatives of each row's log-likelihood, without its weight."""
        with np.errstate(all="ignore"):
            at_unit_sigma = self.model.noise.differentiate(self.noise_bounds)
            precision = np.exp(-self.log_sigma)
            return at_unit_sigma._replace(
                by_mean=at_unit_sigma.by_mean * precision,
                mean_curvature=at_unit_sigma.mean_curvature * precision**2,
                cross_curvature=at_unit_sigma.cross_curvature * precision,
            )

    @cached_property
    def gradient(self) -> Floats:
        """Return the gradient of the log-likelihood in θ."""
        response, mean_design, scale_design, _ = self.model
        of_mean = (response.weights * self.derivatives.by_mean) @ mean_design
        of_scale = (response.weights * self.derivatives.by_scale) @ scale_design
        return np.append(of_mean, of_scale)

    @cached_property
    def scores(self) -> Floats:
        """Return the gradient in θ of each row's log-likelihood, with shape (n, len(θ))."""
        of_mean = self.derivatives.by_mean[:, None] * self.model.mean_design
        of_scale = self.derivatives.by_scale[:, None] * self.model.scale_design
        return np.hstack([of_mean, of_scale])

    @cached_property
    def inverse_score_products(self) -> Floats:
        """Return the inverse of the sum over the rows of each one's scores times themselves."""
        weighted = np.sqrt(self.model.response.weights)[:, None] * self.scores
        return self._invert(weighted.T @ weighted)

    @cached_property
    def information(self) -> Floats:
        """Return minus the Hessian of the log-likelihood in θ."""
        response, mean_design, scale_design, _ = self.model

        def block(left: Floats, curvature: Floats, right: Floats) -> Floats:
            return left.T @ ((response.weights * curvature)[:, None] * right)

        of_mean = block(mean_design, self.derivatives.mean_curvature, mean_design)
        cross = block(mean_design, self.derivatives.cross_curvature, scale_design)
        of_scale = block(scale_design, self.derivatives.scale_curvature, scale_design)
        return np.block([[of_mean, cross], [cross.T, of_scale]])

    @cached_property
    def positive_information(self) -> Floats:
        """Return the information on the mean's coefficients, from the rows that add to it.

        Under t noise an outlier takes some away, and here counts for nothing.
        """
        row_information = self.model.response.weights * self.derivatives.mean_curvature
        weighted = np.sqrt(np.maximum(row_information, 0))[:, None] * self.model.mean_design
        return weighted.T @ weighted

    @cached_property
    def typical_sigma(self) -> float:
        return float(np.exp(np.median(self.log_sigma)))

    @cached_property
    def covariance(self) -> Floats:
        """Return the inverse of the information, after making its eigenvalues positive."""
        return self._invert(self.information)

    def _invert(self, information: Floats) -> Floats:
        """Invert a matrix that has the information's units."""
        # In units of σ the two kinds of coefficient have like information, whatever the data's.
        units = np.ones(len(self.theta))
        units[: self.model.n_mean_terms] = self.typical_sigma
        return invert(information * np.outer(units, units)) * np.outer(units, units)

    @cached_property
    def restricted_log_likelihood(self) -> float:
        """Return the log-likelihood with the mean's coefficients integrated out, as in REML.

        Many coefficients can fit some rows nearly exactly, which looks like a small σ for those
        rows, or like heavy tails. This does not reward that. One row's worth of information is
        added, so that a coefficient which the data do not determine makes no difference.
        """
        n_terms = self.model.n_mean_terms
        eigenvalues = np.linalg.eigvalsh(self.information[:n_terms, :n_terms])
        log_determinant = np.log(np.abs(eigenvalues) + self.typical_sigma**-2).sum()
        return self.log_likelihood - float(log_determinant) / 2

    def add_to_mean(self, column: Floats, start: float = 0.0) -> "WorkingFit | None":
        """Fit this model with one more column in its mean. Its coefficient is the mean's last."""
        model = self.model._replace(mean_design=np.column_stack([self.model.mean_design, column]))
        return maximise(WorkingFit(model, np.insert(self.theta, self.model.n_mean_terms, start)))

    def add_to_scale(self, column: Floats) -> "WorkingFit | None":
        """Fit this model with one more column in its log σ. Its coefficient is the last of θ."""
        model = self.model._replace(scale_design=np.column_stack([self.model.scale_design, column]))
        return maximise(WorkingFit(model, np.append(self.theta, 0.0)))

    def change_noise(self, noise: Noise) -> "WorkingFit | None":
        """Fit this model with other noise."""
        return maximise(WorkingFit(self.model._replace(noise=noise), self.theta))


def invert(matrix: Floats) -> Floats:
    """Return the inverse of a symmetric matrix, whose eigenvalues are first made positive."""
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    sizes = np.abs(eigenvalues)
    floor = LEAST_EIGENVALUE_SHARE * sizes.max(initial=0.0) + np.finfo(float).tiny
    return (eigenvectors / np.maximum(sizes, floor)) @ eigenvectors.T


def fit_from(model: WorkingModel, mean: Floats, log_sigma: Floats) -> WorkingFit | None:
    """Fit a model, starting from the θ that comes nearest to giving each row that μ and log σ."""
    theta = [
        invert(design.T @ design) @ (values @ design)
        for design, values in ((model.mean_design, mean), (model.scale_design, log_sigma))
    ]
    return maximise(WorkingFit(model, np.concatenate(theta)))


def maximise(fit: WorkingFit) -> WorkingFit | None:
    """Return the maximum that Newton's method reaches from `fit`, or None if it reaches none."""
    with np.errstate(all="ignore"):
        for _ in range(MOST_STEPS):
            if not np.isfinite(fit.derivatives).all():
                return None
            step = fit.covariance @ fit.gradient
            if fit.gradient @ step < TOLERANCE:
                return fit
            for length in 0.5 ** np.arange(MOST_HALVINGS):
                trial = replace(fit, theta=fit.theta + length * step)
                if trial.log_likelihood > fit.log_likelihood:
                    break
            else:
                return None
            fit = trial
    return None
