"""Average marginal effects on the recorded response: a slope for a number, and a discrete change for a dummy."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hstobit.censoring.bounds import Limit
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats, Integers, in_proportion

WORK = 4_000_000  # rows × draws × (dummies + 1) that are averaged exactly
FEWEST_ROWS = 64


def dummy_groups(X: Floats, names: Sequence[str]) -> Integers:
    """For each column −1 if it is no dummy, and otherwise a number that the dummies of one category share.

    Those stand side by side and are never 1 together. Their names, or their counts, must show that this is no chance.
    """
    groups, taken = np.full(X.shape[1], -1), np.zeros(len(X), bool)
    stems = [re.sub(r"\[.*\]$|(?<=.)_[^_]*$", "|", name) for name in names]
    for j in np.flatnonzero(np.isin(X[:32], (0, 1)).all(axis=0)):
        ones = X[:, j] == 1
        if not ones.any() or ones.all() or (X[~ones, j] != 0).any():
            continue
        is_related = j > 0 and groups[j - 1] >= 0 and not (ones & taken).any()
        is_related = is_related and (stems[j] == stems[j - 1] or ones.sum() * taken.mean() >= 7)
        groups[j], taken = (groups[j - 1], taken | ones) if is_related else (j, ones)
    return groups


def average_effects(
    X: Floats,
    groups: Integers,
    coef: Floats,
    latent: Callable[[Floats, slice], Normal],
    limits: tuple[Limit, Limit],
    centres: Floats,
    weights: Floats,
) -> Floats:
    """(draws, p). `latent(X, draws)` gives those draws' distribution of the rows, and `centres` are their latent means.

    On large data each draw is averaged over rows that are evenly spread by their means, and the few draws that are
    averaged over every row correct the difference.
    """

    def over(rows: Integers | slice, draws: slice) -> Floats:
        shares = (
            weights / weights.sum()
            if isinstance(rows, slice)
            else np.full(len(rows), 1 / len(rows))
        )
        part, own = X[rows], coef[draws]
        left, right = (limit[rows, None] if np.ndim(limit) else limit for limit in limits)
        response = latent(part, draws)
        effects = own * (1 - shares @ response.censored(left, right))[:, None]
        for group in np.unique(groups[groups >= 0]):
            members = np.flatnonzero(groups == group)
            reference = replace(response, mean=response.mean - part[:, members] @ own[:, members].T)
            baseline = shares @ reference.expected(left, right)
            for j in members:
                effects[:, j] = (
                    shares
                    @ replace(reference, mean=reference.mean + own[:, j]).expected(left, right)
                    - baseline
                )
        return effects

    passes = 1 + (groups >= 0).sum()
    if len(X) <= (count := max(WORK // (len(coef) * passes), FEWEST_ROWS)):
        return over(slice(None), slice(None))
    order = np.argsort(centres)
    spread = order[in_proportion(weights[order], count)]
    effects, few = (
        over(spread, slice(None)),
        slice(None, None, -(-len(coef) // max(WORK // (len(X) * passes), 1))),
    )
    exact, rough = over(slice(None), few), effects[few]
    # Both are proportional to β_j, or nearly so, and a ratio keeps an effect of exactly 0 as it is.
    with np.errstate(invalid="ignore"):
        return effects * np.nan_to_num(
            (exact * rough).sum(axis=0) / (rough * rough).sum(axis=0), nan=1.0
        )
