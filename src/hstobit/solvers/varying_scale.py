"""The Tobit likelihood in which log σ is linear in some columns, and the check of its maximum.

The *scale design* Z holds those columns, centred and scaled. The parameters are θ = (α, δ, γ).
Where Z is 0, γ = 1/σ and δ = β/σ, as in `newton.py`. Row i has the scale σ/sᵢ, where its
*stretch* is sᵢ = exp(−zᵢᵀα). Multiplying a row's bounds and mean by its stretch therefore gives it
the common σ, and the derivatives of the likelihood with one σ then serve.

This likelihood is not concave. It is unbounded if the columns can fit every uncensored row of a
level exactly. As in R's survreg, the estimate is the local maximum that is reached from α = 0.
"""

from dataclasses import dataclass

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats
from hstobit.errors import list_names
from hstobit.solvers.newton import Likelihood, Maximum

WIDEST_LOG_RATIO = np.log(1e6)
"""The search stays where the logarithms of any two rows' σ differ by less than this.

The information grows as 1/σ², so beyond that its inverse would be mostly rounding error.
"""

LARGEST_GAIN_AT_PEAK = 1e-10
"""At a maximum, gradient·step is no larger than this in size."""

LARGEST_SD_OF_LOG_RATIO = 1e3
"""A larger standard error of such a difference shows a plateau, and not a maximum."""

BLAMED_SHARE = 0.5
"""A message names each column whose effect on σ is at least this share of the largest."""


@dataclass(frozen=True)
class VaryingScaleLikelihood(Likelihood):
    """The log-likelihood as a function of θ = (α, δ, γ).

    Its derivative table is that of the stretched rows, in their own η and the common γ.
    """

    scale_design: Floats  # (n, len(α))

    def is_concave(self, df: float) -> bool:
        return False

    def evaluate(self, theta: Floats, df: float) -> tuple[float, Floats]:
        """Return the log-likelihood at θ and the derivative table, or −∞ if θ is out of range."""
        alpha, delta, gamma = self._split(theta)
        log_stretch = -self.scale_design @ alpha
        if np.ptp(log_stretch) > WIDEST_LOG_RATIO:
            return -np.inf, np.empty((5, 0))
        with np.errstate(all="ignore"):  # a trial step may reach far into the tails
            log_likelihood, table = self._stretch_rows(alpha).evaluate(np.append(delta, gamma), df)
        if not np.isfinite(table).all():
            return -np.inf, table

        # Stretching divided each observed row's density by its stretch.
        log_jacobian = (self.weights * self.bounds.observed) @ log_stretch
        return float(log_likelihood + log_jacobian), table

    def gradient_and_information(self, theta: Floats, table: Floats) -> tuple[Floats, Floats]:
        """Return the gradient in θ and minus the Hessian.

        In u = log s, a row's η and its own 1/σ both grow as exp u, so ∂/∂u = η·∂/∂η + γ·∂/∂γ.
        """
        alpha, delta, gamma = self._split(theta)
        at_alpha = self._stretch_rows(alpha)
        eta = at_alpha.design @ delta
        slope, scale_slope, curvature, cross_curvature, scale_curvature = table

        slope_in_u = eta * slope + gamma * scale_slope
        bend_with_eta = eta * curvature + gamma * cross_curvature - slope  # −∂²ℓ/∂u∂η
        bend_with_gamma = eta * cross_curvature + gamma * scale_curvature - scale_slope
        bend_in_u = eta * bend_with_eta + gamma * bend_with_gamma

        Z = self.scale_design  # ∂u/∂α = −z
        of_alpha = Z.T @ (bend_in_u[:, None] * Z)
        mixed = -Z.T @ np.column_stack([bend_with_eta[:, None] * at_alpha.design, bend_with_gamma])
        gradient, information = at_alpha.gradient_and_information(np.append(delta, gamma), table)
        return (
            np.append(-slope_in_u @ Z, gradient),
            np.block([[of_alpha, mixed], [mixed.T, information]]),
        )

    def row_scores(self, theta: Floats, table: Floats) -> Floats:
        """Return each row's share of the gradient in θ, with shape (n, len(θ))."""
        alpha, delta, gamma = self._split(theta)
        others = np.append(delta, gamma)
        of_others = self._stretch_rows(alpha).row_scores(others, table)
        slope_in_u = of_others @ others
        return np.column_stack([-slope_in_u[:, None] * self.scale_design, of_others])

    def _split(self, theta: Floats) -> tuple[Floats, Floats, float]:
        """Return α, δ and γ."""
        n_columns = self.scale_design.shape[1]
        return theta[:n_columns], theta[n_columns:-1], theta[-1]

    def _stretch_rows(self, alpha: Floats) -> Likelihood:
        """Return the likelihood of (δ, γ) for the rows as α stretches them."""
        stretch = np.exp(-self.scale_design @ alpha)
        stretched = Bounds(stretch * self.bounds.lower, stretch * self.bounds.upper)
        return Likelihood(stretch[:, None] * self.design, stretched, self.weights)


def check_is_peak(best: Maximum, scale_design: Floats, names: list[str]) -> None:
    """Raise a ValueError unless the search ended at a maximum that determines every row's σ.

    It may instead end where the information is singular but for rounding, or on a plateau. The
    likelihood levels off as σ tends to 0 in rows whose means all lie within their bounds.
    """
    n_columns = len(names)
    variances = best.covariance.diagonal()
    gradient = best.scores.sum(axis=0)
    gain = gradient @ best.covariance @ gradient
    if variances.min() <= 0 or abs(gain) > LARGEST_GAIN_AT_PEAK:
        raise runaway_error(best.theta[:n_columns], scale_design, names)
    sds = np.sqrt(variances[:n_columns])
    if (sds * np.ptp(scale_design, axis=0)).max() > LARGEST_SD_OF_LOG_RATIO:
        raise runaway_error(sds, scale_design, names)


def runaway_error(direction: Floats, scale_design: Floats, names: list[str]) -> ValueError:
    """Return the error for a likelihood that has no maximum along a `direction` of α."""
    effects = np.abs(direction) * np.ptp(scale_design, axis=0)
    blamed = [names[j] for j in np.flatnonzero(effects >= BLAMED_SHARE * effects.max())]
    return ValueError(
        "No maximum-likelihood estimate exists: σ tends to 0 or to infinity in some rows; see "
        f"{list_names(blamed)}. That happens if the rows of a level are all censored, or if the "
        "columns fit them exactly. Merge that level with another, or take the column out of "
        "scale_columns (--scale-columns)."
    )
