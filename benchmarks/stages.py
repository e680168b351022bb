"""Where an augmented sweep's time goes, stage by stage.

python -m benchmarks.stages
"""

import time

import numba
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from benchmarks.cells import data_sets
from hstobit.censoring.bounds import censor
from hstobit.samplers import horseshoe
from hstobit.samplers.block import draw_block
from hstobit.samplers.chain import Chain, new_generator
from hstobit.samplers.conditionals import draw_latent, draw_noise
from hstobit.samplers.coordinates import Workspace, plan_moves, scan
from hstobit.samplers.model import Model, Posterior
from hstobit.samplers.state import State, Tuning, recompute_residual
from hstobit.vectors import copy

STAGES = ("z and σ", "per-coefficient scalars", "pass over X", "block", "τ")
REPEATS = 2000


@numba.njit
def repeat(stage: int, rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace) -> None:
    for k in range(REPEATS):
        if stage == 0:
            draw_latent(rng, model, state, tuning.relaxation)
            draw_noise(rng, model, tuning, state)
        elif stage == 1:
            horseshoe.draw_local_scales(rng, model, state)
            horseshoe.offer_local_scales(rng, model, state, work)
            plan_moves(rng, model, tuning, state, work)
        elif stage == 2:
            copy(state.residual, work.residual)
            scan(model, tuning, state, work, 0, len(state.beta))
        elif stage == 3:
            draw_block(rng, model, tuning, state, work)
        else:
            if k % 8 == 0:
                recompute_residual(model, state.beta, state.latent, state.residual)
            horseshoe.draw_global_scale(rng, model, state, work)
            horseshoe.rescale_small_coefficients(rng, model, tuning, state, work)


def main() -> None:
    for cell in ("200x300 s50 rho0.5", "TRIM32", "500x1000"):
        for X, y in data_sets(cell, 1):
            chain, seconds = Chain(new_generator(0), Posterior(X, censor(y, 0), power=0.99)), []
            chain.warm_up(500)
            for stage in (0, *range(len(STAGES))):  # the first call compiles
                start = time.process_time()
                repeat(stage, chain.rng, chain.model, chain.tuning, chain.state, chain.work)
                seconds.append(time.process_time() - start)
            total = sum(seconds[1:])
            shares = ", ".join(f"{name} {part / total:.0%}" for name, part in zip(STAGES, seconds[1:], strict=True))
            print(f"{cell}: {1e6 * total / REPEATS:.0f} µs a sweep, {chain.thin} sweeps a draw; {shares}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
