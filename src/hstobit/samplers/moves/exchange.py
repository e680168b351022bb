"""An exchange of roles between two correlated columns, which crosses between the modes that they make."""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel
from hstobit.core.vectors import scaled_dot, scaled_subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning

Pair = tuple[float, float]


@kernel
def exchange_pairs(rng: Generator, model: Model, tuning: Tuning, state: State) -> None:
    """Offer to swap d_j and d_k, with β_j and β_k integrated out. If that is taken, draw them afresh.

    The prior of the d's is exchangeable, so only the marginal likelihood decides. The fresh draw gives each
    coefficient the sign and the size that its column needs. The rule is Barker's: Metropolis's would take every swap
    among columns that are alike, and a fixed round of certain swaps brings some of them back to where they were.
    """
    beta, variance, precision = state.beta, state.variance, model.power / state.now.sigma**2
    for step in range(len(tuning.pairs)):
        pair = step if state.now.direction > 0 else len(tuning.pairs) - 1 - step
        j, k, cross = (
            tuning.pairs[pair, 0],
            tuning.pairs[pair, 1],
            precision * tuning.pair_products[pair],
        )
        # Equal slabs are not skipped too: whether they are equal to the last bit tells of the chain's past.
        if variance[j] == 0 and variance[k] == 0:
            continue
        x, y, r, scale = model.singles[j], model.singles[k], state.single, model.single_scale
        own = precision * model.column_norms[j], precision * model.column_norms[k]
        s = own[0] + model.prior.ridge, own[1] + model.prior.ridge
        b = (
            precision * scaled_dot(r, x, scale)
            + own[0] * beta[j]
            + cross * beta[k]
            + tuning.tilt.columns[j],
            precision * scaled_dot(r, y, scale)
            + own[1] * beta[k]
            + cross * beta[j]
            + tuning.tilt.columns[k],
        )
        before = _integrate((variance[j], variance[k]), s, cross, b)[0]
        after, V_first, V_second, b_second = _integrate((variance[k], variance[j]), s, cross, b)
        if after - before > rng.logistic():
            second = V_second * b_second + math.sqrt(V_second) * rng.standard_normal()
            first = V_first * (b[0] - cross * second) + math.sqrt(V_first) * rng.standard_normal()
            scaled_subtract(r, first - beta[j], x, scale)
            scaled_subtract(r, second - beta[k], y, scale)
            beta[j], beta[k], variance[j], variance[k] = first, second, variance[k], variance[j]


@kernel
def _integrate(d: Pair, s: Pair, cross: float, b: Pair) -> tuple[float, float, float, float]:
    """Integrate out the first coefficient, then the second: the log marginal likelihood, V, V and the second's b."""
    V_first = d[0] / (1 + d[0] * s[0])
    s_second, b_second = max(s[1] - cross**2 * V_first, 0.0), b[1] - cross * V_first * b[0]
    V_second = d[1] / (1 + d[1] * s_second)
    fit = V_first * b[0] ** 2 + V_second * b_second**2
    return (
        (fit - math.log((1 + d[0] * s[0]) * (1 + d[1] * s_second))) / 2,
        V_first,
        V_second,
        b_second,
    )
