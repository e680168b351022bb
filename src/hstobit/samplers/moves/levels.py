"""A jump between two accounts of a category: "its rare level is high", and "its common levels are all low".

Under a mixture those are separate modes, since several coefficients would have to change their components at once.
"""

import math

from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel
from hstobit.core.vectors import copy, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.weighing.exact import log_likelihood
from hstobit.samplers.weighing.tempering import accept

TRIES = 20


@kernel
def shift_levels(rng: Generator, model: Model, state: State, work: Workspace) -> bool:
    """Shift some levels together by the gap between two of them, and the intercept against them. True if any moved.

    One of the two then has the other's old effect, and choosing them the other way round undoes that. z and the
    coefficients' components are integrated out. The prior is tested first, because the likelihood costs far more.
    """
    starts, index, weights, offsets, is_common = model.categories
    beta, shifts, residual, last, has_moved = (
        state.beta,
        work.kappa,
        work.fit,
        len(model.columns) - 1,
        False,
    )
    likelihood = log_likelihood(model, state, work.table, state.residual)
    for attempt in range(TRIES * (len(starts) - 1)):
        start, stop = starts[attempt // TRIES], starts[attempt // TRIES + 1]
        a, b = (
            start + int((stop - start) * rng.random()),
            start + int((stop - start) * rng.random()),
        )
        gap = beta[index[b]] / weights[b] - beta[index[a]] / weights[a]
        if abs(gap) < state.now.sigma or not (
            is_common[a] or is_common[b]
        ):  # the sweeps can make that move
            continue
        gain, level = 0.0, -gap
        for entry in range(start, stop):
            j, step = (
                index[entry],
                gap * (is_common[entry] or entry in (a, b) or rng.random() < 0.5),
            )
            shifts[j], level = step * weights[entry], level + step * offsets[entry]
            gain += math.log(
                _density(state, beta[j] + shifts[j], work.random)
                / _density(state, beta[j], work.random)
            )
        if not accept(rng, gain - level * (beta[last] + level / 2) / state.variance[last]):
            continue
        copy(state.residual, residual)
        subtract(residual, level, model.columns[last])
        for j in index[start:stop]:
            subtract(residual, shifts[j], model.columns[j])
        proposed = log_likelihood(model, state, work.table, residual)
        if accept(rng, proposed - likelihood):
            copy(residual, state.residual)
            beta[last], likelihood, has_moved = beta[last] + level, proposed, True
            for j in index[start:stop]:
                beta[j] += shifts[j]
                state.variance[j] = _draw_component(rng, state, beta[j], work.random)
    return has_moved


@kernel
def _density(state: State, beta: float, sums: Floats) -> float:
    """The mixture's, up to a constant. `sums` is left with its running total over the components."""
    total = 0.0
    for k, v in enumerate(state.components):
        sums[k] = total = total + state.weights[k] * math.exp(-(beta**2) / (2 * v)) / math.sqrt(v)
    return total


@kernel
def _draw_component(rng: Generator, state: State, beta: float, sums: Floats) -> float:
    level, k = _density(state, beta, sums) * rng.random(), 0
    while sums[k] < level:
        k += 1
    return state.components[k]
