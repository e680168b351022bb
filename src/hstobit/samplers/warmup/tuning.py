"""Making a chain's `Tuning`, and changing it between the *windows*, or periods, of warm-up.

A *sweep* moves every parameter once, by a list of *stages*, and a *cycle* is some sweeps and one
test of their result. A *scan* is a stage that updates coefficients one at a time, in the order of
the *route*. Warm-up chooses the *further moves*: a block of coefficients to draw jointly,
correlated pairs to exchange, and a *focus* of large coefficients to scan again.

When the likelihood is raised to a power below 1, the moves sample a nearby conjugate model. They
are then tested on the *weight*, the ratio of the true density to that model's. To have fewer
refused, warm-up fits the *tilt*, which takes the linear part of the log weight out of that test. It
may also cut each scan into *segments* that are tested separately.
"""

import math

import numpy as np

from hstobit.core.arrays import Floats, Integers
from hstobit.samplers.gibbs import prefers_cholesky
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws, compute_row_means
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.warmup.choices import choose_block, choose_focus, choose_pairs, compute_sizes
from hstobit.samplers.warmup.route import build_route, compute_proposal_scales, pad_to_quartets
from hstobit.samplers.warmup.stages import RouteParts, list_stages
from hstobit.samplers.weighing.tempering import fit_tilt, make_zero_tilt

RELAXATION = -0.9  # ρ of over-relaxation: 0 is a Gibbs draw, −1 a reflection through the mean
MOST_TILT_DRAWS = 8  # the tilt is averaged over at most so many draws

# The weight is tested once in a cycle if the sd of its logarithm is under MILD_WEIGHT_SD, and
# otherwise at each stage. While too few tests accept, each scan is cut into more segments.
MILD_WEIGHT_SD = 0.4
LOWEST_ACCEPTANCE = 0.7
SEGMENT_GROWTH = 4
MOST_SEGMENTS = 64

# The coefficients are dense if over DENSE_SHARE of them have a mean square of over LARGE_SIZE times
# their sampling variance.
DENSE_SHARE = 0.3
LARGE_SIZE = 2

NO_COEFFICIENTS = np.arange(0)
NO_PAIRS = np.empty((0, 2), np.int64)


def make_initial_tuning(model: Model, sampler: str) -> Tuning:
    """Return a tuning that needs no draws: it has no tilt, and no further moves.

    The Gibbs sampler makes no scans. Its block is every coefficient if it is to draw them by a
    p × p Cholesky factor, and is otherwise empty.
    """
    p, m = model.columns.shape
    scanned = np.arange(p) if sampler == "auto" else NO_COEFFICIENTS
    block = np.arange(p) if sampler == "gibbs" and prefers_cholesky(m, p) else NO_COEFFICIENTS
    tilt = make_zero_tilt(model)
    proposal_scales = compute_proposal_scales(model, np.zeros(p), float(model.response.std()))
    log_weight_sd = (1 - model.power) * math.sqrt(min(len(model.lower), p))  # roughly
    tuning = Tuning(
        tilt=tilt,
        is_corrected=True,
        n_segments=0 if log_weight_sd < MILD_WEIGHT_SD else 1,
        stages=np.empty((0, 4), np.int64),
        route=build_route(model, pad_to_quartets(scanned, p), proposal_scales, tilt.columns),
        block=NO_COEFFICIENTS,
        block_gram=np.empty((0, 0)),
        pairs=NO_PAIRS,
        pair_products=np.empty(0),
        relaxation=RELAXATION,
        depth=math.inf,
    )
    return set_moves(tuning, model, block=block)


