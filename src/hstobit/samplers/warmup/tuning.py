"""What warm-up learns: the tilt, how often the weight is tested, the stages of a sweep, and the thinning."""

import itertools
import math

import numpy as np

from hstobit.core.arrays import Floats, Indices, Integers
from hstobit.samplers import sweep
from hstobit.samplers.gibbs import prefers_cholesky
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws, Route, Tuning, row_means
from hstobit.samplers.warmup.choices import (
    choose_block,
    choose_focus,
    choose_pairs,
    largest,
    sizes,
    sweep_cost,
)
from hstobit.samplers.weighing.tempering import fit_tilt, no_tilt

RELAXATION = -0.9
REACH = 3.0  # a coefficient's own offers of √d have a scale of at least this many standard errors
LOWEST_ACCEPTANCE = 0.7
MOST_SEGMENTS = 64
TARGET_TIME, MOST_SWEEPS = 2.0, 15
NONE = np.arange(0)
NO_PAIRS = np.empty((0, 2), np.int64)


def initial_tuning(model: Model, sampler: str) -> Tuning:
    p, m = model.columns.shape
    index = _padded(np.arange(p if sampler == "auto" else 0), p)
    route = _route(model, index, _reach(model, np.zeros(p), float(model.response.std())))
    is_mild = (1 - model.power) * math.sqrt(
        min(len(model.lower), p)
    ) < 0.4  # about the sd of the log weight
    empty = np.empty((0, 4), np.int64), route, NONE, np.empty((0, 0)), NO_PAIRS, np.empty(0)
    tuning = Tuning(no_tilt(model), True, 0 if is_mild else 1, *empty, RELAXATION, math.inf)
    return assemble(
        tuning, model, block=np.arange(p) if sampler == "gibbs" and prefers_cholesky(m, p) else NONE
    )


