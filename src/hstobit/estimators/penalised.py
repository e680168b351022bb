"""Lasso-Tobit and SCAD-Tobit, at a given penalty or a cross-validated one.

Columns are standardised for the penalty, and the estimates are in the user's units.

Each public class combines a penalty (the Lasso's or SCAD's) with a way to set its weight (given or
cross-validated). `CensoredRegressor.fit` checks the data, and then calls `_fit`. The `unshrunk`
columns have no penalty. `fill_docstring` replaces each %(name)s by text from `docstrings.py`.
"""

import numbers
from typing import Any

import numpy as np
from sklearn.model_selection import check_cv

from hstobit.censoring.bounds import Limit
from hstobit.core.arrays import Floats, are_counts
from hstobit.errors import most_cells
from hstobit.estimators.arguments import Columns, check_count, seed_sequence, unshrunk_mask
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.fitted import selection_column
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import Kind
from hstobit.solvers.cross_validation import Split, cross_validate, stratified_folds
from hstobit.solvers.penalised import PenalisedTobit, Penalty


class _Penalised(CensoredRegressor):
    """An estimator with a penalty, which is the Lasso's unless `_penalty` is overridden."""

    unshrunk: Columns

    def _penalty(self) -> Penalty:
        """Return the form of the penalty and the columns that it spares, but not its weight."""
        return Penalty(unshrunk=unshrunk_mask(self.unshrunk, self._view.names))

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        """Return the summary table's column that says which coefficients are not 0."""
        return {"selected": selection_column(self.coef_ != 0)}


class _Scad(_Penalised):
    """An estimator with SCAD's penalty."""

    a: float  # the penalty is flat beyond a·alpha
    steps: int  # the number of weighted Lasso fits

    def _penalty(self) -> Penalty:
        lasso = super()._penalty()
        return lasso._replace(kind="scad", a=self.a, steps=check_count("steps", self.steps, 1))


class _AtOnePenalty(_Penalised):
    """An estimator that is given the weight of its penalty, `alpha`."""

    _kind = Kind.FIXED_PENALTY
    alpha: float

    def _fit(self, rows: Rows) -> None:
        """Minimise the penalised loss at `alpha`."""
        if rows.groups is not None:
            raise ValueError(
                "At a given penalty, groups would have no effect: they only keep rows together in "
                "cross-validation. Leave out groups (--group), or let cross-validation choose the "
                "penalty."
            )
        problem = PenalisedTobit(rows.X, rows.bounds, self._penalty(), rows.weights)
        self.coef_, self.intercept_, self.sigma_ = problem.fit(float(self.alpha))
        self.alpha_max_ = problem.alpha_max


class _CrossValidated(_Penalised):
    """An estimator that chooses the weight of its penalty by cross-validation."""

    _kind = Kind.CROSS_VALIDATED
    cv: Any
    random_state: Any

    def _fit(self, rows: Rows) -> None:
        """Fit a path of penalties, and keep the fit whose cross-validated loss is least."""
        if isinstance(self.cv, numbers.Number):
            if _can_repeat(rows):  # so that the folds are those of the repeated rows too
                rows = rows.repeat_by_weight()
            rng = np.random.default_rng(seed_sequence(self.random_state))
            splits = stratified_folds(rng, rows.bounds, check_count("cv", self.cv, 2), rows.groups)
        else:
            splits = _read_splits(self.cv, rows)

        best = cross_validate(rows.X, rows.bounds, self._penalty(), splits, rows.weights)
        self.alpha_ = best.alpha
        self.cv_losses_ = best.losses
        self.coef_, self.intercept_, self.sigma_ = best.solution
        self.alphas_ = best.path.alphas
        self.coef_path_ = best.path.coefs


def _can_repeat(rows: Rows) -> bool:
    """Return whether the rows have whole weights, and would fit in memory if repeated by them."""
    if rows.weights is None or not are_counts(rows.weights):
        return False
    return rows.count_repeated_cells() <= most_cells()


def _read_splits(cv: Any, rows: Rows) -> list[Split]:
    """Return the (train, test) rows of a user's splitter or list, which must keep groups whole.

    A splitter's `y` says whether each row is left- or right-censored, so that a stratified one
    balances the censoring.
    """
    splitter = check_cv(cv)
    is_list = not hasattr(cv, "split")
    if is_list and rows.places is not None:
        # The list numbers the rows as they were given, before those of weight 0 were dropped.
        splits = []
        for train, test in splitter.split():
            is_trained = np.isin(rows.places, train)
            is_tested = np.isin(rows.places, test)
            splits.append((np.flatnonzero(is_trained), np.flatnonzero(is_tested)))
    elif rows.groups is None:
        splits = list(splitter.split(rows.X, rows.bounds.one_sided))
    else:
        splits = list(splitter.split(rows.X, rows.bounds.one_sided, groups=rows.groups))

    if rows.groups is not None:
        for train, test in splits:
            if np.isin(rows.groups[test], rows.groups[train]).any():
                raise ValueError(
                    "cv puts rows of one group on both sides of a split. Give a number of folds, "
                    "or GroupKFold."
                )
    return splits


