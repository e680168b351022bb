"""The prior on the coefficients, in the one form that the compiled code reads.

It covers the *shrunk* coefficients. The others, such as the intercept, have fixed normal priors. τ
is the prior's global scale, and λ_j the local scale of β_j.
"""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats

# The values of `Prior.kind`. Each is a rule for d_j, the prior variance of β_j.
HORSESHOE_PRIOR = 0  # d_j = τ²λ_j², where τ and λ_j are half-Cauchy
SPIKE_SLAB_PRIOR = 1  # d_j = τ², which is inverse gamma
MIXTURE_PRIOR = 2  # d_j is the variance of one of a few components

# The columns of `Prior.components`, which are the fields of a `Component`.
LOWEST, HIGHEST, EXPONENT, CONCENTRATION = range(4)


class Prior(NamedTuple):
    """A prior under which each shrunk coefficient β_j is N(0, d_j), with a rule for d_j.

    Compiled code needs one type for every kind of prior, so the fields that a kind does not use
    keep their defaults.
    """

    kind: int
    n_shrunk: int  # the prior covers the first so many coefficients
    # If true, d_j follows its rule with probability θ, and is otherwise 0. If false, θ = 1.
    has_zeros: bool = False
    inclusion_prior: tuple[float, float] = (1.0, 1.0)  # θ ~ Beta(inclusion_prior)
    slab_prior: tuple[float, float] = (1.0, 1.0)  # spike-and-slab: τ² ~ InvGamma(slab_prior)
    # A horseshoe's slab of scale c lightens its tails by the factor exp(−ridge·β_j²/2), with
    # ridge = 1/c². With no slab it is 0.
    ridge: float = 0.0
    components: Floats = np.empty((0, 4))  # a mixture: one row for each component
