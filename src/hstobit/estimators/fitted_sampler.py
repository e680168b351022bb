"""What a fitted sampler does with its posterior draws, where other fits have one estimate.

`Parameters` holds the draws of all chains together. `_view` says what the fit has, and checks a
user's rows. A *term* is the intercept, a coefficient or σ, and an *unbounded* one has no posterior
mean or no sd. `fill_docstring` replaces each %(name)s by text from `docstrings.py`.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from hstobit import diagnostics
from hstobit.censoring.parameters import Parameters, point_estimates
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.arguments import tail_probabilities
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.export import to_data_tree
from hstobit.estimators.fitted import Derived, Fitted, selection_column
from hstobit.estimators.view import Kind

COEFFICIENTS_AT_ONCE = 64  # summarised together; all at once would need copies of all the draws


class FittedSampler(Fitted):
    """The methods of a fit that has `draws_`, each with the shape (chain, draw, ...)."""

    _kind = Kind.SAMPLER
    power: float
    draws_: dict[str, Floats]

    @fill_docstring
    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the posterior, with credible intervals and checks of mixing.

        Parameters
        ----------
        %(level)s

        Returns
        -------
        summary : DataFrame
            A row for any intercept, each coefficient, σ and any group_sd. The columns are
            `estimate`, `sd`, `lower`, `upper`, `selected`, `r_hat`, `ess_bulk` and `ess_tail`. A
            coefficient is selected if its interval excludes 0. A prior with exact zeros adds the
            probability of `inclusion`, and selects where that exceeds one half.

        Examples
        --------
        >>> from hstobit import HorseshoeTobit
        %(example_data)s
        >>> model = HorseshoeTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
        >>> summary = model.summary()
        >>> list(summary.index)
        ['intercept', 'x0', 'x1', 'x2', 'sigma']
        >>> bool(summary.loc["x0", "selected"])
        True
        """
        table = super().summary(level)
        if not self._view.has_group_effects:
            return table
        draws = self.draws_["group_sd"][..., None]
        row = {"estimate": self.group_sd_} | diagnostics.summarise(draws, tail_probabilities(level))
        return pd.concat([table, pd.DataFrame(row, pd.Index(["group_sd"], name="term"))])

    @fill_docstring
    def to_arviz(
        self,
        X: ArrayLike | None = None,
        y: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Any:
        """Return the draws in the form that ArviZ's functions take. It needs the `arviz` extra.

        With the fitted X and y the result also holds the pointwise log-likelihood, for `loo` and
        `compare`. It then warns where their estimates cannot be trusted.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features), or None, default=None
            The rows that were fitted.
        y : array-like of shape (n_samples,) or (n_samples, 2), or None, default=None
            The response that was fitted. None leaves out the log-likelihood.
        %(groups_as_fitted)s

        Returns
        -------
        tree : xarray.DataTree
            Its group `posterior` holds `draws_`, and any group `log_likelihood` holds `y`.

        Examples
        --------
        >>> from hstobit import HorseshoeTobit
        %(example_data)s
        >>> model = HorseshoeTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
        >>> model.to_arviz().posterior["beta"].dims
        ('chain', 'draw', 'term')
        """
        check_is_fitted(self)
        if y is None and X is not None:
            raise ValueError("The log-likelihood needs the response too: to_arviz(X, y).")
        log_likelihood = None if y is None else self._pointwise_log_likelihood(X, y, groups)
        group_labels = self.groups_ if self._view.has_groups else None
        return to_data_tree(self.draws_, self._view.names, group_labels, log_likelihood, self.power)

    def _pointwise_log_likelihood(self, X: Any, y: Any, groups: Any) -> Floats:
        """Return each row's log-likelihood at each draw, with shape (chain, draw, row)."""
        X, bounds, _ = self._view.read_scored_rows(X, y)
        group_numbers = self._view.required_group_numbers(groups, len(X))

        def log_likelihood(latent: Normal, rows: Integers) -> Floats:
            return latent.log_likelihood(bounds.take(rows))

        by_row = self._parameters().map_row_strips(X, group_numbers, log_likelihood)
        return by_row.T.reshape(*self.draws_["sigma"].shape, len(X))

    def _parameters(self) -> Parameters:
        """Return the draws of all chains, one chain after another."""
        count = self.draws_["sigma"].size
        joined = {
            name: values.reshape(count, *values.shape[2:]) for name, values in self.draws_.items()
        }
        df = joined.get("df", np.full(count, self._view.df))  # a fixed df has no draws
        return Parameters(
            joined["beta"],
            joined["intercept"],
            joined["sigma"],
            df,
            joined.get("group_sd"),
            joined.get("group_effects"),
        )

    def _draw_parameters(self, rng: np.random.Generator, count: int) -> Parameters:
        """Choose `count` of the posterior draws, repeating some only if there are too few."""
        total = self.draws_["sigma"].size
        return self._parameters().take(rng.choice(total, count, replace=count > total))

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        """Return each term's sd and interval, whether it is selected, and its checks of mixing."""
        fit = self._view
        statistics = self._summarise_draws(level)
        statistics["sd"][fit.unbounded_terms] = np.nan

        columns = {name: statistics.pop(name) for name in ("sd", "lower", "upper")}
        if fit.has_inclusion_probabilities:
            selected = self.inclusion_probability_ > 0.5
        else:
            excludes_zero = (columns["lower"] > 0) | (columns["upper"] < 0)
            selected = excludes_zero[1:-1]
        columns["selected"] = selection_column(selected)
        columns |= statistics
        if fit.has_inclusion_probabilities:
            columns["inclusion"] = np.concatenate([[np.nan], self.inclusion_probability_, [np.nan]])
        return columns

    def _summarise_draws(self, level: float) -> dict[str, Floats]:
        """Return the sd, interval, R-hat and ESS of the intercept, each coefficient and σ."""
        beta = self.draws_["beta"]
        blocks = [self.draws_["intercept"][..., None]]
        for start in range(0, beta.shape[2], COEFFICIENTS_AT_ONCE):
            blocks.append(beta[..., start : start + COEFFICIENTS_AT_ONCE])
        blocks.append(self.draws_["sigma"][..., None])

        tables = [diagnostics.summarise(block, tail_probabilities(level)) for block in blocks]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    def _summarise_derived(
        self, derived: Derived, level: float, has_no_mean: Booleans
    ) -> dict[str, Any]:
        """Return the posterior mean, sd and interval of k functions of the parameters.

        One that `has_no_mean` gets its posterior median, and no sd.
        """
        draws = derived(self._parameters())
        by_quantity = np.ascontiguousarray(draws.T)
        lower, upper = np.quantile(by_quantity, tail_probabilities(level), axis=1)
        sd = np.where(has_no_mean, np.nan, draws.std(axis=0, ddof=1))
        return {
            "estimate": point_estimates(draws, has_no_mean),
            "sd": sd,
            "lower": lower,
            "upper": upper,
        }
