"""Listing the *stages* of a sweep: which moves are made, in what order, and how often.

A *sweep* is one iteration of the fast sampler. A *scan* updates coefficients one at a time, and may
be cut into *segments* so that each is accepted or refused alone. An *exchange* swaps the roles of
two correlated columns. The *focus* is the largest coefficients, which get further scans where
columns far outnumber rows.

Below, z is the latent response, and τ is the prior's global scale.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Integers
from hstobit.samplers import sweep
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR, MIXTURE_PRIOR
from hstobit.samplers.warmup.choices import estimate_sweep_nanoseconds

DENSE_PERIOD = 3  # with many large coefficients the moves of τ are dear, and come this seldom
SWEEP_PER_EXCHANGE = 8  # the exchanges come seldom enough to cost one part in so many of a sweep
SWEEP_PER_FOCUS = 3  # the scans of the focus together visit one coefficient in so many
MOST_FOCUS_SCANS = 24


class Stage(NamedTuple):
    """One row of `Tuning.stages`. The kinds are listed in sweep.py."""

    kind: int
    period: int = 1  # the stage runs once in so many sweeps
    start: int = 0  # a scan covers the route from `start` up to `stop`
    stop: int = 0


class RouteParts(NamedTuple):
    """The places of each part of the route, which is the list of coefficients that scans visit."""

    whole: range  # every coefficient
    focus: range  # the largest ones again
    group_level: range  # those whose columns vary mostly between groups


def list_stages(
    model: Model,
    parts: RouteParts,
    *,
    n_segments: int,
    n_block: int,
    n_pairs: int,
    n_focus: int,
    is_dense: bool,
) -> Integers:
    """Return the stages of a sweep, as a (stages, 4) array.

    Each scan is cut into `n_segments` stages. The other counts are of the coefficients that are
    drawn jointly, the pairs that may be exchanged, and the coefficients that get further scans.
    `is_dense` says that many coefficients are large.
    """
    # z moves before each move of β. Those nearly reflect β through its conditional mean, so two in
    # a row would undo each other.
    latent = [Stage(sweep.LATENT)] if len(model.lower) > 0 else []
    noise = [] if model.sigma_is_fixed else [Stage(sweep.NOISE)]

    stages = list(latent)
    if model.prior.kind == HORSESHOE_PRIOR:
        stages.append(Stage(sweep.LOCAL_SCALES))
    stages += _list_scans(parts.whole, n_segments)
    if n_pairs > 0:
        stages.append(Stage(sweep.EXCHANGE, _choose_exchange_period(model, n_pairs, n_block)))
    if n_block > 0:
        stages += [*latent, Stage(sweep.BLOCK)]
    if model.groups.n_groups > 0:
        stages += [
            *latent,
            Stage(sweep.EFFECTS),
            Stage(sweep.GROUP_SD),
            Stage(sweep.GROUP_RESCALING),
            Stage(sweep.GROUP_COLUMNS, start=parts.group_level.start, stop=parts.group_level.stop),
        ]
    stages += _list_prior_stages(model.prior.kind, period=DENSE_PERIOD if is_dense else 1)
    stages += noise
    if n_focus > 0:
        n_affordable = len(model.columns) // (SWEEP_PER_FOCUS * n_focus)
        n_repeats = min(max(n_affordable, 1), MOST_FOCUS_SCANS)
        stages += n_repeats * [*latent, *_list_scans(parts.focus, n_segments), *noise]
    return np.array(stages, dtype=np.int64)


def _list_scans(places: range, n_segments: int) -> list[Stage]:
    """Cut a scan of those places into at most `n_segments` stages, each a multiple of four long."""
    cuts = np.linspace(places.start, places.stop, max(n_segments, 1) + 1)
    ends = np.unique(4 * (cuts // 4).astype(int))
    return [
        Stage(sweep.COORDINATES, start=start, stop=stop) for start, stop in itertools.pairwise(ends)
    ]


def _list_prior_stages(prior_kind: int, period: int) -> list[Stage]:
    """Return the moves of the prior's shared parameters. The dear ones get that period."""
    if prior_kind == MIXTURE_PRIOR:
        return [Stage(sweep.MIXTURE), Stage(sweep.COMPONENT_RESCALING, period)]
    if prior_kind == HORSESHOE_PRIOR:
        return [Stage(sweep.GLOBAL_SCALE, period), Stage(sweep.RESCALING, period)]
    return [Stage(sweep.GLOBAL_SCALE, period)]


def _choose_exchange_period(model: Model, n_pairs: int, n_block: int) -> int:
    """Return the sweeps between two rounds of exchanges, which keeps their share of time small."""
    nanoseconds_per_pair = 60 + 0.5 * model.columns.shape[1]
    return math.ceil(
        SWEEP_PER_EXCHANGE
        * n_pairs
        * nanoseconds_per_pair
        / estimate_sweep_nanoseconds(model, n_block)
    )
