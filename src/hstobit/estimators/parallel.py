"""Several chains at once, on threads: the compiled kernels release the GIL."""

import concurrent.futures
import threading

import numpy as np
from joblib import cpu_count
from tqdm import tqdm

from hstobit.samplers.chain import Chain, new_generator, prepare
from hstobit.samplers.model import Posterior
from hstobit.samplers.state import Draws

QUIET_SECONDS = 2  # shorter fits show no progress bar


def run_chains(
    posterior: Posterior,
    sampler: str,
    seeds: list[np.random.SeedSequence],
    n_warmup: int,
    n_draws: int,
    thin: int | None,
    n_jobs: int | None,
    progress: bool | None,
) -> Draws:
    """Draws with a leading axis for the chain. Each chain has its own seed, so `n_jobs` changes nothing."""
    model = prepare(posterior, sampler)
    # Any compilation happens here, in the main thread, where Ctrl-C can reach it.
    Chain(new_generator(0), posterior, sampler, 1, model).draw(1)

    shape = len(seeds), n_draws
    draws = Draws(np.empty((*shape, len(model.position))), np.empty(shape), np.empty(shape))
    stop, lock = threading.Event(), threading.Lock()
    hidden = None if progress is None else not progress  # None: shown on a terminal only
    bar = tqdm(
        total=len(seeds) * (n_warmup + n_draws), desc="sampling", unit="draw", delay=QUIET_SECONDS, disable=hidden
    )

    def advance(count: int) -> None:
        if stop.is_set():
            raise concurrent.futures.CancelledError
        with lock:
            bar.update(count)

    def run(k: int) -> None:
        chain = Chain(new_generator(seeds[k]), posterior, sampler, thin, model, advance)
        chain.warm_up(n_warmup)
        chain.draw(n_draws, into=Draws(*(values[k] for values in draws)))

    with bar, concurrent.futures.ThreadPoolExecutor(n_jobs or cpu_count()) as pool:
        try:
            running = {pool.submit(run, k) for k in range(len(seeds))}
            while running:  # a wait with no timeout does not hear Ctrl-C on every system
                finished, running = concurrent.futures.wait(running, timeout=0.1)
                for chain in finished:
                    chain.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return draws
