"""Running one Markov chain: a warm-up that tunes it, and then draws with that tuning frozen.

The fast sampler advances by *sweeps*, each of which moves every parameter once. A *cycle* is some
sweeps and then one Metropolis–Hastings test of their result. An *augmented* cycle moves the latent
response too. A *collapsed* one integrates it out, and takes its proposals from a normal
`Approximation` to the likelihood. Data are *tall* if rows far outnumber columns, and *wide* in the
opposite case.

When the likelihood is raised to a power below 1, the moves sample a nearby conjugate model, the
*surrogate*. A test on the *tempering weight*, the ratio of the true density to the surrogate's,
corrects for that. Warm-up *tilts* the surrogate by a linear term, so that fewer moves are refused.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.conflicts import check_combination
from hstobit.options import SAMPLERS
from hstobit.samplers.cycles import run_cycles
from hstobit.samplers.gibbs import run_gibbs
from hstobit.samplers.memory.layout import Model, lay_out
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR
from hstobit.samplers.memory.state import COUNTERS, Draws, empty_draws
from hstobit.samplers.memory.workspace import new_workspace
from hstobit.samplers.model import Posterior
from hstobit.samplers.moves.collapsed import Approximation
from hstobit.samplers.moves.copies import find_copies, shuffle_copies
from hstobit.samplers.moves.heavy_tails import copy_weighted_arrays
from hstobit.samplers.warmup.approximation import build_approximation
from hstobit.samplers.warmup.choices import is_wide
from hstobit.samplers.warmup.start import draw_initial_state
from hstobit.samplers.warmup.thinning import choose_thin
from hstobit.samplers.warmup.tuning import make_initial_tuning, retune

TALL = 5  # rows per column from which the collapsed cycle is tried
LOWEST_COLLAPSED_ACCEPTANCE = 0.5
SWEEPS_PER_GIBBS_STEP = 3  # so many are worth a Gibbs step, on data that are neither tall nor wide

# Warm-up is run in windows, which are numbered from 0. The tuning changes between them.
WINDOW_SHARES = (0.15, 0.15, 0.2, 0.25, 0.25)
CHOOSING_WINDOWS = (1, 3)  # after these the optional moves are chosen, and the approximation built
FIRST_THINNING_WINDOW = 2  # the thinning waits for the chain to settle
MOST_WARM_UP_THIN = 5  # at most so many sweeps make a warm-up draw, unless `thin` is given
MOST_TUNING_DRAWS = 96  # at most so many draws of a window inform the tuning
MOST_APPROXIMATION_DRAWS = 12  # and at most so many of those inform the collapsed cycle

# Compiled code hands back to Python about this often, for progress and Ctrl-C.
OPERATIONS_PER_CALL = 5e8

BREAKDOWN = (
    "The sampler left the range of floating point. Standardise the data, remove duplicate columns, "
    "or raise the scale b0 of sigma2_prior."
)


def new_generator(seed: Any) -> Generator:
    """Return a seeded SFC64, the fastest of NumPy's generators."""
    return Generator(np.random.SFC64(seed))


def prepare_model(posterior: Posterior, sampler: str) -> Model:
    """Check that the sampler suits the posterior, and return arrays that its chains may share."""
    if sampler not in SAMPLERS:
        raise ValueError(f"sampler must be 'auto' or 'gibbs', not {sampler!r}.")
    prior = posterior.prior
    check_combination(
        sampler=sampler,
        df=posterior.df,
        is_plain_horseshoe=prior.kind == HORSESHOE_PRIOR and not prior.has_zeros,
        has_groups=posterior.groups is not None,
    )
    return lay_out(posterior, compact=sampler == "auto")


