"""Running one chain: warm-up in windows, then draws under frozen tuning."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.samplers.cycles import run_cycles
from hstobit.samplers.gibbs import run_gibbs
from hstobit.samplers.memory.layout import Model, lay_out
from hstobit.samplers.memory.state import Draws, empty_draws, initial_state
from hstobit.samplers.memory.workspace import new_workspace
from hstobit.samplers.model import Horseshoe, Posterior
from hstobit.samplers.moves.collapsed import Approximation
from hstobit.samplers.moves.copies import find_copies, shuffle_copies
from hstobit.samplers.moves.heavy_tails import own_copy
from hstobit.samplers.warmup.approximation import approximate
from hstobit.samplers.warmup.choices import is_wide
from hstobit.samplers.warmup.tuning import choose_thin, initial_tuning, retune

SAMPLERS = ("auto", "gibbs")
TALL = 5  # rows per column from which the collapsed sweep is tried
LOWEST_COLLAPSED_ACCEPTANCE = 0.5

WINDOWS = (0.15, 0.15, 0.2, 0.25, 0.25)  # shares of the warm-up; the tuning changes between them
CHOOSING_WINDOWS = (
    1,
    3,
)  # after these the further moves are chosen, and the collapsed cycle is built
SETTLING_WINDOWS = 2  # thinning waits for these
WARM_UP_THIN = 5  # at most so many sweeps make a warm-up draw, unless `thin` is given
RECORDED, SPACED = (
    96,
    12,
)  # at most this many draws of a window inform the tuning, and the collapsed cycle
OPERATIONS_PER_CALL = (
    5e8  # compiled code hands back to Python about this often, for progress and Ctrl-C
)

BREAKDOWN = (
    "The sampler left the range of floating point. Standardise the data, remove duplicate columns, "
    "or raise the scale b0 of sigma2_prior."
)


def new_generator(seed: Any) -> Generator:
    """SFC64, the fastest of NumPy's generators."""
    return Generator(np.random.SFC64(seed))


def prepare(posterior: Posterior, sampler: str) -> Model:
    """The posterior laid out for that sampler. Chains may share it."""
    if sampler not in SAMPLERS:
        raise ValueError(f"sampler must be 'auto' or 'gibbs', not {sampler!r}.")
    if sampler == "gibbs" and (
        posterior.prior.has_zeros or not isinstance(posterior.prior, Horseshoe)
    ):
        raise ValueError(
            "sampler='gibbs' is the paper's sampler of the horseshoe, with no exact zeros; use 'auto'."
        )
    if sampler == "gibbs" and posterior.df:
        raise ValueError(
            "sampler='gibbs' is the paper's sampler, which has normal noise; use 'auto' with df."
        )
    if sampler == "gibbs" and posterior.groups is not None:
        raise ValueError(
            "sampler='gibbs' is the paper's sampler, which has no groups; use 'auto' with them."
        )
    return lay_out(posterior, compact=sampler == "auto")


