"""One pass over the coefficients, each with its prior variance, in O(np)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.arrays import Floats
from hstobit.compiled import kernel
from hstobit.samplers.model import Model
from hstobit.samplers.state import State, Tuning
from hstobit.samplers.tempering import accept, log_weight
from hstobit.vectors import aligned_zeros, copy, dot, subtract_then_dot

GAIN, OFFSET, OFFERED_GAIN, OFFERED_OFFSET, THRESHOLD = range(5)


class Workspace(NamedTuple):
    """Scratch arrays of a sweep."""

    proposal: Floats  # (p,): a new prior variance d′_j, offered by the prior
    hurdle: Floats  # (p,): d′_j is taken if its log Bayes factor over d_j exceeds this
    beta: Floats  # (p,): these three hold a move until it is accepted
    variance: Floats  # (p,)
    residual: Floats  # (m,)
    small_fit: Floats  # (m,)
    moves: Floats  # (5, p): see plan_moves


def new_workspace(model: Model) -> Workspace:
    p, m = model.columns.shape
    never = np.full(p, np.inf)  # an unshrunk coefficient keeps its variance
    vectors = np.empty(p), np.empty(p), aligned_zeros(m), aligned_zeros(m)
    return Workspace(np.ones(p), never, *vectors, np.empty((5, p)))


@kernel
def draw_coordinates(rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace) -> None:
    """Update every (d_j, β_j), a segment at a time.

    A scan in one order is not reversible, but the scan in the other order is its reverse. Turning round on
    each rejection therefore keeps the posterior, and otherwise keeps the order, which over-relaxation needs.
    """
    p, now = len(state.beta), state.now
    plan_moves(rng, model, tuning, state, work)
    for segment in range(tuning.segments):
        start, stop = segment * p // tuning.segments, (segment + 1) * p // tuning.segments
        copy(state.residual, work.residual)
        scan(model, tuning, state, work, start, stop)
        now.proposed += 1
        if accept(rng, state, log_weight(model, tuning, state, work.residual, now.sigma)):
            now.accepted += 1
            copy(work.beta[start:stop], state.beta[start:stop])
            copy(work.variance[start:stop], state.variance[start:stop])
            copy(work.residual, state.residual)
        else:
            now.direction = -now.direction


@kernel
def plan_moves(rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace) -> None:
    """Work out all that does not depend on the residual, so that the scan never waits for it.

    Given the rest, the likelihood of β_j is exp(b·β_j − s·β_j²/2), and only b involves the residual.
    Under a N(0, d) prior, β_j is N(V·b, V) with V = d / (1 + d·s), and d has the marginal likelihood
    exp(V·b²/2) / √(1 + d·s). If d′ is taken, β_j is drawn afresh; if d stands, β_j is over-relaxed.
    Either way the new β_j is linear in b.
    """
    precision, rho, moves = model.power / state.now.sigma**2, tuning.relaxation, work.moves
    for j in range(len(state.beta)):
        s, d, offered = precision * model.column_norms[j], state.variance[j], work.proposal[j]
        V, V_offered = d / (1 + d * s), offered / (1 + offered * s)
        epsilon = rng.standard_normal()
        moves[GAIN, j] = V
        moves[OFFSET, j] = rho * state.beta[j] + math.sqrt((1 - rho**2) * V) * epsilon
        moves[OFFERED_GAIN, j] = V_offered
        moves[OFFERED_OFFSET, j] = math.sqrt(V_offered) * epsilon
        moves[THRESHOLD, j] = 2 * work.hurdle[j] + math.log((1 + offered * s) / (1 + d * s))


@kernel
def scan(model: Model, tuning: Tuning, state: State, work: Workspace, start: int, stop: int) -> None:
    """Move coordinates start..stop under the surrogate, writing the result to `work`."""
    columns, residual, moves = model.columns, work.residual, work.moves
    precision, direction = model.power / state.now.sigma**2, state.now.direction
    j, last = (start, stop - 1) if direction > 0 else (stop - 1, start)
    correlation = dot(residual, columns[j])
    for _ in range(stop - start):
        old = state.beta[j]
        b = precision * (correlation + model.column_norms[j] * old) + tuning.tilt.columns[j]
        taken = b * b * (moves[OFFERED_GAIN, j] - moves[GAIN, j]) > moves[THRESHOLD, j]
        fresh = moves[OFFERED_GAIN, j] * b + moves[OFFERED_OFFSET, j]
        relaxed = (1 - tuning.relaxation) * moves[GAIN, j] * b + moves[OFFSET, j]
        d, offered = state.variance[j], work.proposal[j]
        work.beta[j], work.variance[j] = (fresh, offered) if taken else (relaxed, d)
        following = j if j == last else j + direction
        correlation = subtract_then_dot(residual, work.beta[j] - old, columns, j, following)
        j = following