class Chain:
    """One Markov chain. Call `warm_up` once, and then `draw` as often as needed.

    Parameters
    ----------
    rng : Generator
        The source of all the chain's randomness.
    posterior : Posterior
        The distribution to be sampled.
    sampler : "auto" or "gibbs"
        The fast sampler, or the Gibbs sampler of Mai (2025).
    thin : int or None
        The sweeps or Gibbs iterations in a draw. By default a draw is one Gibbs iteration, or as
        many sweeps as warm-up finds to be needed.
    model : Model or None
        The result of `prepare_model`, if several chains are to share it.
    progress : callable
        Is told the size of each batch of draws, and may raise to stop the run.
    direction : +1, −1 or None
        Whether the coefficients are first visited forwards or backwards. By default it is random.

    Attributes
    ----------
    layout : Model
        The posterior as it was laid out. It never changes, and the tuning is worked out from it.
    model : Model
        What the compiled code works on. It is `layout` itself, except under t noise, where the
        chain has its own copies of the arrays that change as it reweights the rows.
    copies : list of Copies
        The sets of equal or opposite columns, among which `draw` shuffles the coefficients.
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
        self.rng = rng
        self.sampler = sampler
        self.progress = progress
        self.layout = model or prepare_model(posterior, sampler)
        self.model = copy_weighted_arrays(self.layout) if posterior.df else self.layout
        self.copies = find_copies(self.layout, posterior.fixed_variances())

        self.state = draw_initial_state(rng, posterior, self.layout)
        self.state.scalars["direction"] = direction or rng.choice((1, -1))
        self.auxiliary = np.ones(self.model.prior.n_shrunk + 1)  # the Gibbs sampler's ν_j and ξ
        self.work = new_workspace(rng, self.model)
        self.tuning = make_initial_tuning(self.layout, sampler)
        self.drop_approximation()

        p = len(self.model.columns)
        is_tall = len(posterior.X) >= TALL * p and posterior.groups is None
        has_latent_variables = len(self.model.lower) > 0 or self.model.noise.is_student
        self._can_collapse = sampler == "auto" and is_tall and has_latent_variables

        # A draw should be worth a Gibbs step.
        if sampler == "gibbs" or is_tall or is_wide(self.model):
            self._least_thin = 1
        else:
            self._least_thin = SWEEPS_PER_GIBBS_STEP
        self.thin = thin or self._least_thin
        self._adapts_thin = sampler == "auto" and not thin

    @property
    def acceptance(self) -> float:
        """The share of β's moves that the tempering correction accepted since the last tuning."""
        scalars = self.state.scalars
        if scalars["n_proposed"] == 0:
            return 1.0
        return float(scalars["n_accepted"] / scalars["n_proposed"])

    @property
    def collapsed_acceptance(self) -> float:
        """The share of collapsed cycles that were accepted since the last tuning."""
        scalars = self.state.scalars
        return float(scalars["n_collapsed_accepted"] / max(scalars["n_collapsed_proposed"], 1))

    @property
    def rounding(self) -> float:
        """The length of a cycle's rounding error in the residual, in σ.

        It is the root mean square over the cycles since the last tuning.
        """
        scalars = self.state.scalars
        return float(np.sqrt(scalars["squared_rounding"] / max(scalars["n_augmented_cycles"], 1)))

    def warm_up(self, n_warmup: int) -> None:
        """Advance by `n_warmup` draws, tuning the chain between windows of them."""
        ends = np.rint(n_warmup * np.cumsum(WINDOW_SHARES)).astype(int)
        may_collapse = self._can_collapse
        for window, length in enumerate(np.diff(ends, prepend=0)):
            if length == 0:
                continue
            is_last = window == len(WINDOW_SHARES) - 1
            # Far from the mode the tempering weight would refuse every move, so the first window
            # goes without it. No later one may: once tilted, the surrogate alone can be improper.
            self.tuning = self.tuning._replace(is_corrected=window > 0)
            recent = self._run_window(int(length))

            if self._adapts_thin and window >= FIRST_THINNING_WINDOW:
                thin = max(choose_thin(self.layout, recent, self.thin), self._least_thin)
                self.thin = thin if is_last else min(thin, MOST_WARM_UP_THIN)
            is_collapsing = self.approximation.inner_sweeps > 0
            if is_collapsing and self.collapsed_acceptance < LOWEST_COLLAPSED_ACCEPTANCE:
                may_collapse = False
                self.drop_approximation()
            if not is_last:
                self._retune(window, recent, may_collapse)
            self.restart_counts()
        self.tuning = self.tuning._replace(is_corrected=True)

    def draw(self, n_draws: int, into: Draws | None = None) -> Draws:
        """Return the next `n_draws` draws. If `into` is given, fill the whole of it instead."""
        draws = into or empty_draws(self.model, n_draws)
        self._fill(draws)
        shuffle_copies(self.rng, self.copies, draws.beta)
        return draws

    def drop_approximation(self) -> None:
        """Turn the collapsed cycle off. The compiled code needs an `Approximation` all the same."""
        self.approximation = Approximation(
            inner_sweeps=0,
            model=self.model,
            tuning=self.tuning,
            state=self.state,
            work=self.work,
            response_slope=np.empty(0),
            noise_shape=0.0,
            noise_rate=0.0,
        )

    def restart_counts(self) -> None:
        """Set the counters to 0, which also makes the next cycle an augmented one.

        Call this after any change to the tuning or the state. A collapsed cycle relies on the log
        likelihood that an augmented one leaves.
        """
        for counter in COUNTERS:
            self.state.scalars[counter] = 0

    def _retune(self, window: int, recent: Draws, may_collapse: bool) -> None:
        """Change the tuning after that window, from its recent draws."""
        chooses_moves = window in CHOOSING_WINDOWS or is_wide(self.model)
        self.tuning = retune(
            self.tuning, self.layout, self.sampler, recent, self.acceptance, chooses_moves
        )
        if may_collapse and chooses_moves:
            step = math.ceil(len(recent.sigma) / MOST_APPROXIMATION_DRAWS)
            spaced = recent.select(slice(None, None, step))
            self.approximation = build_approximation(self.rng, self.layout, spaced)

    def _run_window(self, length: int) -> Draws:
        """Advance by `length` draws. Return the last two thirds, or MOST_TUNING_DRAWS if fewer."""
        n_kept = min(MOST_TUNING_DRAWS, math.ceil(2 * length / 3))
        n_skipped = length - n_kept
        step = self._count_draws_per_call()
        for start in range(0, n_skipped, step):
            self._fill(empty_draws(self.model, 1), spacing=min(step, n_skipped - start))
        recent = empty_draws(self.model, n_kept)
        self._fill(recent)  # copies stay unshuffled, since the tuning is for the chain's own state
        return recent

    def _count_draws_per_call(self) -> int:
        """Return how many draws take about OPERATIONS_PER_CALL operations."""
        p, m = self.model.columns.shape
        operations = (m + 200) * (p + 20)
        if self.sampler == "gibbs":  # each iteration factorises a matrix
            operations *= 1 + min(m, p) / 4
        return max(1, int(OPERATIONS_PER_CALL / (operations * self.thin)))

    def _fill(self, draws: Draws, spacing: int = 1) -> None:
        """Fill `draws` with every `spacing`-th draw, in batches that are reported to `progress`."""
        batch_size = max(1, self._count_draws_per_call() // spacing)
        thin = int(self.thin * spacing)
        for start in range(0, len(draws.sigma), batch_size):
            batch = draws.select(slice(start, start + batch_size))
            try:
                self._run_sampler(thin, batch)
            except (np.linalg.LinAlgError, FloatingPointError):
                raise FloatingPointError(BREAKDOWN) from None
            if not np.isfinite(batch.sigma.sum() + batch.beta.sum()):
                raise FloatingPointError(BREAKDOWN)
            self.progress(len(batch.sigma) * spacing)

    def _run_sampler(self, thin: int, draws: Draws) -> None:
        """Fill `draws` in one call of the compiled code."""
        if self.sampler == "gibbs":
            run_gibbs(self.rng, self.model, self.tuning, self.state, self.auxiliary, thin, draws)
        else:
            run_cycles(
                self.rng,
                self.model,
                self.tuning,
                self.state,
                self.work,
                self.approximation,
                thin,
                draws,
            )


def sample(
    rng: Generator,
    posterior: Posterior,
    n_warmup: int,
    n_draws: int,
    sampler: str = "auto",
    thin: int | None = None,
) -> Draws:
    """Return the draws of one chain after its warm-up."""
    chain = Chain(rng, posterior, sampler, thin)
    chain.warm_up(n_warmup)
    return chain.draw(n_draws)
