"""What every estimator does to fit: it checks the data, and keeps what predictions will need."""

import numbers
import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import validate_data

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.censoring.review import Censored
from hstobit.censoring.wild import wild_values
from hstobit.core.arrays import Booleans, Floats, check_design
from hstobit.core.threads import single_threaded
from hstobit.errors import suggestion
from hstobit.estimators import effects
from hstobit.estimators.fitted import Fitted, design_digest
from hstobit.estimators.response import as_array, reviewed
from hstobit.estimators.rows import Rows, checked_labels, checked_weights, dense

Columns = Sequence[int | str] | None


class CensoredRegressor(Fitted):
    """A linear model for a latent response that is seen only within bounds."""

    def fit(
        self,
        X: ArrayLike | None,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Fit to X (n, p), or None for an intercept alone.

        y is a vector censored at `left` and `right`, or (n, 2) bounds, which override a limit that is one number.
        A row counts `sample_weight` times. `groups` labels the rows that belong together, as one patient's visits do.
        """
        before = dict(vars(self))
        try:
            for name in [name for name in before if name.endswith("_")]:
                delattr(self, name)
            if _has_no_columns(X):
                X, self.n_features_in_ = np.empty((len(as_array(y, type(self).__name__)), 0)), 0
            else:
                X = validate_data(
                    self, dense(X), dtype=np.float64, ensure_all_finite=False, ensure_min_samples=2
                )
            values = as_array(y, type(self).__name__)
            X = check_design(X, len(values), self._names)
            response, cautions = (
                (y, []) if isinstance(y, Censored) else reviewed(values, self.left, self.right)
            )
            rows = self._rows(X, response.bounds, sample_weight, groups)
            check_bounds(rows.bounds)
            for caution in cautions:
                warnings.warn(caution, UserWarning, stacklevel=2)
            self._keep_limits(X, response)
            self.dummy_groups_ = effects.dummy_groups(X, self._names)
            with single_threaded():
                self._fit(rows)
            if getattr(self, "df", None) is None:
                for caution in wild_values(
                    rows.bounds, self._centre(rows.X, rows.groups), self.sigma_
                ):
                    warnings.warn(caution, UserWarning, stacklevel=2)
        except BaseException:  # a failed or interrupted fit leaves the earlier one whole
            self.__dict__ = before
            raise
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _rows(self, X: Floats, bounds: Bounds, sample_weight: Any, groups: Any) -> Rows:
        """Without those whose weight is 0."""
        weights = None if sample_weight is None else checked_weights(sample_weight, len(X))
        rows = Rows(X, bounds, weights, None if groups is None else checked_labels(groups, len(X)))
        if weights is not None and not weights.all():
            rows = rows.take(np.flatnonzero(weights))
        if rows.groups is None:
            return rows
        self.groups_, numbers = np.unique(rows.groups, return_inverse=True)
        return rows._replace(groups=numbers)

    def _fit(self, rows: Rows) -> None:
        raise NotImplementedError

    def _keep_limits(self, X: Floats, response: Censored) -> None:
        self.limits_, self.limits_differ_ = response.limits, response.limits_differ
        self.shares_limits_ = response.bounds.shares_limits() and not response.limits_differ
        if response.row_limits is not None:
            self.row_limits_, self.design_digest_ = response.row_limits, design_digest(X)

    def _column_mask(self, columns: Columns) -> Booleans:
        """For `unshrunk`, which takes names or positions."""
        mask, names = np.zeros(self.n_features_in_, bool), self._names
        for column in (
            [columns] if isinstance(columns, str | int) else [] if columns is None else columns
        ):
            is_position = isinstance(column, numbers.Integral) and not isinstance(column, bool)
            if not (0 <= int(column) < len(names) if is_position else column in names):
                raise ValueError(
                    f"unshrunk holds {column!r}, which is no column's name or position. {suggestion(column, names)}"
                )
            mask[int(column) if is_position else names.index(str(column))] = True
        return mask


def _has_no_columns(X: Any) -> bool:
    """A bare array with no columns is left to scikit-learn, whose contract is to refuse it."""
    if isinstance(X, np.ndarray) and X.shape[1:] == (0,):
        raise ValueError(
            f"Found array with 0 feature(s) (shape={X.shape}) while a minimum of 1 is required. "
            "For an intercept alone, give X=None."
        )
    return X is None or (isinstance(X, pd.DataFrame) and X.shape[1] == 0)


def selection_column(selected: Booleans) -> Any:
    """The summary's column: empty for the intercept and σ, which are not up for selection."""
    return pd.array([None, *selected, None], dtype="boolean")
