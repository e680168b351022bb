"""Metropolis–Hastings proposals of a new prior variance d′ for each coefficient β ~ N(0, d).

They are made for a batch of coefficients at once, and written to the *plan*: the record from which
coordinates.py then accepts or refuses them. τ is the prior's global scale. A coefficient is
*included* if d > 0, which has the prior probability θ. An *unshrunk* one has a fixed d.

Each proposal comes with its *odds*: the Metropolis–Hastings ratio without the likelihood. Let w(d)
be the prior density of d divided by its proposal density. The odds are then w(d′)/w(d), and the
*rarity* of d is 1/w(d).

The loops over the coefficients run in SIMD, so each choice in them is between two values.
"""

from hstobit.core.arrays import Floats
from hstobit.core.compiled import vector_kernel
from hstobit.core.elementary import squared_cauchy
from hstobit.samplers.memory.prior import MIXTURE_PRIOR, SPIKE_SLAB_PRIOR, Prior
from hstobit.samplers.memory.state import Scalars
from hstobit.samplers.memory.workspace import Plan

# The share of a horseshoe's half-Cauchy proposals of √d that are *wide*: their scale is the
# coefficient's own size, and not τ.
WIDE_SHARE = 0.4

# The share of the proposals to an included coefficient that are 0, under a horseshoe with exact
# zeros. Under a mixture, the first component takes the place of 0.
ZERO_SHARE = 0.5

# The share of the proposals of a mixture's later components that ignore their weights.
EVEN_SHARE = 0.3


@vector_kernel
def propose_variances(
    prior: Prior,
    scalars: Scalars,
    component_variances: Floats,
    component_weights: Floats,
    proposal_scale: Floats,
    plan: Plan,
) -> None:
    """Fill the plan's `proposed_variance` and `odds`, from its `variance` and `uniform`.

    Where d = 0, d′ is always positive. Where d > 0, d′ is always 0 under spike-and-slab, and at
    times 0 under a horseshoe with exact zeros. `proposal_scale` holds about the size of each
    coefficient, or 0 if it is not shrunk.
    """
    variance = plan.variance
    proposed = plan.proposed_variance
    odds = plan.odds
    uniform = plan.uniform
    tau = scalars.tau
    theta = scalars.inclusion
    if not prior.has_zeros:
        zero_share = 0.0
    elif prior.kind == SPIKE_SLAB_PRIOR:
        zero_share = 1.0
    else:
        zero_share = ZERO_SHARE
    zero_rarity = zero_share * theta / max(1 - theta, 1e-16)
    tau2 = tau * tau

    if prior.kind == MIXTURE_PRIOR:
        _propose_components(component_variances, component_weights, plan, len(proposal_scale))
    elif prior.kind == SPIKE_SLAB_PRIOR:
        for k in range(len(proposal_scale)):
            is_included = variance[k] > 0
            proposed[k] = 0.0 if is_included else tau2
            odds[k] = 1 / zero_rarity if is_included else zero_rarity
    else:  # the horseshoe
        for k in range(len(proposal_scale)):
            d = variance[k]
            wide_scale = max(proposal_scale[k], tau)
            if prior.has_zeros:
                picks_zero, u = _split_uniform(uniform[k], ZERO_SHARE)
            else:
                picks_zero = False
                u = uniform[k]
            is_zero = picks_zero and d > 0
            is_wide, u = _split_uniform(u, WIDE_SHARE)
            new_d = (wide_scale * wide_scale if is_wide else tau2) * squared_cauchy(u)
            # The two rarities are fractions, (numerator, denominator), so that one division serves.
            before = _compute_rarity(d, tau, wide_scale) if d > 0 else (zero_rarity, 1.0)
            after = (zero_rarity, 1.0) if is_zero else _compute_rarity(new_d, tau, wide_scale)
            proposed[k] = 0.0 if is_zero else new_d
            odds[k] = before[0] * after[1] / (before[1] * after[0])

    for k in range(len(proposal_scale)):  # an unshrunk coefficient keeps its variance
        proposed[k] = proposed[k] if proposal_scale[k] > 0 else variance[k]


@vector_kernel
def _propose_components(variances: Floats, weights: Floats, plan: Plan, count: int) -> None:
    """Propose a component of the mixture to each of the plan's first `count` coefficients.

    For a member of the first component, the proposal is a later component. For any other, it is the
    first with probability ZERO_SHARE, and otherwise a later one. Until the last loop, `plan.odds`
    holds w(d′), and `plan.b` holds w(d).
    """
    first_w = weights[0] / ZERO_SHARE
    later_weight = 0.0
    for c in range(1, len(weights)):
        later_weight += weights[c]

    # Begin with the first component. It stays where `uniform`, as stretched here, is negative.
    for k in range(count):
        u = plan.uniform[k]
        is_in_first = plan.variance[k] == variances[0]
        plan.uniform[k] = u if is_in_first else (u - ZERO_SHARE) / (1 - ZERO_SHARE)
        plan.proposed_variance[k] = variances[0]
        plan.odds[k] = first_w
        plan.b[k] = first_w

    # The later components divide (0, 1) among them. Each takes all that lies beyond its start.
    start = 0.0
    for c in range(1, len(weights)):
        share = (1 - EVEN_SHARE) * weights[c] / later_weight + EVEN_SHARE / (len(weights) - 1)
        v = variances[c]
        w = weights[c] / share
        for k in range(count):
            is_beyond = plan.uniform[k] >= start
            plan.proposed_variance[k] = v if is_beyond else plan.proposed_variance[k]
            plan.odds[k] = w if is_beyond else plan.odds[k]
            plan.b[k] = w if plan.variance[k] == v else plan.b[k]
        start += share

    for k in range(count):
        plan.odds[k] /= plan.b[k]


@vector_kernel
def _split_uniform(u: float, share: float) -> tuple[bool, float]:
    """Turn a uniform u into an event of probability `share`, and a uniform independent of that."""
    is_below = u < share
    rest = u * (1 / share) if is_below else (1 - u) * (1 / (1 - share))
    return is_below, rest


@vector_kernel
def _compute_rarity(d: float, tau: float, wide_scale: float) -> tuple[float, float]:
    """Return the horseshoe's 1/w(d), as a numerator and a denominator.

    Under the prior √d is half-Cauchy with the scale τ. It is proposed from that, or with
    probability WIDE_SHARE from the half-Cauchy with `wide_scale`.
    """
    # These are the two densities, over a common denominator.
    prior_density = tau * (wide_scale * wide_scale + d)
    wide_density = wide_scale * (tau * tau + d)
    return (1 - WIDE_SHARE) * prior_density + WIDE_SHARE * wide_density, prior_density
