"""How a chain is tuned, as the compiled code reads it. The code in warmup/ makes these choices.

A *sweep* moves every parameter once, by a list of *stages*, and a *cycle* is some sweeps and one
test of their result. A *scan* is a stage that updates the coefficients one at a time, each β_j with
its prior variance d_j. There are p coefficients and m stored rows, and σ is the noise's scale.

When the likelihood is raised to a power below 1, the moves sample a nearby conjugate model. A test
on the *tempering weight*, the ratio of the true density to that model's, corrects for this.
"""

from typing import NamedTuple

from hstobit.core.arrays import Floats, Indices, Integers


class Tilt(NamedTuple):
    """The linear part of the log of the tempering weight, rows·μ + log_sigma·log σ.

    μ is the rows' means. The conditionals take this part on, and stay conjugate, so that only the
    rest of the weight is left to a Metropolis–Hastings test. At power 1 it is all zeros.
    """

    rows: Floats  # (m,), zero on observed rows
    columns: Floats  # (p + 1,): Xᵀ rows
    log_sigma: float


class Route(NamedTuple):
    """The k coefficients that scans visit, in order, and what a scan needs to know of each.

    A scan takes them in *quartets*, four at a time. The route has three parts, each padded to whole
    quartets with a column of zeros: every coefficient; the largest ones again, if columns far
    outnumber rows; and those whose columns vary mostly between groups.
    """

    visits: Indices  # (k,)
    grams: Floats  # (k/4, 4, 4): the Gram matrix of each quartet's columns
    squared_norms: Floats  # (k,): ‖x_j‖²
    tilt: Floats  # (k,): the slope of the tilt in β_j
    ridge: Floats  # (k,): what a horseshoe's slab adds to β_j's prior precision 1/d_j, or 0
    # (k,): about the size of β_j, at which some proposals of √d_j aim; 0 if it is not shrunk
    proposal_scale: Floats


class Tuning(NamedTuple):
    """The choices that warm-up makes and then freezes.

    Any values leave the posterior invariant, except that `is_corrected` must be true.
    """

    tilt: Tilt
    is_corrected: bool  # false in early warm-up, which skips the test of the tempering weight
    # If 0, the weight is tested once in a cycle. Otherwise each stage is tested, and a scan is cut
    # into so many stages.
    n_segments: int
    stages: Integers  # (stages, 4): what a sweep does; see sweep.py
    route: Route
    block: Integers  # (b,): coefficients that are also drawn jointly
    block_gram: Floats  # (b, b): the inner products of their columns
    pairs: Integers  # (pairs, 2): correlated columns, whose roles may be exchanged
    pair_products: Floats  # (pairs,): the inner product of each pair
    relaxation: float  # ρ of over-relaxation: 0 is a Gibbs draw, −1 a reflection through the mean
    depth: float  # a censored row whose mean is this far inside its bounds moves with σ
