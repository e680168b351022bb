"""Where a draw's time goes, stage by stage.

python -m benchmarks.stages
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.cells import draw_data_sets
from hstobit.censoring.bounds import censor
from hstobit.core.arrays import Floats, Integers
from hstobit.samplers import sweep
from hstobit.samplers.chain import Chain, new_generator
from hstobit.samplers.model import Posterior

CELLS = ("200x300 s50 rho0.5", "TRIM32", "500x1000", "100x2000", "200x20000")
N_RUNS = 5
ENTRIES_PER_RUN = 10**8  # a timed run reads about so many entries of X

# The kinds of stage that each column of the table covers.
PARTS = {
    "scans": [sweep.COORDINATES],
    "block and exchange": [sweep.BLOCK, sweep.EXCHANGE],
    "τ and large d": [sweep.LOCAL_SCALES, sweep.GLOBAL_SCALE, sweep.RESCALING],
    "z and σ": [sweep.LATENT, sweep.NOISE],
}


def time_draw(chain: Chain, stages: Integers) -> float:
    """Give the chain only those stages, and return a draw's CPU seconds in its quickest run."""
    chain.tuning = chain.tuning._replace(stages=stages)
    n_draws = 2 + ENTRIES_PER_RUN // (chain.model.columns.size * chain.thin)
    times = []
    for _ in range(N_RUNS):
        start = time.process_time()
        chain.draw(n_draws)
        times.append((time.process_time() - start) / n_draws)
    return min(times)


def time_parts(chain: Chain) -> Floats:
    """Return a draw's seconds in the exact test that ends each cycle, and then in each of PARTS."""
    stages = chain.tuning.stages
    test_seconds = time_draw(chain, stages[:0])
    seconds = [test_seconds]
    for kinds in PARTS.values():
        is_in_part = np.isin(stages[:, sweep.KIND], kinds)
        seconds.append(max(time_draw(chain, stages[is_in_part]) - test_seconds, 0))
    return np.array(seconds)


def main() -> None:
    """Print a Markdown table with a row for each of CELLS."""
    print(f"| | µs a draw | Sweeps a draw | The exact test | {' | '.join(PARTS)} |")
    print("|---" + "|--:" * (3 + len(PARTS)) + "|")
    for cell in CELLS:
        for X, y in draw_data_sets(cell, 1):
            chain = Chain(new_generator(0), Posterior(X, censor(y, 0), power=0.99))
            chain.warm_up(500)
            seconds = time_parts(chain)
            shares = " | ".join(f"{share:.0%}" for share in seconds / seconds.sum())
            print(f"| {cell} | {1e6 * seconds.sum():.0f} | {chain.thin} | {shares} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
