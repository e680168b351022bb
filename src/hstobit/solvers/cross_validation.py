"""Choosing the penalty by cross-validated squared error of the clipped prediction."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.arrays import Floats, Integers
from hstobit.censoring.bounds import Bounds
from hstobit.solvers.penalised import Path, PenalisedTobit, Penalty, Solution

Split = tuple[Integers, Integers]  # the training rows and the test rows


class CrossValidated(NamedTuple):
    solution: Solution
    alpha: float
    path: Path
    losses: Floats  # (alphas, folds); inf where a fold has no minimum


def stratified_folds(rng: Generator, bounds: Bounds, folds: int) -> list[Split]:
    """Random folds with equal shares of the censored rows."""
    informative = int((~bounds.one_sided).sum())
    if folds < 2:
        raise ValueError(f"Cross-validation needs at least 2 folds, not {folds}.")
    if informative < folds:
        raise ValueError(
            f"Only {informative} rows are uncensored, fewer than the {folds} folds. "
            "Use fewer folds, or the horseshoe, which needs none."
        )
    order = rng.permutation(len(bounds.lower))
    order = order[np.argsort(bounds.one_sided[order], kind="stable")]
    fold = np.empty(len(order), int)
    fold[order] = np.arange(len(order)) % folds
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(folds)]


def cross_validate(X: Floats, bounds: Bounds, penalty: Penalty, splits: Sequence[Split]) -> CrossValidated:
    """Score the full data's path on every fold, and refit on all rows at the penalty of least loss."""
    full = PenalisedTobit(X, bounds, penalty)
    path, limits = full.path(), bounds.limits()
    losses = np.full((len(path.alphas), len(splits)), np.inf)
    for k, (train, test) in enumerate(splits):
        fold = PenalisedTobit(X[train], bounds.take(train), penalty).path(path.alphas)
        held_out = bounds.take(test)
        predictions = held_out.clip(fold.coefs @ X[test].T + fold.intercepts[:, None], *limits)
        losses[: len(fold.alphas), k] = np.mean((held_out.recorded() - predictions) ** 2, axis=1)
    if not np.isfinite(losses.mean(axis=1)).any():
        raise ValueError("No penalty has a minimum in every fold. Use more folds, or the horseshoe.")
    alpha = float(path.alphas[losses.mean(axis=1).argmin()])
    return CrossValidated(full.fit(alpha), alpha, path, losses)
