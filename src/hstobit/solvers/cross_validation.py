"""Choosing the penalty by cross-validation.

Where the rows share their limits the loss is tobitnet's, the squared error of the clipped prediction. Elsewhere a
censored row has no recorded value to compare with, so the loss is the negative log-likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats, Integers
from hstobit.solvers.penalised import Path, PenalisedTobit, Penalty, Solution

Split = tuple[Integers, Integers]  # the training rows and the test rows


class CrossValidated(NamedTuple):
    solution: Solution
    alpha: float
    path: Path
    losses: Floats  # (alphas, folds); inf where a fold has no minimum


def stratified_folds(
    rng: Generator, bounds: Bounds, folds: int, groups: Integers | None = None
) -> list[Split]:
    """Random folds with equal shares of the censored rows. Each group, numbered from 0, stays together."""
    informative = bounds.informative_rows()
    if folds < 2:
        raise ValueError(f"Cross-validation needs at least 2 folds, not {folds}.")
    if informative < folds:
        raise ValueError(
            f"Only {informative} rows are uncensored, fewer than the {folds} folds. "
            "Use fewer folds, or the horseshoe, which needs none."
        )
    groups = np.arange(len(bounds.lower)) if groups is None else groups
    if (count := groups.max() + 1) < folds:
        raise ValueError(
            f"There are {count} groups, fewer than the {folds} folds. Use fewer folds."
        )
    order = rng.permutation(count)
    is_marked = bounds.left_censored if bounds.one_sided.all() else bounds.one_sided
    shares = np.bincount(groups, is_marked) / np.bincount(groups)
    fold = (np.argsort(order[np.argsort(shares[order], kind="stable")]) % folds)[groups]
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(folds)]


def cross_validate(
    X: Floats,
    bounds: Bounds,
    penalty: Penalty,
    splits: Sequence[Split],
    weights: Floats | None = None,
) -> CrossValidated:
    """Score the full data's path on every fold, and refit on all rows at the penalty of least loss."""
    full = PenalisedTobit(X, bounds, penalty, weights)
    path, limits, is_shared = full.path(), bounds.limits(), bounds.shares_limits()
    losses = np.full((len(path.alphas), len(splits)), np.inf)
    for k, (train, test) in enumerate(splits):
        trained, tested = (None, None) if weights is None else (weights[train], weights[test])
        fold = PenalisedTobit(X[train], bounds.take(train), penalty, trained).path(path.alphas)
        held_out, means = bounds.take(test), X[test] @ fold.coefs.T + fold.intercepts
        if is_shared:
            errors = (held_out.recorded() - held_out.clip(means.T, *limits)) ** 2
        else:
            errors = -Normal(means, fold.sigmas).log_likelihood(held_out).T
        losses[: len(fold.alphas), k] = np.average(errors, axis=1, weights=tested)
    if not np.isfinite(losses.mean(axis=1)).any():
        raise ValueError(
            "No penalty has a minimum in every fold. Use more folds, or the horseshoe."
        )
    alpha = float(path.alphas[losses.mean(axis=1).argmin()])
    return CrossValidated(full.fit(alpha), alpha, path, losses)
