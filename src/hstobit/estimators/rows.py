"""Hold the rows that an estimator fits, and check a user's weights and group labels.

*Bounds* are each row's lower and upper bound on its latent response, and are equal if it is
observed. A *group* is a set of rows that belong together, such as one patient's visits. A *cell* is
one entry of a table, and their number is capped to protect memory.
"""

import inspect
import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hstobit.censoring.bounds import Bounds, refuse_rows
from hstobit.censoring.parameters import NEW_GROUP
from hstobit.core.arrays import Floats, Integers, are_counts
from hstobit.errors import InputError, cell_limit_error, list_names, most_cells
from hstobit.estimators.weights import describe_doubtful_counts

MOST_SORTED_CELLS = 2_000_000  # a larger X is not worth the copy that sorting makes
BYTES_PER_CELL = 30  # roughly what a fit needs for each cell of X
NUMERIC_LABELS = ("integer", "floating", "mixed-integer-float")  # as pandas infers types
FOR_SURVEY_WEIGHTS = (
    "For survey weights, use Tobit(weight_kind='survey') (--model mle --weight-kind survey)."
)


class Rows(NamedTuple):
    """A design and its response, with any weights and groups."""

    X: Floats
    bounds: Bounds
    weights: Floats | None = None  # positive
    groups: Integers | None = None  # numbered from 0
    places: Integers | None = None  # where each stood among the rows from which these were taken

    def take(self, places: Integers) -> "Rows":
        """Return the rows at those places, in that order."""
        weights = None if self.weights is None else self.weights[places]
        groups = None if self.groups is None else self.groups[places]
        return Rows(self.X[places], self.bounds.take(places), weights, groups, places)

    def count_repeated_cells(self) -> int:
        """Return the number of cells, in X and the response, that `repeat_by_weight` would make."""
        n_rows = len(self.X) if self.weights is None else int(self.weights.sum())
        return n_rows * (self.X.shape[1] + 1)

    def repeat_by_weight(self) -> "Rows":
        """Return unweighted rows, in which each of these occurs as many times as its weight.

        It warns if the weights do not look like counts of separate observations.
        """
        if self.weights is None:
            return self
        if not are_counts(self.weights):
            raise ValueError(
                "A sampler's weights must be whole numbers, which say how often each row occurred. "
                "For survey weights, use Tobit (--model mle), which then gives robust standard "
                "errors, or the Lasso."
            )
        try:
            _check_size(
                "The table that repeats each row as often as its weight",
                self.count_repeated_cells(),
            )
        except InputError as error:
            raise InputError(f"{error} {FOR_SURVEY_WEIGHTS}") from None
        doubt = describe_doubtful_counts(self.X, self.bounds, self.weights)
        if doubt:
            _warn_user(f"{doubt} {FOR_SURVEY_WEIGHTS}")

        observed_counts = self.weights[self.bounds.observed]
        can_fit_exactly = len(observed_counts) <= self.X.shape[1] + 1
        has_repeats = observed_counts.sum() > len(observed_counts)
        if can_fit_exactly and has_repeats:
            _warn_user(
                "The columns can fit every distinct uncensored row, and a row's repeats show no "
                "noise, so these weights may drive σ to 0. Use them only if they really count "
                "separate observations."
            )
        places = np.repeat(np.arange(len(self.X)), self.weights.astype(int))
        return self.take(places)._replace(weights=None)

    def sort_canonically(self) -> "Rows":
        """Return the rows sorted, so that a seed gives one fit however they were listed.

        They are sorted by group, then by their bounds, and then by a fixed random projection of X,
        which stands for all of its columns. A large X is left as it is.
        """
        if self.X.size > MOST_SORTED_CELLS:
            return self
        projection = self.X @ np.random.default_rng(0).standard_normal(self.X.shape[1])
        keys: list[Any] = [projection, self.bounds.lower, self.bounds.upper]
        if self.groups is not None:
            keys.append(self.groups)
        return self.take(np.lexsort(keys))