def retune(
    tuning: Tuning,
    model: Model,
    sampler: str,
    recent: Draws,
    acceptance: float,
    chooses_moves: bool,
) -> Tuning:
    """Return the tuning for the next window, from some draws of the last.

    `acceptance` is the share of that window's tests of the weight that accepted. The further moves
    are chosen again if `chooses_moves` is true, or if the scans must be cut shorter.
    """
    if model.power < 1:
        tuning = _refit_tilt(tuning, model, recent)
    if sampler == "gibbs":
        return tuning

    # A censored row's residual is rescaled with σ if its mean lies over `depth` inside its bounds.
    # That is deep enough for few such moves to take any row out of bounds.
    sigma = float(recent.sigma.mean())
    tuning = tuning._replace(depth=sigma * math.sqrt(0.6 * math.log(len(model.lower) + 20)))

    refuses_too_often = model.power < 1 and acceptance < LOWEST_ACCEPTANCE
    if refuses_too_often:
        n_segments = max(SEGMENT_GROWTH * tuning.n_segments, 1)
        tuning = tuning._replace(n_segments=min(n_segments, MOST_SEGMENTS))
    if chooses_moves or refuses_too_often:
        tuning = choose_moves(tuning, model, recent.beta[:, model.position], sigma)
    return tuning


def _refit_tilt(tuning: Tuning, model: Model, recent: Draws) -> Tuning:
    """Return the tuning with the tilt that suits a few evenly spaced recent draws."""
    beta = recent.beta[:, model.position]
    few = slice(None, None, math.ceil(len(beta) / MOST_TILT_DRAWS))
    means = compute_row_means(model, beta[few], recent.effects[few])
    tilt = fit_tilt(model, means, recent.sigma[few])
    route = tuning.route._replace(tilt=tilt.columns[tuning.route.visits])
    return tuning._replace(tilt=tilt, route=route)


def choose_moves(tuning: Tuning, model: Model, beta: Floats, sigma: float) -> Tuning:
    """Return the tuning with the further moves that suit these draws (in the sampler's order)."""
    sizes = compute_sizes(model, beta, sigma)
    return set_moves(
        tuning,
        model,
        block=choose_block(model, beta, sigma),
        pairs=choose_pairs(model, sizes),
        focus=choose_focus(model, sizes),
        proposal_scales=compute_proposal_scales(model, np.mean(beta**2, axis=0), sigma),
        is_dense=bool(np.mean(sizes > LARGE_SIZE) > DENSE_SHARE),
    )


def set_moves(
    tuning: Tuning,
    model: Model,
    block: Integers = NO_COEFFICIENTS,
    pairs: Integers = NO_PAIRS,
    focus: Integers = NO_COEFFICIENTS,
    proposal_scales: Floats | None = None,
    is_dense: bool = False,
) -> Tuning:
    """Return the tuning with exactly these further moves, and the route and stages that they need.

    `proposal_scales` holds about each coefficient's size, at which some proposals of its prior sd
    aim. By default the old ones are kept. `is_dense` says that many coefficients are large.
    """
    p = len(model.columns)
    old_route = tuning.route
    if proposal_scales is None:
        proposal_scales = np.append(old_route.proposal_scale[:p], 0.0)

    # The route's first part, which visits every coefficient, never changes. Gibbs has none.
    n_whole = min(4 * math.ceil(p / 4), len(old_route.visits))
    focus_visits = pad_to_quartets(focus, p)
    group_visits = pad_to_quartets(model.groups.columns, p)
    visits = np.concatenate([old_route.visits[:n_whole], focus_visits, group_visits])
    known_grams = old_route.grams[: n_whole // 4]
    route = build_route(model, visits, proposal_scales, tuning.tilt.columns, known_grams)

    focus_stop = n_whole + len(focus_visits)
    parts = RouteParts(
        whole=range(n_whole),
        focus=range(n_whole, focus_stop),
        group_level=range(focus_stop, len(visits)),
    )
    stages = list_stages(
        model,
        parts,
        n_segments=tuning.n_segments,
        n_block=len(block),
        n_pairs=len(pairs),
        n_focus=len(focus),
        is_dense=is_dense,
    )

    block_columns = model.columns[block]
    first_columns, second_columns = model.single_columns[pairs.T]
    return tuning._replace(
        stages=stages,
        route=route,
        block=block,
        block_gram=block_columns @ block_columns.T,
        pairs=np.ascontiguousarray(pairs),
        pair_products=np.einsum("ki,ki->k", first_columns, second_columns, dtype=np.float64),
    )
