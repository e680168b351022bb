"""The rows that are fitted, with their weights and their groups."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hstobit.censoring.bounds import Bounds, refuse_rows
from hstobit.censoring.parameters import NEW
from hstobit.core.arrays import Floats, Integers, are_counts
from hstobit.errors import listing, most_cells, over_the_limit

SORTED_CELLS = 2_000_000


class Rows(NamedTuple):
    X: Floats
    bounds: Bounds
    weights: Floats | None = None  # positive
    groups: Integers | None = None  # from 0
    places: Integers | None = None  # where each stood among the rows from which these were taken

    def take(self, rows: Integers) -> "Rows":
        weights, groups = (
            None if values is None else values[rows] for values in (self.weights, self.groups)
        )
        return Rows(self.X[rows], self.bounds.take(rows), weights, groups, rows)  # type: ignore[arg-type]

    def repeated_cells(self) -> int:
        return int(len(self.X) if self.weights is None else self.weights.sum()) * (
            self.X.shape[1] + 1
        )

    def repeated(self) -> "Rows":
        """With no weights, and each row as many times as its weight."""
        if self.weights is None:
            return self
        if not are_counts(self.weights):
            raise ValueError(
                "A sampler's weights must be whole numbers, which say how often each row occurred. For survey weights, "
                "use Tobit (--model mle), which then gives robust standard errors, or the Lasso."
            )
        counts = self.weights[self.bounds.observed]
        if len(counts) <= self.X.shape[1] + 1 and counts.sum() > len(counts):
            warnings.warn(
                "The columns can fit every distinct uncensored row, and a row's repeats show no noise, so these "
                "weights may drive σ to 0. Use them only if they really count separate observations.",
                stacklevel=4,
            )
        _check_cells(
            "The table that repeats each row as often as its weight", self.repeated_cells()
        )
        return self.take(np.repeat(np.arange(len(self.X)), self.weights.astype(int)))._replace(
            weights=None
        )

    def in_order(self) -> "Rows":
        """Sorted, so that a seed gives one fit however the rows were listed. A large X is not worth the copy."""
        if self.X.size > SORTED_CELLS:
            return self
        projection = self.X @ np.random.default_rng(0).standard_normal(self.X.shape[1])
        return self.take(
            np.lexsort([projection, *self.bounds, *([] if self.groups is None else [self.groups])])
        )


def dense(X: Any) -> Any:
    """A sparse matrix in full. Centring would fill it in anyway."""
    is_frame = isinstance(X, pd.DataFrame) and any(
        isinstance(kind, pd.SparseDtype) for kind in X.dtypes
    )
    if not is_frame and not sparse.issparse(X):
        return X
    _check_cells(
        f"This {' × '.join(f'{size:,}' for size in X.shape)} sparse matrix", math.prod(X.shape)
    )
    return pd.DataFrame(X.to_numpy(float), X.index, X.columns) if is_frame else X.toarray()


def _check_cells(what: str, cells: int) -> None:
    if cells > (limit := most_cells()):
        raise over_the_limit(f"{what}, with {cells:,} cells in full,", f"{limit:,}", 30)


def checked_weights(sample_weight: Any, n: int) -> Floats:
    try:
        weights = np.array(sample_weight, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"sample_weight must be numbers, one for each row: {error}.") from None
    if weights.shape not in ((), (n,)):
        raise ValueError(
            f"sample_weight has shape {weights.shape}, but there are {n} rows; give one weight for each."
        )
    weights = np.full(n, weights)
    refuse_rows(
        ~np.isfinite(weights),
        "A weight is NaN or infinite",
        "give it a number, or 0 to leave the row out",
    )
    refuse_rows(weights < 0, "A weight is negative", "a weight says how many times its row counts")
    if not weights.any():
        raise ValueError(
            "Every weight is zero, so there is nothing to fit; give some rows a positive sample_weight."
        )
    return weights


def checked_labels(groups: Any, n: int) -> Any:
    """As numbers if they all are, and otherwise as text."""
    labels = np.asarray(groups, dtype=object)
    labels = labels[:, 0] if labels.shape == (n, 1) else labels
    if labels.shape != (n,):
        raise ValueError(
            f"groups has shape {labels.shape}, but there are {n} rows; give one label for each."
        )
    texts = np.array(_texts(labels), dtype=object)
    is_blank = np.array([not text.strip() for text in texts])
    refuse_rows(
        pd.isna(labels) | is_blank, "A group is missing", "give it a label, or drop the row"
    )
    if pd.api.types.infer_dtype(labels) in ("integer", "floating", "mixed-integer-float"):
        return np.array(labels.tolist())
    return texts


def group_numbers(known: Any, groups: Any, n: int) -> Integers:
    """Each row's place among the fit's groups, or NEW."""
    texts = np.array(_texts(checked_labels(groups, n)))
    numbers = pd.Index(_texts(known)).get_indexer(texts)
    if (is_new := numbers < 0).any():
        warnings.warn(
            f"{is_new.sum()} of {n} rows are in groups that the fit has not seen: "
            f"{listing(dict.fromkeys(texts[is_new].tolist()), 5)}. They are predicted as new groups, whose effect is "
            "unknown. Check the labels if that is not meant.",
            stacklevel=4,
        )
    return np.where(is_new, NEW, numbers)


def _texts(labels: Any) -> list[str]:
    """7, 7.0 and "7" are one group."""
    return [
        str(int(own) if isinstance(own, float) and own.is_integer() else own)
        for own in labels.tolist()
    ]
