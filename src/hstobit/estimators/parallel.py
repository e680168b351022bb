"""Several chains at once, on threads: the compiled kernels release the GIL."""

import concurrent.futures
import threading
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from joblib import cpu_count
from tqdm import tqdm

from hstobit.models import LARGEST_R_HAT
from hstobit.samplers.cautions import arithmetic_cautions
from hstobit.samplers.chain import Chain, new_generator, prepare
from hstobit.samplers.length import Mixing, run_until_mixed
from hstobit.samplers.memory.state import Draws, empty_draws
from hstobit.samplers.model import Posterior
from hstobit.samplers.moves.copies import Copies

QUIET_SECONDS = 2  # shorter fits show no progress bar


class Length(NamedTuple):
    n_warmup: int
    n_draws: int
    thin: int | None
    target_ess: float | None


class Sample(NamedTuple):
    draws: Draws  # with a leading axis for the chain
    mixing: Mixing
    copies: list[Copies]
    cautions: list[str]


def run_chains(
    posterior: Posterior,
    sampler: str,
    seeds: list[np.random.SeedSequence],
    length: Length,
    n_jobs: int | None,
    progress: bool | None,
) -> Sample:
    """Each chain has its own seed, so `n_jobs` changes nothing."""
    model, (n_warmup, n_draws, thin, target_ess) = prepare(posterior, sampler), length
    # Any compilation happens here, in the main thread, where Ctrl-C can reach it.
    Chain(new_generator(0), posterior, sampler, 1, model).draw(1)

    draws = empty_draws(model, len(seeds), n_draws)
    stop, lock = threading.Event(), threading.Lock()
    hidden = None if progress is None else not progress  # None: shown on a terminal only
    bar = tqdm(
        total=len(seeds) * (n_warmup + n_draws),
        desc="sampling",
        unit="draw",
        delay=QUIET_SECONDS,
        disable=hidden,
    )

    def advance(count: int) -> None:
        if stop.is_set():
            raise concurrent.futures.CancelledError
        with lock:
            if bar.total and bar.n + count > bar.total:
                bar.total, bar.desc = None, "running on until mixed"
            bar.update(count)

    def start(k: int) -> Chain:
        chain = Chain(
            new_generator(seeds[k]), posterior, sampler, thin, model, advance, direction=(-1) ** k
        )
        chain.warm_up(n_warmup)
        chain.draw(n_draws, into=Draws(*(values[k] for values in draws)))
        return chain

    def each(task: Callable[[int], object], numbers: Iterable[int]) -> list:
        running = set(tasks := [pool.submit(task, k) for k in numbers])
        while running:  # a wait with no timeout does not hear Ctrl-C on every system
            finished, running = concurrent.futures.wait(running, timeout=0.1)
            for done in finished:
                done.result()
        return [done.result() for done in tasks]

    with bar, concurrent.futures.ThreadPoolExecutor(n_jobs or cpu_count()) as pool:
        try:
            chains = each(start, range(len(seeds)))
            mixing = run_until_mixed(chains, draws, target_ess, LARGEST_R_HAT, True, each)
            return Sample(draws, mixing, chains[0].copies, arithmetic_cautions(chains))
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
