"""Columns that are equal or opposite. The posterior is the same whichever of them has which coefficient.

A chain would take very long to pass an effect round a hundred copies. So each draw's coefficients are dealt out among
them at random, which is exact by that symmetry.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats, Integers
from hstobit.samplers.memory.layout import Model

SAME = 1e-12  # of a column's length: what standardising a multiple of another column may leave


class Copies(NamedTuple):
    columns: Integers  # in the caller's order
    signs: Floats


def find_copies(model: Model, fixed_variances: Floats) -> list[Copies]:
    """Among columns with the same prior. Sorting one projection of them brings any copies together."""
    probe = np.random.default_rng(0).standard_normal(model.columns.shape[1])
    keys, lengths, priors = (
        model.columns @ probe,
        np.sqrt(model.column_norms[:-1]),
        fixed_variances[model.position],
    )
    order = np.lexsort((np.abs(keys), priors))
    is_new = (
        np.diff(np.abs(keys[order]), prepend=-np.inf)
        > SAME * np.linalg.norm(probe) * lengths[order]
    )
    starts, found = np.flatnonzero(is_new | (np.diff(priors[order], prepend=-1.0) != 0)), []
    for start, size in zip(starts, np.diff(starts, append=len(order)), strict=True):
        run = order[start : start + size]
        while len(run) > 1 and lengths[run[0]] > 0:
            signs = np.where(model.columns[run] @ model.columns[run[0]] < 0, -1.0, 1.0)
            gaps = np.linalg.norm(
                signs[:, None] * model.columns[run] - model.columns[run[0]], axis=1
            )
            is_copy = gaps <= SAME * lengths[run[0]]
            found += (
                [Copies(model.position[run[is_copy]], signs[is_copy])] if is_copy.sum() > 1 else []
            )
            run = run[~is_copy]
    return found


def pooled(
    copies: list[Copies], beta: Floats, summary: Callable[[Floats, Integers], Floats]
) -> Floats:
    """`summary(draws, their columns)` of (draws, p). Each copy's is of the mean of them all, so that they agree."""
    values = summary(beta, np.arange(beta.shape[1]))
    for columns, signs in copies:
        values[columns] = signs * summary(
            beta[:, columns] @ signs[:, None] / len(columns), columns[:1]
        )
    return values


def inclusion_probabilities(copies: list[Copies], beta: Floats) -> Floats:
    shares = np.count_nonzero(beta, axis=0) / len(beta)
    for columns, _ in copies:
        shares[columns] = shares[columns].mean()
    return shares


def shuffle_copies(rng: Generator, copies: list[Copies], beta: Floats) -> None:
    """In place, in (draws, p). Within each run of k draws, every one of k copies takes each role once."""
    for columns, signs in copies:
        k, blocks = len(columns), np.arange(len(beta)) // len(columns)
        roles, seats, turns = rng.permuted(
            np.tile(np.arange(k), (3, len(beta) // k + 1, 1)), axis=2
        )
        dealt = roles[blocks[:, None], (seats[blocks] + turns.reshape(-1, 1)[: len(beta)]) % k]
        beta[:, columns] = np.take_along_axis(beta[:, columns] * signs, dealt, axis=1) * signs
