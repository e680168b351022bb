"""A fit's parameters, and what they predict for any rows.

The *latent* response is what would be seen with no censoring. A *group* is a set of rows that share
a random intercept, its *effect*. Throughout, `groups` holds the number of each row's group, or is
None if no row's group is known. A *scale column* is one in which log σ is linear.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.censoring.student import Student, student_plus_normal
from hstobit.core.arrays import Booleans, Floats, Integers, evenly_spaced_positions

CELLS_AT_ONCE = 500_000
"""Rows are predicted in *strips*, each of about this many rows × draws at most."""

NEW_GROUP = -1
"""The number of a group that the fit has not seen."""


class Parameters(NamedTuple):
    """The values that predictions average over: the posterior's draws, or one estimate."""

    coef: Floats  # (draws, p)
    intercept: Floats  # (draws,)
    sigma: Floats  # (draws,)
    df: Floats  # (draws,): infinite for normal noise
    group_sd: Floats | None = None  # (draws,): the sd of the groups' effects
    effects: Floats | None = None  # (draws, groups): what each group adds to the intercept
    # With scale columns, a row's σ is sigma · exp(xᵀscale_coef + scale_intercept).
    scale_coef: Floats | None = None  # (draws, p): 0 for any other column
    scale_intercept: Floats | None = None  # (draws,)

    def take(self, draws: Any) -> "Parameters":
        """Return the draws that an index array or a slice selects."""
        fields: list[Any] = [None if values is None else values[draws] for values in self]
        return Parameters(*fields)

    def thin_to(self, draws: int) -> "Parameters":
        """Return no more than that many of the draws, evenly spaced."""
        available = len(self.sigma)
        if available <= draws:
            return self
        return self.take(evenly_spaced_positions(available, draws))

    def with_scale_columns(self, columns: Integers, coef: Floats, centre: Floats) -> "Parameters":
        """Return these parameters with log σ linear in the k columns at those positions, if any.

        `coef` has shape (draws, k). `sigma` remains the σ of a row whose columns are at `centre`.
        """
        if not len(columns):
            return self
        scale_coef = np.zeros(self.coef.shape)
        scale_coef[:, columns] = coef
        return self._replace(scale_coef=scale_coef, scale_intercept=-coef @ centre)

    def row_sigmas(self, X: Floats) -> Floats:
        """Return σ for each row of X and each draw. Its shape is (draws,) if the rows share it."""
        if self.scale_coef is None or self.scale_intercept is None:
            return self.sigma
        return self.sigma * np.exp(X @ self.scale_coef.T + self.scale_intercept)

    def latent_distribution(self, X: Floats, groups: Integers | None = None) -> Normal:
        """Return the distribution of the latent response, for each row of X and each draw.

        If the fit has seen every row's group, their effects are added to the mean. Otherwise a
        group's effect is integrated out, which widens the noise.
        """
        mean = X @ self.coef.T + self.intercept
        sigma = self.row_sigmas(X)
        is_normal = np.isinf(self.df).all()
        if groups is not None and self.effects is not None and NEW_GROUP not in groups:
            mean += self.effects[:, groups].T
        elif self.group_sd is not None:
            if is_normal:
                return Normal(mean, np.hypot(sigma, self.group_sd))
            return student_plus_normal(mean, sigma, self.df, self.group_sd)
        if is_normal:
            return Normal(mean, sigma)
        return Student(mean, sigma, self.df)

    def map_row_strips(
        self, X: Floats, groups: Integers | None, function: Callable[[Normal, Integers], Floats]
    ) -> Floats:
        """Apply `function` to a strip of rows at a time, and join its results in the rows' order.

        It is given the strip's latent distribution and the rows' positions in X, and returns an
        entry for each row. Working in strips keeps memory from growing as rows × draws.
        """
        row_strips = split_into_strips(len(X), len(self.sigma), groups)
        results = []
        for rows in row_strips:
            strip_groups = None if groups is None else groups[rows]
            results.append(function(self.latent_distribution(X[rows], strip_groups), rows))
        original_order = np.argsort(np.concatenate(row_strips))
        return np.concatenate(results)[original_order]

    def log_predictive(self, X: Floats, bounds: Bounds, groups: Integers | None = None) -> Floats:
        """Return the log of each row's likelihood, averaged over the draws."""

        def log_sum_over_draws(latent: Normal, rows: Integers) -> Floats:
            return logsumexp(latent.log_likelihood(bounds.take(rows)), axis=1)

        return self.map_row_strips(X, groups, log_sum_over_draws) - np.log(len(self.sigma))

    def interval(
        self, X: Floats, tails: tuple[float, float], groups: Integers | None = None
    ) -> Floats:
        """Return the (n, 2) quantiles of a new latent response, at the two levels in `tails`."""

        def quantiles(latent: Normal, _: Integers) -> Floats:
            return np.column_stack([latent.quantile(level) for level in tails])

        return self.map_row_strips(X, groups, quantiles)


def split_into_strips(n: int, width: int, groups: Integers | None) -> list[Integers]:
    """Split the positions of n rows, of `width` cells each, into strips that fit in memory.

    No strip mixes rows of groups that the fit has seen with rows of new groups.
    """
    is_new = np.ones(n, bool) if groups is None else groups == NEW_GROUP
    row_strips: list[Integers] = []
    for rows in (np.flatnonzero(is_new), np.flatnonzero(~is_new)):
        if len(rows) > 0:
            n_strips = min(len(rows), 1 + len(rows) * width // CELLS_AT_ONCE)
            row_strips += np.array_split(rows, n_strips)
    return row_strips


def point_estimates(draws: Floats, has_no_mean: Booleans) -> Floats:
    """Return a point estimate from each column of draws: its mean, or else its median.

    The median serves for the columns in `has_no_mean`, whose posteriors have tails so heavy that
    the mean of the draws would estimate nothing.
    """
    estimates = draws.mean(axis=0)
    estimates[has_no_mean] = np.median(draws[:, has_no_mean], axis=0)
    return estimates
