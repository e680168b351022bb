"""*Copies*: columns that are equal or opposite, and have the same prior.

The posterior is the same whichever of them has which coefficient. A chain would take very long to
pass an effect round a hundred copies. So each draw's coefficients are dealt out among them at
random, which is exact by that symmetry.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats, Integers
from hstobit.samplers.memory.layout import Model

# Two copies may differ by this share of their length, which is what standardising a multiple of
# another column may leave.
TOLERANCE = 1e-12


class Copies(NamedTuple):
    """One set of columns that are equal once each is multiplied by its sign."""

    columns: Integers  # in the caller's order
    signs: Floats


def find_copies(model: Model, fixed_variances: Floats) -> list[Copies]:
    """Return every set of copies.

    `fixed_variances` holds the prior variances in the caller's order, with 0 for a column whose
    variance is learned.
    """
    lengths = np.sqrt(model.squared_norms[:-1])
    found = []
    for candidates in _group_candidates(model.columns, lengths, fixed_variances[model.position]):
        # Take out the first candidate with its copies, until none is left to compare.
        while len(candidates) > 1 and lengths[candidates[0]] > 0:
            first = candidates[0]
            columns = model.columns[candidates]
            signs = np.where(columns @ model.columns[first] < 0, -1.0, 1.0)
            gaps = np.linalg.norm(signs[:, None] * columns - model.columns[first], axis=1)
            is_copy = gaps <= TOLERANCE * lengths[first]
            if is_copy.sum() > 1:
                found.append(Copies(model.position[candidates[is_copy]], signs[is_copy]))
            candidates = candidates[~is_copy]
    return found


def _group_candidates(columns: Floats, lengths: Floats, priors: Floats) -> list[Integers]:
    """Return the sets of columns that share a prior and, up to its sign, one random projection.

    Copies do, so sorting the projections brings them together without comparing every pair.
    """
    probe = np.random.default_rng(0).standard_normal(columns.shape[1])
    projections = np.abs(columns @ probe)
    order = np.lexsort((projections, priors))

    gaps = np.diff(projections[order], prepend=-np.inf)
    has_new_projection = gaps > TOLERANCE * np.linalg.norm(probe) * lengths[order]
    has_new_prior = np.diff(priors[order], prepend=-1.0) != 0
    starts = np.flatnonzero(has_new_projection | has_new_prior)
    sizes = np.diff(starts, append=len(order))
    return [order[start : start + size] for start, size in zip(starts, sizes, strict=True)]


def shuffle_copies(rng: Generator, copies: list[Copies], beta: Floats) -> None:
    """Deal out the coefficients of each set of copies at random, in place, in (draws, p) `beta`.

    For k copies, each block of k draws uses a random Latin square. So within a block every copy
    takes each of the k coefficients once.
    """
    n_draws = len(beta)
    for columns, signs in copies:
        k = len(columns)
        block_of_draw = np.arange(n_draws) // k
        # A block's square is the table of addition modulo k, with its symbols, its columns (the
        # copies) and its rows (the draws) each permuted.
        identities = np.tile(np.arange(k), (3, n_draws // k + 1, 1))
        symbols, copy_shifts, draw_shifts = rng.permuted(identities, axis=2)
        sums = (copy_shifts[block_of_draw] + draw_shifts.reshape(-1, 1)[:n_draws]) % k
        sources = symbols[block_of_draw[:, None], sums]
        beta[:, columns] = np.take_along_axis(beta[:, columns] * signs, sources, axis=1) * signs


def summarise_pooling_copies(
    copies: list[Copies], beta: Floats, summary: Callable[[Floats, Integers], Floats]
) -> Floats:
    """Return a summary of each coefficient in (draws, p) `beta`, such that copies agree.

    `summary(draws, columns)` gives one number for each of those columns. A copy gets the summary of
    the mean of its whole set.
    """
    values = summary(beta, np.arange(beta.shape[1]))
    for columns, signs in copies:
        mean_of_set = beta[:, columns] @ signs[:, None] / len(columns)
        values[columns] = signs * summary(mean_of_set, columns[:1])
    return values


def compute_inclusion_probabilities(copies: list[Copies], beta: Floats) -> Floats:
    """Return the share of draws in which each coefficient is not 0, averaged over its copies."""
    shares = np.count_nonzero(beta, axis=0) / len(beta)
    for columns, _ in copies:
        shares[columns] = shares[columns].mean()
    return shares