@fill_docstring
class LassoTobit(_AtOnePenalty):
    """Tobit regression with a Lasso penalty of a given weight.

    It minimises the mean negative log-likelihood plus alpha·‖β/σ‖₁, on standardised columns.

    Parameters
    ----------
    %(alpha)s
    %(left)s
    %(right)s
    %(unshrunk)s

    Attributes
    ----------
    %(estimates_)s
    %(alpha_max_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import LassoTobit
    %(example_data)s
    >>> LassoTobit(alpha=0.2, left=0).fit(X, y).coef_ != 0
    array([ True, False, False])
    """

    def __init__(
        self,
        alpha: float = 0.05,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        unshrunk: Columns = None,
    ) -> None:
        self.alpha = alpha
        self.left = left
        self.right = right
        self.unshrunk = unshrunk


@fill_docstring
class LassoTobitCV(_CrossValidated):
    """LassoTobit at the penalty with the least cross-validated loss.

    Where the rows share their limits, the loss is the squared error of the prediction clipped to
    them. Otherwise it is half the deviance.

    Parameters
    ----------
    %(cv)s
    %(left)s
    %(right)s
    %(random_state_of_folds)s
    %(unshrunk)s

    Attributes
    ----------
    %(estimates_)s
    %(of_cross_validation_)s
    %(groups_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import LassoTobitCV
    %(example_data)s
    >>> model = LassoTobitCV(left=0, random_state=0).fit(X, y)
    >>> [round(coefficient) for coefficient in model.coef_]
    [2, 0, 0]
    >>> model.alpha_ in model.alphas_
    True
    """

    def __init__(
        self,
        cv: Any = 5,
        left: Limit = UNSTATED,
        right: Limit = None,
        random_state: Any = None,
        *,
        unshrunk: Columns = None,
    ) -> None:
        self.cv = cv
        self.left = left
        self.right = right
        self.random_state = random_state
        self.unshrunk = unshrunk


@fill_docstring
class ScadTobit(_Scad, _AtOnePenalty):
    """Tobit regression with a SCAD penalty of a given weight.

    SCAD is the Lasso near 0, but it levels off, and so shrinks large coefficients less. It is
    fitted by a series of weighted Lasso fits, of which the first is LassoTobit.

    Parameters
    ----------
    %(alpha)s
    %(left)s
    %(right)s
    %(a)s
    %(steps)s
    %(unshrunk)s

    Attributes
    ----------
    %(estimates_)s
    %(alpha_max_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import ScadTobit
    %(example_data)s
    >>> ScadTobit(alpha=0.2, left=0).fit(X, y).coef_.round(1)
    array([1.9, 0. , 0. ])
    """

    def __init__(
        self,
        alpha: float = 0.1,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        a: float = 3.0,
        steps: int = 3,
        unshrunk: Columns = None,
    ) -> None:
        self.alpha = alpha
        self.left = left
        self.right = right
        self.a = a
        self.steps = steps
        self.unshrunk = unshrunk


@fill_docstring
class ScadTobitCV(_Scad, _CrossValidated):
    """ScadTobit at the penalty with the least cross-validated loss, which is LassoTobitCV's loss.

    Parameters
    ----------
    %(cv)s
    %(left)s
    %(right)s
    %(random_state_of_folds)s
    %(a)s
    %(steps)s
    %(unshrunk)s

    Attributes
    ----------
    %(estimates_)s
    %(of_cross_validation_)s
    %(groups_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import ScadTobitCV
    %(example_data)s
    >>> model = ScadTobitCV(left=0, random_state=0).fit(X, y)
    >>> [round(coefficient) for coefficient in model.coef_]
    [2, 0, 0]
    """

    def __init__(
        self,
        cv: Any = 5,
        left: Limit = UNSTATED,
        right: Limit = None,
        random_state: Any = None,
        *,
        a: float = 3.0,
        steps: int = 3,
        unshrunk: Columns = None,
    ) -> None:
        self.cv = cv
        self.left = left
        self.right = right
        self.random_state = random_state
        self.a = a
        self.steps = steps
        self.unshrunk = unshrunk
