"""How a chain is tuned, as the kernels read it. The code in warmup/ makes these choices."""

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
    quartets with the column of zeros: every coefficient; the largest ones again, on wide data; and
    those of the group-level columns.
    """

    visits: Indices  # (k,)
    grams: Floats  # (k/4, 4, 4): the Gram matrix of each quartet's columns
    squared_norms: Floats  # (k,): ‖x_j‖²
    tilt: Floats  # (k,): the slope of the tilt in β_j
    ridge: Floats  # (k,): the prior precision that β_j has beside 1/d_j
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
    relaxation: float  # Adler's ρ: 0 is a Gibbs draw, and −1 a reflection through the mean
    depth: float  # a censored row whose mean is this far inside its bounds moves with σ