class Chain:
    """One Markov chain. `progress` is told of each batch of draws, and may raise to stop the run.

    `direction`, +1 or −1, is that of its first scans.
    By default a draw is one Gibbs iteration, or as many sweeps as warm-up finds to be needed.
    """

    def __init__(
        self,
        rng: Generator,
        posterior: Posterior,
        sampler: str = "auto",
        thin: int | None = None,
        model: Model | None = None,
        progress: Callable[[int], object] = lambda draws: None,
        direction: int | None = None,
    ) -> None:
        self.rng, self.sampler, self.progress = rng, sampler, progress
        self.layout = model or prepare(
            posterior, sampler
        )  # which chains may share, and the tuning reads
        self.model = own_copy(self.layout) if posterior.df else self.layout
        self.state = initial_state(rng, posterior, self.layout)
        self.state.now["direction"] = direction or rng.choice((1, -1))
        self.tuning = initial_tuning(self.layout, sampler)
        self.copies = find_copies(self.layout, posterior.fixed_variances())
        self.auxiliary = np.ones(self.model.prior.n_shrunk + 1)  # Gibbs only
        self.work, self.p = new_workspace(rng, self.model), len(self.model.position)
        self.drop_approximation()
        self.is_tall = (
            len(posterior.X) >= TALL * self.p and posterior.groups is None
        )  # so that it may collapse
        # A draw should be worth a Gibbs step.
        self.fewest_sweeps = 1 if sampler == "gibbs" or self.is_tall or is_wide(self.model) else 3
        self.thin, self.adapts_thin = thin or self.fewest_sweeps, not thin and sampler == "auto"

    @property
    def acceptance(self) -> float:
        """The share of moves of β that the tempering correction has accepted since the last tuning."""
        return (
            float(self.state.now["accepted"] / self.state.now["proposed"])
            if self.state.now["proposed"]
            else 1.0
        )

    @property
    def collapsed_acceptance(self) -> float:
        return float(
            self.state.now["collapsed_accepted"] / max(self.state.now["collapsed_proposed"], 1)
        )

    @property
    def rounding(self) -> float:
        """The root mean square of a cycle's rounding error in the residual's length, in σ, since the last tuning."""
        return float(np.sqrt(self.state.now["rounding"] / max(self.state.now["cycles"], 1)))

    def drop_approximation(self) -> None:
        """The compiled code needs a value of the type all the same."""
        self.approximation = Approximation(
            0, self.model, self.tuning, self.state, self.work, np.empty(0), 0.0, 0.0
        )

    def warm_up(self, n_warmup: int) -> None:
        may_collapse = (
            self.sampler == "auto"
            and self.is_tall
            and (len(self.model.lower) > 0 or self.model.noise.is_student)
        )
        lengths = np.diff(np.rint(n_warmup * np.cumsum(WINDOWS)).astype(int), prepend=0)
        for window, length in enumerate(lengths):
            if length == 0:
                continue
            # Far from the mode the weight would refuse every move, so the first window goes without it. No later
            # one may: once tilted, the surrogate alone can be improper.
            self.tuning = self.tuning._replace(corrected=window > 0)
            recent = self._run_window(int(length))
            if self.adapts_thin and window >= SETTLING_WINDOWS:
                thin = max(choose_thin(self.layout, recent, self.thin), self.fewest_sweeps)
                self.thin = thin if window == len(WINDOWS) - 1 else min(thin, WARM_UP_THIN)
            if (
                self.approximation.inner_sweeps
                and self.collapsed_acceptance < LOWEST_COLLAPSED_ACCEPTANCE
            ):
                may_collapse = False
                self.drop_approximation()
            if window < len(WINDOWS) - 1:
                anew = window in CHOOSING_WINDOWS or is_wide(self.model)
                self.tuning = retune(
                    self.tuning, self.layout, self.sampler, recent, self.acceptance, anew
                )
                if may_collapse and anew:
                    spaced = Draws(*(values[:: -(-len(values) // SPACED)] for values in recent))
                    self.approximation = approximate(self.rng, self.layout, spaced)
            self.restart_counts()
        self.tuning = self.tuning._replace(corrected=True)

    def draw(self, n_draws: int, into: Draws | None = None) -> Draws:
        draws = into or empty_draws(self.model, n_draws)
        self._fill(draws, 1)
        shuffle_copies(self.rng, self.copies, draws.beta)
        return draws

    def restart_counts(self) -> None:
        """Call after any change to the tuning or the state: the next cycle is then an augmented one."""
        for count in (
            "sweeps",
            "proposed",
            "accepted",
            "collapsed_proposed",
            "collapsed_accepted",
            "cycles",
        ):
            self.state.now[count] = 0
        self.state.now["rounding"] = 0.0

    def _run_window(self, length: int) -> Draws:
        """Advance by `length` draws, and return the last ones."""
        kept, step = min(RECORDED, (2 * length + 2) // 3), self._draws_per_call()
        for start in range(0, length - kept, step):
            self._fill(empty_draws(self.model, 1), min(step, length - kept - start))
        recent = empty_draws(self.model, kept)
        self._fill(recent, 1)  # unshuffled, since the tuning is for the chain's own state
        return recent

    def _draws_per_call(self) -> int:
        p, m = self.model.columns.shape
        operations = (m + 200) * (p + 20) * (1 + min(m, p) / 4 if self.sampler == "gibbs" else 1)
        return max(1, int(OPERATIONS_PER_CALL / (operations * self.thin)))

    def _fill(self, draws: Draws, spacing: int) -> None:
        step, thin = max(1, self._draws_per_call() // spacing), int(self.thin * spacing)
        common = self.rng, self.model, self.tuning, self.state
        for start in range(0, len(draws.sigma), step):
            part = Draws(*(values[start : start + step] for values in draws))
            try:
                if self.sampler == "gibbs":
                    run_gibbs(*common, self.auxiliary, thin, part)
                else:
                    run_cycles(*common, self.work, self.approximation, thin, part)
            except (np.linalg.LinAlgError, FloatingPointError):
                raise FloatingPointError(BREAKDOWN) from None
            if not np.isfinite(part.sigma.sum() + part.beta.sum()):
                raise FloatingPointError(BREAKDOWN)
            self.progress(len(part.sigma) * spacing)


def sample(
    rng: Generator,
    posterior: Posterior,
    n_warmup: int,
    n_draws: int,
    sampler: str = "auto",
    thin: int | None = None,
) -> Draws:
    """The draws of one chain after its warm-up."""
    chain = Chain(rng, posterior, sampler, thin)
    chain.warm_up(n_warmup)
    return chain.draw(n_draws)