def retune(
    tuning: Tuning, model: Model, sampler: str, recent: Draws, acceptance: float, anew: bool
) -> Tuning:
    """The tuning for the next window, from some draws of the last. Only `anew` are the further moves chosen again."""
    beta, sigma = recent.beta[:, model.position], float(recent.sigma.mean())
    if model.power < 1:
        few = slice(None, None, -(-len(beta) // 8))
        tilt = fit_tilt(model, row_means(model, beta[few], recent.effects[few]), recent.sigma[few])
        tuning = tuning._replace(
            tilt=tilt, route=tuning.route._replace(tilt=tilt.columns[tuning.route.visits])
        )
    if sampler == "gibbs":
        return tuning
    # So deep that few moves of σ take any row out of its bounds.
    tuning = tuning._replace(depth=sigma * math.sqrt(0.6 * math.log(len(model.lower) + 20)))
    if is_refused := model.power < 1 and acceptance < LOWEST_ACCEPTANCE:
        tuning = tuning._replace(segments=min(max(4 * tuning.segments, 1), MOST_SEGMENTS))
    return with_moves(tuning, model, beta, sigma) if anew or is_refused else tuning


def with_moves(tuning: Tuning, model: Model, beta: Floats, sigma: float) -> Tuning:
    size = sizes(model, beta, sigma)
    moves = choose_block(model, beta, sigma), choose_pairs(model, size), choose_focus(model, size)
    return assemble(
        tuning,
        model,
        *moves,
        _reach(model, np.mean(beta**2, axis=0), sigma),
        bool(np.mean(size > 2) > 0.3),
    )


def assemble(
    tuning: Tuning,
    model: Model,
    block: Integers = NONE,
    pairs: Integers = NO_PAIRS,
    focus: Integers = NONE,
    reach: Floats | None = None,
    is_dense: bool = False,
) -> Tuning:
    """The tuning with these further moves. With many large coefficients τ's moves are dear, and so come seldom."""
    (p, m), old = model.columns.shape, tuning.route
    whole = min(p + -p % 4, len(old.visits))
    reach = np.append(old.reach[:p], 0.0) if reach is None else reach
    parts = old.visits[:whole], _padded(focus, p), _padded(model.groups.columns, p)
    route, focused = (
        _route(model, np.concatenate(parts), reach, old.products[: whole // 4]),
        whole + len(parts[1]),
    )

    def scans(first: int, last: int) -> list[tuple[int, ...]]:
        ends = np.unique(
            4 * (np.linspace(first, last, max(tuning.segments, 1) + 1) // 4).astype(int)
        )
        return [(sweep.COORDINATES, 1, *part) for part in itertools.pairwise(ends)]

    def stage(kind: int, is_needed: object, period: int = 1) -> list[tuple[int, ...]]:
        return [(kind, period, 0, 0)] if is_needed else []

    # z and β must move in turn, because two reflections of one of them undo each other.
    latent, noise = (
        stage(sweep.LATENT, len(model.lower)),
        stage(sweep.NOISE, not model.sigma_is_fixed),
    )
    has_local_scales, period = model.prior.has_local_scales, 3 if is_dense else 1
    stages = latent + stage(sweep.LOCAL_SCALES, has_local_scales) + scans(0, whole)
    stages += stage(
        sweep.EXCHANGE,
        len(pairs),
        math.ceil(8 * len(pairs) * (60 + 0.5 * m) / sweep_cost(model, len(block))),
    )
    stages += latent + stage(sweep.BLOCK, True) if len(block) else []
    if len(model.groups.of_row):
        stages += latent + [
            (kind, 1, 0, 0) for kind in (sweep.EFFECTS, sweep.GROUP_SD, sweep.GROUP_RESCALING)
        ]
        stages += [(sweep.GROUP_COLUMNS, 1, focused, len(route.visits))]
    if len(model.prior.components):
        stages += stage(sweep.MIXTURE, True) + stage(sweep.COMPONENTS, True, period) + noise
    else:
        stages += (
            stage(sweep.GLOBAL_SCALE, True, period)
            + stage(sweep.RESCALING, has_local_scales, period)
            + noise
        )
    if len(focus):
        stages += (latent + scans(whole, focused) + noise) * min(max(p // (3 * len(focus)), 1), 24)

    columns, (first, second) = model.columns[block], model.singles[pairs.T]
    return tuning._replace(
        stages=np.array(stages, dtype=np.int64),
        route=route._replace(tilt=tuning.tilt.columns[route.visits]),
        block=block,
        gram=columns @ columns.T,
        pairs=np.ascontiguousarray(pairs),
        pair_products=np.einsum("ki,ki->k", first, second, dtype=np.float64),
    )


def _padded(index: Integers, p: int) -> Indices:
    """To a multiple of four, with the column of zeros."""
    return np.append(index, np.full(-len(index) % 4, p)).astype(np.uint64)


def _reach(model: Model, second_moment: Floats, sigma: float) -> Floats:
    norms = model.column_norms[:-1]
    reach = (
        np.sqrt(
            np.maximum(second_moment, (REACH * sigma) ** 2 / np.where(norms > 0, norms, np.inf))
        )
        + 1e-100
    )
    return np.append(reach * (np.arange(len(reach)) < model.prior.n_shrunk), 0.0)


def _route(
    model: Model, index: Indices, reach: Floats, known: Floats = np.empty((0, 4, 4))
) -> Route:  # noqa: B008
    """`known` holds the Gram matrices of its first groups."""
    products, step = [known], 4 * (1 + 20_000 // model.singles.shape[1])
    for start in range(4 * len(known), len(index), step):
        groups = model.singles[index[start : start + step].reshape(-1, 4)].astype(np.float64)
        products.append(groups @ groups.transpose(0, 2, 1))
    ridge = np.where(index < model.prior.n_shrunk, model.prior.ridge, 0.0)
    return Route(
        index,
        np.concatenate(products),
        model.column_norms[index],
        np.zeros(len(index)),
        ridge,
        reach[index],
    )


def choose_thin(model: Model, recent: Draws, thin: int) -> int:
    """Sweeps per draw that bring the large coefficients' autocorrelation time down to TARGET_TIME draws.

    `thin` is that of the recent draws. The result is odd, because two reflections in a row undo each other.
    """
    beta = recent.beta[:, model.position]
    size = sizes(model, beta, float(recent.sigma.mean()))
    large = beta[:, largest(size, min(4.0, 0.99 * size.max()), 50)]
    large = large[:, np.ptp(large, axis=0) > 0]
    if len(large) < 20 or large.size == 0:
        return thin
    lag_one = 1 - np.median(np.mean(np.diff(large, axis=0) ** 2, axis=0) / (2 * large.var(axis=0)))
    time = (1 + lag_one) / (1 - lag_one)  # that of an AR(1) process
    return int(np.clip(thin * time / TARGET_TIME, 1, MOST_SWEEPS)) // 2 * 2 + 1
