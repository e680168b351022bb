"""Choosing the penalty of the Lasso or SCAD by cross-validation.

Where all rows have the same censoring limits, the loss is that of R's tobitnet: the squared error
of the prediction, clipped to the limits. Elsewhere a censored row has no recorded value to compare
with, so the loss is the negative log-likelihood.

`alpha` is the penalty's size, and a *path* is the fits at a decreasing sequence of alphas.
`Bounds` holds the `lower` and `upper` ends of the interval in which each row's latent (uncensored)
response lies. They are equal for an observed row, and an open end is infinite.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats, Integers
from hstobit.solvers.penalised import Path, PenalisedTobit, Penalty, Solution

Split = tuple[Integers, Integers]
"""The positions of one fold's training rows and test rows, as scikit-learn gives them."""


class CrossValidated(NamedTuple):
    """The fit at the chosen penalty, and what the choice rested on."""

    solution: Solution
    alpha: float
    path: Path  # on all the rows
    losses: Floats  # (alphas, folds): inf where a fold has no minimum


def stratified_folds(
    rng: Generator, bounds: Bounds, folds: int, groups: Integers | None = None
) -> list[Split]:
    """Split the rows at random into folds with equal shares of the censored rows.

    `groups` numbers each row's group from 0, and a group stays together in one fold. The groups are
    ranked by their share of censored rows, with ties in random order, and dealt out in turn.
    """
    if groups is None:
        groups = np.arange(len(bounds.lower))
    _check_enough_rows(bounds, folds)
    n_groups = groups.max() + 1
    if n_groups < folds:
        raise ValueError(
            f"There are {n_groups} groups, fewer than the {folds} folds. Use fewer folds."
        )

    # If every row is one-sided, as in current-status data, it is the two sides that are balanced.
    is_censored = bounds.left_censored if bounds.one_sided.all() else bounds.one_sided
    censored_share = np.bincount(groups, is_censored) / np.bincount(groups)
    shuffled_groups = rng.permutation(n_groups)
    ranked_groups = shuffled_groups[np.argsort(censored_share[shuffled_groups], kind="stable")]
    rank_of_group = np.argsort(ranked_groups)
    fold_of_row = rank_of_group[groups] % folds
    return [
        (np.flatnonzero(fold_of_row != fold), np.flatnonzero(fold_of_row == fold))
        for fold in range(folds)
    ]


def _check_enough_rows(bounds: Bounds, folds: int) -> None:
    """Raise a ValueError unless there are two folds or more, and an uncensored row for each."""
    if folds < 2:
        raise ValueError(f"Cross-validation needs at least 2 folds, not {folds}.")
    informative_rows = bounds.informative_rows()
    if informative_rows < folds:
        raise ValueError(
            f"Only {informative_rows} rows are uncensored, fewer than the {folds} folds. "
            "Use fewer folds, or the horseshoe, which needs none."
        )


def cross_validate(
    X: Floats,
    bounds: Bounds,
    penalty: Penalty,
    splits: Sequence[Split],
    weights: Floats | None = None,
) -> CrossValidated:
    """Return the fit to all the rows at the penalty whose mean loss over the folds is least.

    Every fold is fitted at the penalties of the full data's path.
    """
    full_data = PenalisedTobit(X, bounds, penalty, weights)
    path = full_data.path()
    shared_limits = bounds.limits() if bounds.shares_limits() else None

    losses = np.full((len(path.alphas), len(splits)), np.inf)
    for fold, (train, test) in enumerate(splits):
        train_weights = None if weights is None else weights[train]
        test_weights = None if weights is None else weights[test]
        training_data = PenalisedTobit(X[train], bounds.take(train), penalty, train_weights)
        fold_path = training_data.path(path.alphas)
        row_losses = _row_losses(fold_path, X[test], bounds.take(test), shared_limits)
        n_fitted = len(fold_path.alphas)  # the fold's path may end early
        losses[:n_fitted, fold] = np.average(row_losses, axis=1, weights=test_weights)

    mean_losses = losses.mean(axis=1)
    if not np.isfinite(mean_losses).any():
        raise ValueError(
            "No penalty has a minimum in every fold. Use more folds, or the horseshoe."
        )
    alpha = float(path.alphas[mean_losses.argmin()])
    return CrossValidated(full_data.fit(alpha), alpha, path, losses)


def _row_losses(
    path: Path, X: Floats, bounds: Bounds, shared_limits: tuple[float, float] | None
) -> Floats:
    """Return the loss of each of the path's fits in each held-out row, with shape (alphas, rows).

    It is the squared error if the data have `shared_limits`, and else the negative log-likelihood.
    """
    means = X @ path.coefs.T + path.intercepts  # (rows, alphas)
    if shared_limits is None:
        return -Normal(means, path.sigmas).log_likelihood(bounds).T
    return (bounds.recorded() - bounds.clip(means.T, *shared_limits)) ** 2
