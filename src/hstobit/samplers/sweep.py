"""The inner loop of the fast sampler: *sweeps*, each of which moves every parameter in turn.

A sweep is a list of *stages*, one move each, and works in single precision. A *scan* is a stage
that updates coefficients one at a time, in the order of a list called the *route*. The caller tests
the result of several sweeps, a *cycle*, in double precision.

When the likelihood is raised to a power below 1, the stages sample a nearby model whose
conditionals are conjugate. A Metropolis–Hastings test on the *weight* w, the ratio of the true
density to that model's, corrects for this. If `tuning.n_segments` is positive the test is made
here, after each stage that changes w, and each scan is cut into that many stages. Otherwise the
caller makes it, once in a cycle. Early warm-up skips it: there `tuning.is_corrected` is false.

Below, z is the latent response, σ the noise's scale, τ the prior's global scale, θ the prior
probability that a coefficient is not 0, and γ the sd of the *effects*, which are the random
intercepts of groups of rows. A *mixture* is a prior on the coefficients that mixes normals. A
coefficient is *small* or *large* beside its standard error.
"""

from numpy.random import Generator

from hstobit.core.compiled import allocating_kernel
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, copy_state
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.block import draw_block
from hstobit.samplers.moves.conditionals import draw_latent, draw_noise
from hstobit.samplers.moves.coordinates import draw_coordinates
from hstobit.samplers.moves.exchange import exchange_pairs
from hstobit.samplers.moves.groups import draw_group_columns, draw_group_sd, move_effects
from hstobit.samplers.moves.mixture import draw_mixture, rescale_components
from hstobit.samplers.moves.scales import (
    draw_global_scale,
    draw_local_scales,
    rescale_small_coefficients,
)
from hstobit.samplers.weighing.tempering import accept, log_weight

# The kinds of stage. These leave the rows' means and σ as they are, and so the weight too.
LATENT = 0  # z
LOCAL_SCALES = 1  # the prior variances of the horseshoe's large coefficients
GLOBAL_SCALE = 2  # θ and τ
MIXTURE = 3  # a mixture's weights and variances
GROUP_SD = 4  # γ

# These change the weight.
NOISE = 5  # σ
COORDINATES = 6  # a scan: the coefficients one at a time, each with its prior variance
EXCHANGE = 7  # swaps between correlated columns
BLOCK = 8  # the large coefficients together
RESCALING = 9  # τ together with the small coefficients
COMPONENT_RESCALING = 10  # each of a mixture's sds together with its coefficients
EFFECTS = 11  # the groups' effects
GROUP_RESCALING = 12  # γ together with the effects
GROUP_COLUMNS = 13  # a scan of columns that vary mostly between groups; the effects compensate
FIRST_WEIGHTED_KIND = NOISE

# The columns of `Tuning.stages`. A stage runs once in PERIOD sweeps. A scan covers the route from
# place START up to place STOP.
KIND, PERIOD, START, STOP = range(4)

# Once in this many sweeps z and σ are drawn afresh. Otherwise they are over-relaxed (nearly
# reflected through their means), which can strand them in a tail.
FRESH_PERIOD = 16


@allocating_kernel
def run_sweeps(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, n_sweeps: int
) -> None:
    """Run the stages of `n_sweeps` sweeps, testing each stage if the tuning says so.

    This changes `state` in place. Its `residual`, in double precision, is left out of date.

    The state's `stage_order` is the order of the stages, and its `direction` that of the
    coefficients within one. Each is +1 or −1, and negating both runs the same moves backwards. That
    gives the reverse transition, which a Metropolis–Hastings test of the result relies on.
    """
    scalars = state.scalars
    stages = tuning.stages
    tests_each_stage = tuning.is_corrected and tuning.n_segments > 0
    log_w = 0.0
    if tests_each_stage:
        log_w = log_weight(model, tuning, state.latent, state.single_residual, scalars.sigma)
    scalars.error_growth = 1.0  # the factor by which rescalings have magnified the rounding error

    n_steps = n_sweeps * len(stages)
    for step in range(n_steps):
        place = step if scalars.stage_order > 0 else n_steps - 1 - step
        sweep, k = divmod(place, len(stages))
        sweep_number = scalars.n_sweeps + sweep
        if sweep_number % stages[k, PERIOD] != 0:
            continue
        kind = stages[k, KIND]
        is_tested = tests_each_stage and kind >= FIRST_WEIGHTED_KIND
        if is_tested:
            copy_state(state, work.before_stage)

        relaxation = 0.0 if sweep_number % FRESH_PERIOD == 0 else tuning.relaxation
        if kind == LATENT:
            draw_latent(rng, model, state, work.streams, work.scratch, relaxation)
        elif kind == NOISE:
            draw_noise(rng, model, tuning, state, work.scratch, relaxation)
        elif kind == LOCAL_SCALES:
            draw_local_scales(rng, model.prior, model.squared_norms, state)
        elif kind == GLOBAL_SCALE:
            draw_global_scale(rng, model.prior, state, work.coefficient_scratch)
        elif kind == MIXTURE:
            draw_mixture(rng, model.prior, state)
        elif kind == COORDINATES:
            draw_coordinates(model, tuning, state, work, stages[k, START], stages[k, STOP])
        elif kind == EXCHANGE:
            exchange_pairs(rng, model, tuning, state)
        elif kind == BLOCK:
            draw_block(rng, model, tuning, state)
        elif kind == RESCALING:
            rescale_small_coefficients(rng, model, tuning, state, work)
        elif kind == COMPONENT_RESCALING:
            rescale_components(rng, model, tuning, state, work)
        elif kind == GROUP_SD:
            draw_group_sd(rng, model, state)
        elif kind == GROUP_COLUMNS:
            draw_group_columns(model, tuning, state, work, stages[k, START], stages[k, STOP])
        else:  # EFFECTS or GROUP_RESCALING
            move_effects(rng, model, tuning, state, work, kind == GROUP_RESCALING)

        if is_tested:
            new_log_w = log_weight(
                model, tuning, state.latent, state.single_residual, scalars.sigma
            )
            is_accepted = accept(rng, new_log_w - log_w)
            if kind == COORDINATES:  # warm-up cuts the scans shorter if too many are refused
                scalars.n_proposed += 1
                if is_accepted:
                    scalars.n_accepted += 1
            if is_accepted:
                log_w = new_log_w
            else:
                copy_state(work.before_stage, state)
                scalars.direction = -scalars.direction
    scalars.n_sweeps += n_sweeps