def to_dense(X: Any) -> Any:
    """Return a sparse matrix or DataFrame in full, and any other X as it is.

    Nothing is lost by this, since centring the columns would fill them in anyway.
    """
    is_sparse_frame = isinstance(X, pd.DataFrame) and any(
        isinstance(dtype, pd.SparseDtype) for dtype in X.dtypes
    )
    if not is_sparse_frame and not sparse.issparse(X):
        return X
    shape = " × ".join(f"{size:,}" for size in X.shape)
    _check_size(f"This {shape} sparse matrix", math.prod(X.shape))
    if is_sparse_frame:
        return pd.DataFrame(X.to_numpy(float), X.index, X.columns)
    return X.toarray()


def _check_size(description: str, cells: int) -> None:
    """Refuse to make a table with more cells than the environment allows."""
    limit = most_cells()
    if cells > limit:
        what = f"{description}, with {cells:,} cells in full,"
        raise cell_limit_error(what, f"{limit:,}", BYTES_PER_CELL)


def check_weights(sample_weight: Any, n_rows: int) -> Floats:
    """Return a weight for each row: finite, not negative, and not all 0. None gives each row 1."""
    if sample_weight is None:
        sample_weight = 1
    try:
        weights = np.array(sample_weight, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"sample_weight must be numbers, one for each row: {error}.") from None
    if weights.shape not in ((), (n_rows,)):
        raise ValueError(
            f"sample_weight has shape {weights.shape}, but there are {n_rows} rows; "
            "give one weight for each."
        )
    weights = np.full(n_rows, weights)
    refuse_rows(
        ~np.isfinite(weights),
        "A weight is NaN or infinite",
        "give it a number, or 0 to leave the row out",
    )
    refuse_rows(weights < 0, "A weight is negative", "a weight says how many times its row counts")
    if not weights.any():
        raise ValueError(
            "Every weight is zero, so there is nothing to fit; "
            "give some rows a positive sample_weight."
        )
    return weights


def check_group_labels(groups: Any, n_rows: int) -> Any:
    """Return an array of each row's label: numbers if all labels are such, and otherwise text."""
    labels = np.asarray(groups, dtype=object)
    if labels.shape == (n_rows, 1):
        labels = labels[:, 0]
    if labels.shape != (n_rows,):
        raise ValueError(
            f"groups has shape {labels.shape}, but there are {n_rows} rows; "
            "give one label for each."
        )
    texts = np.array(_labels_as_text(labels), dtype=object)
    is_blank = np.array([not text.strip() for text in texts])
    refuse_rows(
        pd.isna(labels) | is_blank, "A group is missing", "give it a label, or drop the row"
    )
    if pd.api.types.infer_dtype(labels) in NUMERIC_LABELS:
        return np.array(labels.tolist())
    return texts


def group_numbers(fitted_labels: Any, groups: Any, n_rows: int) -> Integers:
    """Return each row's place among the fitted labels, or NEW_GROUP, with a warning, if none."""
    texts = np.array(_labels_as_text(check_group_labels(groups, n_rows)))
    numbers = pd.Index(_labels_as_text(fitted_labels)).get_indexer(texts)
    is_new = numbers < 0
    if is_new.any():
        new_labels = dict.fromkeys(texts[is_new].tolist())  # each once, in their order
        _warn_user(
            f"{is_new.sum()} of {n_rows} rows are in groups that the fit has not seen: "
            f"{list_names(new_labels, 5)}. They are predicted as new groups, whose effect is "
            "unknown. Check the labels if that is not meant."
        )
    return np.where(is_new, NEW_GROUP, numbers)


def is_any_group_fitted(fitted_labels: Any, groups: Any, n_rows: int) -> bool:
    """Return whether any row's label is among the fitted labels."""
    texts = _labels_as_text(check_group_labels(groups, n_rows))
    return not set(texts).isdisjoint(_labels_as_text(fitted_labels))


def _warn_user(caution: str) -> None:
    """Issue a warning that points at the nearest caller outside hstobit, however deep this lies."""
    stacklevel = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("hstobit."):
        frame = frame.f_back
        stacklevel += 1
    warnings.warn(caution, UserWarning, stacklevel=stacklevel)


def _labels_as_text(labels: Any) -> list[str]:
    """Return an array of labels as text, in such a way that 7, 7.0 and "7" are one group."""
    texts = []
    for label in labels.tolist():
        if isinstance(label, float) and label.is_integer():
            label = int(label)
        texts.append(str(label))
    return texts
