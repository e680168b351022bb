"""Lasso-Tobit and SCAD-Tobit, at a given penalty or a cross-validated one.

All four take `left` and `right` (None, a number, or one limit for each row) and `unshrunk` (names or positions of
columns to leave unpenalised). Columns are standardised for the penalty; `coef_`, `intercept_` and `sigma_` are in
the user's units.
"""

import numbers
from typing import Any

import numpy as np
from sklearn.model_selection import check_cv

from hstobit.censoring.bounds import Limit
from hstobit.core.arrays import Floats, are_counts
from hstobit.errors import most_cells
from hstobit.estimators.arguments import check_count, seed_sequence
from hstobit.estimators.base import CensoredRegressor, Columns, selection_column
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.rows import Rows
from hstobit.solvers.cross_validation import Split, cross_validate, stratified_folds
from hstobit.solvers.penalised import PenalisedTobit, Penalty


class _Penalised(CensoredRegressor):
    unshrunk: Columns

    def _penalty(self) -> Penalty:
        return Penalty(unshrunk=self._column_mask(self.unshrunk))

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        return {"selected": selection_column(self.coef_ != 0)}


class _Scad(_Penalised):
    a: float
    steps: int

    def _penalty(self) -> Penalty:
        return (
            super()
            ._penalty()
            ._replace(kind="scad", a=self.a, steps=check_count("steps", self.steps, 1))
        )


class _AtOnePenalty(_Penalised):
    alpha: float

    def _fit(self, rows: Rows) -> None:
        if rows.groups is not None:
            raise ValueError(
                "At a given penalty, groups would have no effect: they only keep rows together in cross-validation. "
                "Leave out groups (--group), or let cross-validation choose the penalty."
            )
        problem = PenalisedTobit(rows.X, rows.bounds, self._penalty(), rows.weights)
        self.coef_, self.intercept_, self.sigma_ = problem.fit(float(self.alpha))
        self.alpha_max_ = problem.alpha_max


class _CrossValidated(_Penalised):
    cv: Any
    random_state: Any

    def _fit(self, rows: Rows) -> None:
        if isinstance(self.cv, numbers.Number):
            if (
                rows.weights is not None
                and are_counts(rows.weights)
                and rows.repeated_cells() <= most_cells()
            ):
                rows = rows.repeated()  # so that the folds are those of the repeated rows too
            rng = np.random.default_rng(seed_sequence(self.random_state))
            splits = stratified_folds(rng, rows.bounds, check_count("cv", self.cv, 2), rows.groups)
        else:
            splits = self._given_splits(rows)
        best = cross_validate(rows.X, rows.bounds, self._penalty(), splits, rows.weights)
        solution, self.alpha_, path, self.cv_losses_ = best
        self.coef_, self.intercept_, self.sigma_ = solution
        self.alphas_, self.coef_path_ = path.alphas, path.coefs

    def _given_splits(self, rows: Rows) -> list[Split]:
        splitter, labels = check_cv(self.cv), {} if rows.groups is None else {"groups": rows.groups}
        if rows.places is None or hasattr(self.cv, "split"):
            splits = list(splitter.split(rows.X, rows.bounds.one_sided, **labels))
        else:  # a list that numbers the rows as they were given, with those of weight 0
            splits = [
                tuple(np.flatnonzero(np.isin(rows.places, part)) for part in split)
                for split in splitter.split()
            ]
        if labels and any(
            np.isin(labels["groups"][test], labels["groups"][train]).any() for train, test in splits
        ):
            raise ValueError(
                "cv puts rows of one group on both sides of a split. Give a number of folds, or GroupKFold."
            )
        return splits


class LassoTobit(_AtOnePenalty):
    """Minimises the mean negative log-likelihood plus alpha·‖β/σ‖₁, on standardised columns.

    `alpha` is tobitnet's lambda1. After a fit, `alpha_max_` is the least penalty that selects nothing.
    """

    def __init__(
        self,
        alpha: float = 0.05,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        unshrunk: Columns = None,
    ) -> None:
        self.alpha, self.left, self.right, self.unshrunk = alpha, left, right, unshrunk


class LassoTobitCV(_CrossValidated):
    """LassoTobit at the penalty with the least cross-validated loss.

    That is the squared error of the clipped prediction where the rows share their limits, and else the deviance / 2.

    `cv` is a number of folds, stratified by censoring, or a scikit-learn splitter. After a fit, `alpha_` is the
    chosen penalty, and `alphas_` (k,), `coef_path_` (k, p) and `cv_losses_` (k, folds) describe the path.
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
        self.cv, self.left, self.right, self.random_state, self.unshrunk = (
            cv,
            left,
            right,
            random_state,
            unshrunk,
        )


class ScadTobit(_Scad, _AtOnePenalty):
    """The SCAD penalty with concavity `a`, by `steps` weighted Lasso fits, of which the first is LassoTobit."""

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
        self.alpha, self.left, self.right = alpha, left, right
        self.a, self.steps, self.unshrunk = a, steps, unshrunk


class ScadTobitCV(_Scad, _CrossValidated):
    """ScadTobit with its penalty chosen as LassoTobitCV chooses it, and with the same attributes."""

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
        self.cv, self.left, self.right, self.random_state = cv, left, right, random_state
        self.a, self.steps, self.unshrunk = a, steps, unshrunk
