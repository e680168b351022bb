"""A fit together with the rows that it was fitted to: all that the checks look at.

A *row* is *informative* if it says something of σ, as one that is not censored does. The *working
model* is a regression on the same rows by maximum likelihood, with the same kind of noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers, column_moments
from hstobit.estimators.checks.noise import Noise
from hstobit.estimators.checks.working import Response, WorkingFit, WorkingModel, fit_from
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import FitView, Kind

SEED = 731_942_605
"""The seed of the checks' draws. A common one might have made the user's simulated data."""

LEAST_FREEDOM = 8
"""A working model needs this many more informative rows than it has terms."""

MOST_WORKING_COLUMNS = 200
"""With more, a working model would take a noticeable share of a sampler's time."""

# A shrunk fit's working model has every column if there are so many informative rows for each.
# Otherwise it has the columns that the fit puts over a standard error from 0, as far as they fit.
ROWS_PER_COLUMN = 4
LEAST_SIZE = 1.0

LEADING_SHARE = 0.9  # of the sum of the squared sizes of the effects
MOST_LEADING_TERMS = 6

NARROW = 1e-3
"""An interval narrower than this many σ counts as a value, since differences would lose it."""


@dataclass(frozen=True)
class Case:
    """A fit and its rows. The columns of X are named by their positions."""

    fit: FitView
    rows: Rows  # those of positive weight
    row_labels: Sequence[Any] = ()  # what a sentence calls each
    is_logged: bool = False  # whether the response is known to be a logarithm already

    @property
    def X(self) -> Floats:
        return self.rows.X

    @cached_property
    def names(self) -> list[str]:
        return self.fit.names

    def take_sample(self, share: float) -> "Case":
        """Return the case with about that share of its rows, which are the same at each call."""
        places = np.flatnonzero(np.random.default_rng(SEED).random(len(self.X)) < share)
        labels = [self.row_labels[place] for place in places.tolist()]
        return replace(self, rows=self.rows.take(places), row_labels=labels)

    def names_of(self, columns: Sequence[int] | Integers) -> list[str]:
        """Return the names of the columns at those positions."""
        return [self.names[column] for column in columns]

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """Return each column's mean and sd."""
        return column_moments(self.X)

    @property
    def sds(self) -> Floats:
        return self.moments[1]

    @cached_property
    def is_exempt(self) -> Booleans:
        """Return whether the estimator was told to leave each column unshrunk."""
        return self.fit.is_exempt

    @cached_property
    def total_sigma(self) -> float:
        """Return the fit's σ, widened by the sd of any effects of groups."""
        model = self.fit.model
        group_sd = model.group_sd_ if self.fit.has_group_effects else 0.0
        return float(np.hypot(model.sigma_, group_sd))

    @cached_property
    def response(self) -> Response:
        """Return the response as a working model takes it."""
        bounds = self.rows.bounds
        is_narrow = bounds.upper - bounds.lower < NARROW * self.total_sigma
        middle = bounds.recorded()
        bounds = Bounds(*(np.where(is_narrow, middle, bound) for bound in bounds))

        n_rows = len(self.X)
        weights = np.ones(n_rows) if self.rows.weights is None else self.rows.weights
        clusters = self.rows.groups
        if self.fit.has_survey_weights:
            weights = weights / weights.mean()
            if clusters is None:
                clusters = np.arange(n_rows)
        return Response(bounds, weights, clusters)

    @cached_property
    def sizes(self) -> Floats:
        """Return roughly how many standard errors from 0 the fit puts each coefficient."""
        n_rows = self.response.weights.sum()
        return np.abs(self.fit.model.coef_) * self.sds * np.sqrt(n_rows) / self.total_sigma

    @cached_property
    def varying_columns(self) -> Integers:
        """Return the columns that can have a coefficient: all but those that copy the intercept."""
        if self.fit.has_intercept:
            return np.flatnonzero(self.sds > 0)
        return np.flatnonzero(self.X.any(axis=0))

    @cached_property
    def working_columns(self) -> Integers:
        """Return the columns that are checked: all of them, or else the fit's clearest."""
        columns = self.varying_columns
        most = int(min(self.response.count_informative() / ROWS_PER_COLUMN, MOST_WORKING_COLUMNS))
        if self.fit.kind is Kind.MAXIMUM_LIKELIHOOD or len(columns) <= most:
            return columns
        ranked = self.rank(columns)
        is_clear = self.sizes[ranked] > LEAST_SIZE
        return np.union1d(ranked[is_clear][:most], columns[self.is_exempt[columns]])

    @property
    def is_wide(self) -> bool:
        """Return whether some columns are left out of those that are checked."""
        return len(self.working_columns) < len(self.varying_columns)

    def rank(self, columns: Integers) -> Integers:
        """Return those columns, from the strongest effect in the fit to the weakest."""
        return columns[np.argsort(-self.sizes[columns], kind="stable")]

    @cached_property
    def leading_terms(self) -> tuple[str, ...]:
        """Return the names of the few strongest columns, which give most of the fitted mean."""
        ranked = self.rank(self.working_columns)
        running_total = np.cumsum(self.sizes[ranked] ** 2)
        n_leading = 1 + np.searchsorted(running_total, LEADING_SHARE * running_total[-1])
        return tuple(self.names_of(ranked[: min(n_leading, MOST_LEADING_TERMS)]))

    @cached_property
    def unshrunk_fit(self) -> WorkingFit | None:
        """Return the working model of all the columns, or None if the rows cannot bear it."""
        columns = self.varying_columns
        is_shrunk = self.fit.kind is not Kind.MAXIMUM_LIKELIHOOD
        if is_shrunk and len(columns) > MOST_WORKING_COLUMNS:
            return None
        return self.fit_working_model(columns)

    def scales_of(self, columns: Integers) -> Floats:
        """Return what a working model divides those columns by."""
        means, sds = self.moments
        if self.fit.has_intercept:
            return sds[columns]
        return np.hypot(means, sds)[columns]

    def standardise(self, columns: Integers) -> Floats:
        """Return the design of a working model's mean: those columns, and then any intercept."""
        if not self.fit.has_intercept:
            return self.X[:, columns] / self.scales_of(columns)
        centred = self.X[:, columns] - self.moments[0][columns]
        return np.column_stack([centred / self.scales_of(columns), np.ones(len(self.X))])

    def fit_working_model(self, columns: Integers) -> WorkingFit | None:
        """Fit a working model of those columns, or return None if the rows cannot bear it.

        The search starts from the fit's estimates, so under t noise it discounts the same rows.
        """
        n_terms = len(columns) + int(self.fit.has_intercept)
        if self.response.count_informative() - n_terms < LEAST_FREEDOM:
            return None
        scale_deviations = self.fit.scale_deviations(self.X) / self.sds[self.fit.scale_columns]
        scale_design = np.column_stack([np.ones(len(self.X)), scale_deviations])
        noise = Noise(self.fit.df)
        model = WorkingModel(self.response, self.standardise(columns), scale_design, noise)
        sigmas = self.fit.row_sigmas(self.X) * self.total_sigma / self.fit.model.sigma_
        return fit_from(model, self.fit.latent_mean(self.X, None), np.log(sigmas))
