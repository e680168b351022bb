"""Where a draw's time goes, stage by stage.

python -m benchmarks.stages
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.cells import data_sets
from hstobit.censoring.bounds import censor
from hstobit.core.arrays import Integers
from hstobit.samplers import sweep
from hstobit.samplers.chain import Chain, new_generator
from hstobit.samplers.model import Posterior

PARTS = {
    "scans": [sweep.COORDINATES],
    "block and exchange": [sweep.BLOCK, sweep.EXCHANGE],
    "τ and large d": [sweep.LOCAL_SCALES, sweep.GLOBAL_SCALE, sweep.RESCALING],
    "z and σ": [sweep.LATENT, sweep.NOISE],
}


def seconds_a_draw(chain: Chain, stages: Integers) -> float:
    """The least of five runs of a chain that has only those stages."""
    chain.tuning, times = chain.tuning._replace(stages=stages), []
    count = 2 + 10**8 // (chain.model.columns.size * chain.thin)
    for _ in range(5):
        start = time.process_time()
        chain.draw(count)
        times.append((time.process_time() - start) / count)
    return min(times)


def main() -> None:
    print(
        f"| | µs a draw | Sweeps a draw | The exact test | {' | '.join(PARTS)} |",
        "|---" + "|--:" * 7 + "|",
        sep="\n",
    )
    for cell in ("200x300 s50 rho0.5", "TRIM32", "500x1000", "100x2000", "200x20000"):
        for X, y in data_sets(cell, 1):
            chain = Chain(new_generator(0), Posterior(X, censor(y, 0), power=0.99))
            chain.warm_up(500)
            stages = chain.tuning.stages
            test = seconds_a_draw(chain, stages[:0])
            own = (stages[np.isin(stages[:, sweep.KIND], kinds)] for kinds in PARTS.values())
            parts = np.array([test, *(max(seconds_a_draw(chain, rows) - test, 0) for rows in own)])
            shares = " | ".join(f"{part:.0%}" for part in parts / parts.sum())
            print(f"| {cell} | {1e6 * parts.sum():.0f} | {chain.thin} | {shares} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
