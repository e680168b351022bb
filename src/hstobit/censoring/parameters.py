"""A fit's parameters, and what they predict for any rows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.censoring.student import Student, student_plus_normal
from hstobit.core.arrays import Booleans, Floats, Integers, evenly

CELLS_AT_ONCE = 500_000  # rows × draws
NEW = -1  # the number of a group that the fit has not seen


class Parameters(NamedTuple):
    """The values that predictions average over: the posterior draws, or one estimate."""

    coef: Floats  # (draws, p)
    intercept: Floats  # (draws,)
    sigma: Floats
    df: Floats  # infinite for normal noise
    group_sd: Floats | None = None
    effects: Floats | None = None  # (draws, groups)

    def take(self, draws: Any) -> "Parameters":
        taken: list[Any] = [None if values is None else values[draws] for values in self]
        return Parameters(*taken)

    def at_most(self, draws: int) -> "Parameters":
        return self if draws >= len(self.sigma) else self.take(evenly(len(self.sigma), draws))

    def latent(self, X: Floats, groups: Integers | None = None) -> Normal:
        """With the effects of those groups, if all are known. Otherwise a group's effect is integrated out."""
        mean, is_normal = X @ self.coef.T + self.intercept, np.isinf(self.df).all()
        if groups is not None and self.effects is not None and NEW not in groups:
            mean += self.effects[:, groups].T
        elif self.group_sd is not None:
            total = np.hypot(self.sigma, self.group_sd)
            return (
                Normal(mean, total)
                if is_normal
                else student_plus_normal(mean, self.sigma, self.df, self.group_sd)
            )
        return Normal(mean, self.sigma) if is_normal else Student(mean, self.sigma, self.df)

    def by_rows(
        self, X: Floats, groups: Integers | None, function: Callable[[Normal, Integers], Floats]
    ) -> Floats:
        """Join function(latent, rows) over strips of rows, so that memory does not grow as rows × draws."""
        pieces = strips(len(X), len(self.sigma), groups)
        parts = [
            function(self.latent(X[rows], None if groups is None else groups[rows]), rows)
            for rows in pieces
        ]
        return np.concatenate(parts)[np.argsort(np.concatenate(pieces))]

    def log_predictive(self, X: Floats, bounds: Bounds, groups: Integers | None = None) -> Floats:
        totals = self.by_rows(
            X, groups, lambda own, rows: logsumexp(own.log_likelihood(bounds.take(rows)), axis=1)
        )
        return totals - np.log(len(self.sigma))

    def interval(
        self, X: Floats, tails: tuple[float, float], groups: Integers | None = None
    ) -> Floats:
        """(n, 2), for a new latent response."""
        return self.by_rows(
            X, groups, lambda own, _: np.column_stack([own.quantile(tail) for tail in tails])
        )


def strips(n: int, width: int, groups: Integers | None) -> list[Integers]:
    """The rows, a few at a time. No strip mixes known groups with new ones."""
    is_new = np.ones(n, bool) if groups is None else groups == NEW
    parts = [rows for rows in (np.flatnonzero(is_new), np.flatnonzero(~is_new)) if len(rows)]
    return [
        own
        for rows in parts
        for own in np.array_split(rows, min(len(rows), 1 + len(rows) * width // CELLS_AT_ONCE))
    ]


def central(draws: Floats, has_no_mean: Booleans) -> Floats:
    """Each column's mean, or its median where the mean of so many draws would estimate nothing."""
    values = draws.mean(axis=0)
    values[has_no_mean] = np.median(draws[:, has_no_mean], axis=0)
    return values
