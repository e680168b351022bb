"""Offers of a new prior variance d′_j. Each comes with the odds that Metropolis and Hastings require of it."""

from typing import Any

from hstobit.core.arrays import Floats
from hstobit.core.compiled import vector_kernel
from hstobit.core.elementary import squared_cauchy
from hstobit.samplers.memory.layout import Prior
from hstobit.samplers.memory.workspace import Plan

OWN_SHARE = (
    0.4  # of the offers of a half-Cauchy √d, those that have the coefficient's own scale, and not τ
)
ZERO_SHARE = 0.5  # of the offers to an included coefficient, where the horseshoe has exact zeros
EVEN_SHARE = 0.3  # of the offers of a mixture's later components, those that ignore their weights


@vector_kernel
def make_offers(
    prior: Prior, now: Any, components: Floats, weights: Floats, reach: Floats, plan: Plan
) -> None:
    """Fill the plan's `offered` and `odds` from its `variance` and `uniform`.

    A coefficient at 0 is offered the slab, and an included one is at times offered 0. With w(d) for the prior's
    density of d over that of its being offered, the odds are w(d′)/w(d).
    """
    variance, offered, odds, uniform = plan.variance, plan.offered, plan.odds, plan.uniform
    tau, theta = now.tau, now.inclusion
    zero_share = 0.0 if not prior.has_zeros else ZERO_SHARE if prior.has_local_scales else 1.0
    zero_rarity = zero_share * theta / max(1 - theta, 1e-16)  # 1/w(0)
    tau2 = tau * tau
    if len(components):
        _offer_components(components, weights, plan, len(reach))
    elif not prior.has_local_scales:
        for k in range(len(reach)):
            offered[k], odds[k] = (0.0, 1 / zero_rarity) if variance[k] > 0 else (tau2, zero_rarity)
    else:
        for k in range(len(reach)):
            d, own = variance[k], max(reach[k], tau)
            is_zero, u = _split(uniform[k], ZERO_SHARE) if prior.has_zeros else (False, uniform[k])
            is_zero = is_zero and d > 0
            is_own, u = _split(u, OWN_SHARE)
            new = (own * own if is_own else tau2) * squared_cauchy(u)
            before = _rarity(d, tau, own) if d > 0 else (zero_rarity, 1.0)
            after = (zero_rarity, 1.0) if is_zero else _rarity(new, tau, own)
            offered[k], odds[k] = (
                0.0 if is_zero else new,
                before[0] * after[1] / (before[1] * after[0]),
            )
    for k in range(len(reach)):
        offered[k] = offered[k] if reach[k] > 0 else variance[k]


@vector_kernel
def _offer_components(components: Floats, weights: Floats, plan: Plan, count: int) -> None:
    """The first component takes the place of 0. Until the last loop, `odds` is w(d′) and `b` is w(d)."""
    later, first = 0.0, weights[0] / ZERO_SHARE
    for c in range(1, len(weights)):
        later += weights[c]
    for k in range(count):
        u = plan.uniform[k]
        plan.uniform[k] = (
            u if plan.variance[k] == components[0] else (u - ZERO_SHARE) / (1 - ZERO_SHARE)
        )
        plan.offered[k], plan.odds[k], plan.b[k] = components[0], first, first
    start = 0.0
    for c in range(1, len(weights)):
        share = (1 - EVEN_SHARE) * weights[c] / later + EVEN_SHARE / (len(weights) - 1)
        v, w = components[c], weights[c] / share
        for k in range(count):
            plan.offered[k], plan.odds[k] = (
                (v, w) if plan.uniform[k] >= start else (plan.offered[k], plan.odds[k])
            )
            plan.b[k] = w if plan.variance[k] == v else plan.b[k]
        start += share
    for k in range(count):
        plan.odds[k] /= plan.b[k]


@vector_kernel
def _split(u: float, share: float) -> tuple[bool, float]:
    """An event of that probability, and a uniform variable that is independent of it."""
    return u < share, u * (1 / share) if u < share else (1 - u) * (1 / (1 - share))


@vector_kernel
def _rarity(d: float, tau: float, own: float) -> tuple[float, float]:
    """1/w(d) as a fraction, where √d is offered from a half-Cauchy of scale τ or of the coefficient's own."""
    from_prior, from_own = (
        tau * (own * own + d),
        own * (tau * tau + d),
    )  # the densities, over a common denominator
    return (1 - OWN_SHARE) * from_prior + OWN_SHARE * from_own, from_prior
