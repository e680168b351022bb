"""Drive the chains of one fit: start them, warm them up, draw, and run on until they have mixed.

`Driver` does that work for both of its callers, whose stopping rules differ on purpose:

- A study runs one chain, in the calling thread and on the generator of its replicate. It lengthens
  the chain only if it has a target ESS, and judges by ESS alone.
- An estimator calls `run_chains`, which runs several chains on threads, as the compiled kernels
  release the GIL. It always assesses them, and also asks for a small R-hat and watches τ.

A *study* is a simulation experiment, ESS is the effective sample size, τ is the prior's global
scale, and a *sweep* is one iteration of the sampler.

joblib and tqdm are imported only where they are used, so that a study's jobs do not load them.
"""

import concurrent.futures
import functools
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.models import LARGEST_R_HAT
from hstobit.samplers.cautions import list_arithmetic_cautions
from hstobit.samplers.chain import Chain, new_generator, prepare_model
from hstobit.samplers.length import Mixing, run_until_mixed
from hstobit.samplers.memory.state import Draws, empty_draws
from hstobit.samplers.model import Posterior
from hstobit.samplers.moves.copies import Copies

QUIET_SECONDS = 2  # shorter fits show no progress bar
POLL_SECONDS = 0.1  # a wait with no timeout does not hear Ctrl-C on every system

# Calls a task on each chain's number and gives the results in order, as the built-in `map` does.
ChainMapper = Callable[[Callable[[int], Any], Iterable[int]], Iterable[Any]]


class Length(NamedTuple):
    """How long each chain runs."""

    n_warmup: int  # draws that are discarded
    n_draws: int  # draws that are kept, however much the chain is lengthened
    thin: int | None  # sweeps per draw; None lets warm-up choose
    target_ess: float | None  # the least effective sample size wanted; None fixes the length


class ChainStart(NamedTuple):
    """What sets one chain apart from the others."""

    rng: Generator
    # The order in which it first visits the coefficients, +1 or −1. None draws it from `rng`.
    direction: int | None = None


class Sample(NamedTuple):
    """What `run_chains` returns."""

    draws: Draws  # with a leading axis for the chain
    mixing: Mixing  # R-hat, ESS, and the length reached as a multiple of the first
    copies: list[Copies]  # the sets of columns that are equal or opposite
    cautions: list[str]  # warnings about the chains' arithmetic


class Driver:
    """The chains that sample one posterior, one for each of `starts`, and their draws.

    Call `run`, and then `lengthen_until_mixed` if wanted. Both fill `draws` in place; each of its
    arrays has the leading axes (chain, draw). By default the chains run one after another in the
    calling thread. A `map_chains` that runs them at once changes no draw.
    """

    def __init__(
        self, posterior: Posterior, sampler: str, starts: Sequence[ChainStart], length: Length
    ) -> None:
        self.posterior = posterior
        self.sampler = sampler
        self.starts = starts
        self.length = length
        self.model = prepare_model(posterior, sampler)  # the data as the kernels read them
        self.draws = empty_draws(self.model, len(starts), length.n_draws)
        self.chains: list[Chain] = []

    @property
    def copies(self) -> list[Copies]:
        """The sets of columns that are equal or opposite, which are the same in every chain."""
        return self.chains[0].copies

    def draws_of(self, number: int) -> Draws:
        """Return a view of one chain's draws, without the axis for the chain."""
        return Draws(*(values[number] for values in self.draws))

    def compile_kernels(self) -> None:
        """Make one draw with a throwaway chain, so that any compilation happens in this thread."""
        thin = 1
        Chain(new_generator(0), self.posterior, self.sampler, thin, self.model).draw(1)

    def run(
        self,
        map_chains: ChainMapper = map,
        report_progress: Callable[[int], object] = lambda count: None,
    ) -> None:
        """Start each chain, warm it up, and make its draws.

        The chains call `report_progress` with the size of each batch of draws, now and when they
        are lengthened. It may raise an exception to stop them.
        """

        def run_one(number: int) -> Chain:
            """Return the chain of that number, once it has made its draws."""
            start = self.starts[number]
            chain = Chain(
                start.rng,
                self.posterior,
                self.sampler,
                self.length.thin,
                self.model,
                report_progress,
                direction=start.direction,
            )
            chain.warm_up(self.length.n_warmup)
            chain.draw(self.length.n_draws, into=self.draws_of(number))
            return chain

        self.chains = list(map_chains(run_one, range(len(self.starts))))

    def lengthen_until_mixed(
        self,
        largest_r_hat: float = math.inf,
        watches_tau: bool = False,
        map_chains: ChainMapper = map,
    ) -> Mixing:
        """Run on until the target ESS and `largest_r_hat` are met, and return the mixing reached.

        The length has a cap, and the number of draws stays the same, because they are thinned.
        With no target ESS the chains are only assessed. `watches_tau` says whether the prior's
        global scale τ must mix too.
        """
        return run_until_mixed(
            self.chains, self.draws, self.length.target_ess, largest_r_hat, watches_tau, map_chains
        )

    def list_cautions(self) -> list[str]:
        """Return a warning if rounding or the columns' scales may have changed the answer."""
        return list_arithmetic_cautions(self.chains)


