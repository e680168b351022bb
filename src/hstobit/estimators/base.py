"""What every estimator does to fit: it checks the data, and keeps what predictions will need.

*Bounds* are each row's lower and upper bound on its latent response, and are equal if it is
observed. *Limits* are the values at which a response is censored. To *review* a response is to turn
it into those, and to collect *cautions*: the texts of warnings about what looks mistaken. `_view`
says what a fit has. `fill_docstring` replaces each %(name)s by text from `docstrings.py`.
"""

import contextlib
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import validate_data

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.censoring.review import ReviewedResponse
from hstobit.censoring.wild import wild_value_warnings
from hstobit.core.arrays import Floats, check_design
from hstobit.core.threads import single_threaded
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.findings import DOUBT
from hstobit.estimators.checks.shrinkage import check_shrinkage
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.effects import find_dummy_groups
from hstobit.estimators.fitted import Fitted
from hstobit.estimators.response import response_array, review_response
from hstobit.estimators.rows import Rows, check_group_labels, check_weights, to_dense
from hstobit.estimators.view import design_digest
from hstobit.estimators.weights import are_survey_weights


class CensoredRegressor(Fitted):
    """A linear model for a latent response that is seen only within bounds.

    A subclass declares its `_kind`, and estimates its parameters in `_fit`.
    """

    @fill_docstring
    def fit(
        self,
        X: ArrayLike | None,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Fit the model to a censored response.

        It warns where the limits and the data disagree, and where a prior overrules the unshrunk
        fit. A fit that fails, or is interrupted, leaves any earlier fit as it was.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features), or None
            The predictors. None fits an intercept alone.
        y : array-like of shape (n_samples,) or (n_samples, 2)
            The response, censored at `left` and `right`; or each row's lower and upper bound,
            with ±inf for an open side. Bounds override a limit that is one number.
        sample_weight : array-like of shape (n_samples,) or None, default=None
            How many times each row counts. Weights that are not whole are taken as a survey's,
            which the samplers refuse. `Tobit` can be told which they are, by `weight_kind`.
        groups : array-like of shape (n_samples,) or None, default=None
            Labels of the rows that belong together, as one patient's visits do. A sampler gives
            each group an intercept, `Tobit` gives cluster-robust standard errors, and
            cross-validation keeps each group in one fold. A fixed penalty refuses them.

        Returns
        -------
        self : object
            The fitted estimator.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> model = Tobit(left=0).fit(X, y)

        Bounds say the same, and can also state an interval or a limit for each row.

        >>> lower = np.where(y == 0, -np.inf, y)
        >>> from_bounds = Tobit().fit(X, np.c_[lower, y])
        >>> np.allclose(from_bounds.coef_, model.coef_)
        True
        """
        with self._replacing_earlier_fit():
            X = self._read_design(X, y)
            values = response_array(y, type(self).__name__)
            X = check_design(X, len(values), self._view.names)
            if isinstance(
                y, ReviewedResponse
            ):  # the command line and the simulation study pass one that is reviewed already
                response = y
                cautions: list[str] = []
            else:
                response, cautions = review_response(values, self.left, self.right)
            rows = self._read_weights_and_groups(X, response.bounds, sample_weight, groups)
            check_bounds(rows.bounds)
            _warn_caller_of_fit(cautions)

            self._keep_limits(X, response)
            self.dummy_groups_ = find_dummy_groups(X, self._view.names)
            with single_threaded():
                self._fit(rows)
                _warn_caller_of_fit(self._find_overruled_effects(rows))

            if self._view.requested_df is None:  # t noise allows for outliers
                fitted_means = self._view.latent_mean(rows.X, rows.groups)
                sigmas = self._view.row_sigmas(rows.X)
                _warn_caller_of_fit(wild_value_warnings(rows.bounds, fitted_means, sigmas))
        return self

    @fill_docstring
    def check(
        self,
        X: ArrayLike | None,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Check whether the model suits the data that it was fitted to.

        The checks are `mixing`, `shrinkage`, `spread`, `curvature`, `shape`, `groups`, `influence`
        and `together`. docs/checks.md says what each asks, and how often it is right.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features), or None
            The rows that were fitted. A finding names a row by its label in a DataFrame's index,
            and otherwise by its position from 0.
        y : array-like of shape (n_samples,) or (n_samples, 2)
            The response that was fitted.
        groups : array-like of shape (n_samples,) or None, default=None
            The groups that `fit` was given. They are required if it was given any.
        sample_weight : array-like of shape (n_samples,) or None, default=None
            The weights that `fit` was given. They too are required if it was given any.

        Returns
        -------
        checks : DataFrame
            A row for each check, indexed by its name. The `verdict` is "ok", "doubt" or "not
            checked". `terms` is a tuple of the columns concerned. The `finding` of a doubt says
            what was seen, why it matters, and what to do.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> Tobit(left=0).fit(X, y).check(X, y).loc["curvature", "verdict"]
        'ok'

        A bend in the second column is found.

        >>> bent = np.maximum(latent + X[:, 1] ** 2 / 2, 0)
        >>> Tobit(left=0).fit(X, bent).check(X, bent).loc["curvature", "terms"]
        ('x1',)
        """
        from hstobit.estimators.checks.table import read_case, tabulate_checks

        return tabulate_checks(read_case(self._view, X, y, groups, sample_weight))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _fit(self, rows: Rows) -> None:
        """Set `coef_`, `intercept_`, `sigma_` and the model's other attributes, from valid rows."""
        raise NotImplementedError

    def _find_overruled_effects(self, rows: Rows) -> list[str]:
        """Return a caution if a sampler's prior overrules the unshrunk fit, and otherwise none."""
        if not self._view.is_sampler:
            return []
        shrinkage = check_shrinkage(Case(self._view, rows))
        return [shrinkage.finding] if shrinkage.verdict == DOUBT else []

    @contextlib.contextmanager
    def _replacing_earlier_fit(self) -> Iterator[None]:
        """Remove every fitted attribute, and restore them if the block fails or is interrupted."""
        earlier = dict(vars(self))
        try:
            for name in earlier:
                if name.endswith("_"):
                    delattr(self, name)
            yield
        except BaseException:
            self.__dict__ = earlier
            raise

    def _read_design(self, X: Any, y: Any) -> Floats:
        """Return X as a dense array, and set `n_features_in_` and any `feature_names_in_`.

        None, or a DataFrame with no columns, means an intercept alone. An array with no columns is
        refused, because scikit-learn's contract demands it.
        """
        if isinstance(X, np.ndarray) and X.shape[1:] == (0,):
            raise ValueError(
                f"Found array with 0 feature(s) (shape={X.shape}) while a minimum of 1 is "
                "required. For an intercept alone, give X=None."
            )
        if X is None or (isinstance(X, pd.DataFrame) and X.shape[1] == 0):
            n_rows = len(response_array(y, type(self).__name__))
            self.n_features_in_ = 0
            return np.empty((n_rows, 0))
        return validate_data(
            self, to_dense(X), dtype=np.float64, ensure_all_finite=False, ensure_min_samples=2
        )

    def _read_weights_and_groups(
        self, X: Floats, bounds: Bounds, sample_weight: Any, groups: Any
    ) -> Rows:
        """Return the rows of positive weight, with their groups numbered.

        This sets `has_weights_`, `has_survey_weights_` and any `groups_`.
        """
        weights = None if sample_weight is None else check_weights(sample_weight, len(X))
        self.has_weights_ = weights is not None and bool((weights != 1).any())
        self.has_survey_weights_ = are_survey_weights(weights, self._view.requested_weight_kind)
        labels = None if groups is None else check_group_labels(groups, len(X))
        rows = Rows(X, bounds, weights, labels)
        if weights is not None and not weights.all():
            rows = rows.take(np.flatnonzero(weights))
        if rows.groups is None:
            return rows
        self.groups_, numbers = np.unique(rows.groups, return_inverse=True)
        return rows._replace(groups=numbers)

    def _keep_limits(self, X: Floats, response: ReviewedResponse) -> None:
        """Set the attributes from which predictions learn the limits of their rows."""
        self.limits_ = response.limits
        self.limits_differ_ = response.limits_differ
        self.shares_limits_ = response.bounds.shares_limits() and not response.limits_differ
        if response.row_limits is not None:
            self.row_limits_ = response.row_limits
            self.design_digest_ = design_digest(X)


def _warn_caller_of_fit(cautions: Iterable[str]) -> None:
    for caution in cautions:
        warnings.warn(caution, UserWarning, stacklevel=3)