def run_chains(
    posterior: Posterior,
    sampler: str,
    seeds: list[np.random.SeedSequence],
    length: Length,
    n_jobs: int | None,
    progress: bool | None,
) -> Sample:
    """Run a chain for each seed, on threads, until they have mixed.

    `n_jobs` is the number of threads, and None means one for each core. It changes no draw, since
    each chain has its own seed. `progress` shows or hides the progress bar, and None shows it on a
    terminal only. An error in one chain, or Ctrl-C, stops them all before it is raised.
    """
    from joblib import cpu_count

    # Alternate chains visit the coefficients in opposite orders.
    starts = [
        ChainStart(new_generator(seed), direction=(-1) ** number)
        for number, seed in enumerate(seeds)
    ]
    driver = Driver(posterior, sampler, starts, length)
    driver.compile_kernels()  # in the main thread, where Ctrl-C can reach it

    monitor = _Monitor(len(seeds) * (length.n_warmup + length.n_draws), progress)
    with monitor.bar, concurrent.futures.ThreadPoolExecutor(n_jobs or cpu_count()) as pool:
        map_chains = functools.partial(_map_on_threads, pool)
        try:
            driver.run(map_chains, monitor.count_draws)
            mixing = driver.lengthen_until_mixed(
                LARGEST_R_HAT, watches_tau=True, map_chains=map_chains
            )
        finally:
            monitor.stop.set()
            pool.shutdown(cancel_futures=True)
    return Sample(driver.draws, mixing, driver.copies, driver.list_cautions())


class _Monitor:
    """What the chains' threads report to: a progress bar, and a flag that tells them to stop."""

    def __init__(self, planned_draws: int, is_shown: bool | None) -> None:
        from tqdm import tqdm

        self.stop = threading.Event()
        self.lock = threading.Lock()
        is_hidden = None if is_shown is None else not is_shown  # None: shown on a terminal only
        self.bar = tqdm(
            total=planned_draws,
            desc="sampling",
            unit="draw",
            delay=QUIET_SECONDS,
            disable=is_hidden,
        )

    def count_draws(self, count: int) -> None:
        """Advance the bar, or end the calling chain with CancelledError once `stop` is set."""
        if self.stop.is_set():
            raise concurrent.futures.CancelledError
        with self.lock:
            if self.bar.total and self.bar.n + count > self.bar.total:
                # The chains are being lengthened, and nobody knows yet by how much.
                self.bar.total = None
                self.bar.desc = "running on until mixed"
            self.bar.update(count)


def _map_on_threads(
    pool: concurrent.futures.Executor, task: Callable[[int], Any], numbers: Iterable[int]
) -> list[Any]:
    """Return `task(number)` for each number, in order, and raise any task's error at once."""
    futures = [pool.submit(task, number) for number in numbers]
    running = set(futures)
    while running:
        finished, running = concurrent.futures.wait(running, timeout=POLL_SECONDS)
        for future in finished:
            future.result()  # raises what the task raised
    return [future.result() for future in futures]
