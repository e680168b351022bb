"""The base class of the Bayesian estimators, which builds a posterior and runs its chains.

The chains run in the units of a `Scaling`, in which the prior is stated. Their draws are taken back
to the user's units before they are kept.

*Cautions* are the texts of warnings, which `_fit` issues at its end. The *pilot* is a preliminary
chain, whose estimate of σ sets the default prior on σ². *Unshrunk* columns get a vague normal prior
in place of the shrinkage prior.
"""

import numbers
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.parameters import point_estimates
from hstobit.censoring.student import Df, check_df
from hstobit.conflicts import check_combination
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.errors import limit_from_environment
from hstobit.estimators.arguments import Columns, check_count, seed_sequence, unshrunk_mask
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.existence import find_heavy_tails
from hstobit.estimators.fitted_sampler import FittedSampler
from hstobit.estimators.noise_prior import default_noise_prior
from hstobit.estimators.rows import Rows
from hstobit.estimators.run_length import advise_length
from hstobit.estimators.scaling import Scaling, choose_scaling
from hstobit.models import LARGEST_R_HAT, LEAST_ESS
from hstobit.samplers.driver import Length, run_chains
from hstobit.samplers.length import Mixing
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.model import Horseshoe, Mixture, Posterior, SpikeSlab
from hstobit.samplers.moves.copies import (
    Copies,
    compute_inclusion_probabilities,
    summarise_pooling_copies,
)

Pair = tuple[float, float]

FEWEST_DRAWS = 8
MOST_DRAWN_VALUES = 500_000_000  # 4 GB
SCALARS_PER_DRAW = 3  # the intercept, σ and the prior's scale


class Sampled(FittedSampler, CensoredRegressor):
    """An estimator that samples its posterior. A subclass gives `_prior`."""

    sigma: float | None
    sigma2_prior: Pair | None
    fit_intercept: bool
    standardize: bool
    n_draws: int
    n_warmup: int
    n_chains: int
    random_state: Any
    unshrunk: Columns
    thin: int | None
    target_ess: float | None
    df: Df
    n_jobs: int | None
    progress: bool | None

    def _store_parameters(self, arguments: dict[str, Any]) -> None:
        """Store a constructor's `locals()` as attributes, unchanged, as scikit-learn requires."""
        for name, value in arguments.items():
            if name != "self":
                setattr(self, name, value)

    # What a subclass gives, or may override.

    def _prior(self, n: int, scaling: Scaling) -> Horseshoe | SpikeSlab | Mixture:
        """Return the prior on the coefficients for n rows, in the sampler's units."""
        raise NotImplementedError

    def _sampler_name(self) -> str:
        return "auto"

    def _choose_scaling(self, X: Floats, bounds: Bounds) -> Scaling:
        """Return the sampler's units, which follow the spread of the recorded response."""
        return choose_scaling(X, bounds.centre_and_scale(), self.standardize, self.fit_intercept)

    def _add_default_noise_prior(
        self, posterior: Posterior, scaling: Scaling, seed: np.random.SeedSequence
    ) -> tuple[Posterior, list[str]]:
        """Return the posterior with the default prior on σ, and any warnings about that prior.

        For standardised data a pilot fit chooses it. Other data keep the paper's InvGamma(1, 1).
        """
        if not self.standardize:
            return posterior, []
        sigma2_prior, cautions = default_noise_prior(posterior, seed)
        return replace(posterior, sigma2_prior=sigma2_prior), cautions

    # The fit.

    def _fit(self, rows: Rows) -> None:
        """Run the chains, keep their draws and estimates, and warn of what makes them doubtful."""
        rows = rows.repeat_by_weight().sort_canonically()
        self._check_settings()
        self._check_size(n_columns=rows.X.shape[1])

        # Wild values, which t noise allows for, must not set the units.
        has_t_noise = check_df(self.df) is not None
        bounds = rows.bounds.winsorised() if has_t_noise else rows.bounds
        scaling = self._choose_scaling(rows.X, bounds)
        posterior = self._build_posterior(rows, scaling)

        pilot_seed, *chain_seeds = seed_sequence(self.random_state).spawn(1 + self.n_chains)
        prior_cautions: list[str] = []
        if self.sigma is None and self.sigma2_prior is None:
            posterior, prior_cautions = self._add_default_noise_prior(
                posterior, scaling, pilot_seed
            )

        length = Length(self.n_warmup, self.n_draws, self.thin, self.target_ess)
        n_jobs = None if self.n_jobs == -1 else self.n_jobs
        draws, mixing, copies, chain_cautions = run_chains(
            posterior, self._sampler_name(), chain_seeds, length, n_jobs, self.progress
        )

        heavy_tails = find_heavy_tails(posterior, self._view.names)
        self.unbounded_ = heavy_tails.terms
        self.unbounded_directions_ = heavy_tails.directions
        self._keep_coefficients(draws, copies, scaling, posterior.prior.has_zeros)
        self._keep_draws(draws, scaling, posterior.prior.scale_name)
        if posterior.sigma_scale is None:  # otherwise σ has the adaptive model's own prior
            self.sigma2_prior_ = np.array(posterior.sigma2_prior, dtype=float)
        self.run_length_ = mixing.length
        self._keep_intercept_and_sigma()

        for caution in (*prior_cautions, *heavy_tails.cautions, *chain_cautions):
            warnings.warn(caution, UserWarning, stacklevel=3)
        self._warn_unless_mixed(mixing, posterior.prior.scale_name)

    def _check_settings(self) -> None:
        """Refuse parameters with which no chain can run."""
        check_count("n_chains", self.n_chains, 1)
        check_count("n_draws", self.n_draws, FEWEST_DRAWS)
        check_count("n_warmup", self.n_warmup, 0)
        if self.thin is not None:
            check_count("thin", self.thin, 1)
        is_positive = isinstance(self.target_ess, numbers.Real) and self.target_ess > 0
        if self.target_ess is not None and not is_positive:
            raise ValueError(
                f"target_ess must be positive, or None for a fixed length, not {self.target_ess!r}."
            )
        if self.n_jobs not in (None, -1):
            check_count("n_jobs", self.n_jobs, 1)
        check_combination(sigma=self.sigma, sigma2_prior=self.sigma2_prior)

    def _check_size(self, n_columns: int) -> None:
        """Refuse a model whose draws would be too many to keep, or that has nothing to fit."""
        n_groups = len(self.groups_) if self._view.has_groups else 0
        values_per_draw = n_columns + n_groups + SCALARS_PER_DRAW
        n_values = int(self.n_chains) * int(self.n_draws) * values_per_draw
        limit = limit_from_environment("HSTOBIT_MAX_DRAWS", MOST_DRAWN_VALUES)
        if n_values > limit:
            raise ValueError(
                f"{self.n_chains} chains of {self.n_draws:,} draws would keep {n_values:,} "
                f"numbers, over the limit of {limit:,}. Keep fewer draws and raise thin, or raise "
                "the environment variable HSTOBIT_MAX_DRAWS."
            )
        if not n_columns and not self.fit_intercept:
            raise ValueError(
                "With no columns and no intercept there is nothing to fit; set fit_intercept=True."
            )

    def _build_posterior(self, rows: Rows, scaling: Scaling) -> Posterior:
        """Return the posterior in the sampler's units, as yet without the default prior on σ."""
        prior = self._prior(len(rows.X), scaling)
        is_unshrunk = unshrunk_mask(self.unshrunk, self._view.names)
        column_variances, intercept_variance = scaling.vague_variances()
        return Posterior(
            rows.X,
            rows.bounds.rescale(scaling.y_centre, scaling.y_scale),
            prior,
            power=self.power,
            sigma=None if self.sigma is None else self.sigma / scaling.y_scale,
            sigma2_prior=(1.0, 1.0) if self.sigma2_prior is None else self.sigma2_prior,
            unshrunk_variance=np.where(is_unshrunk, column_variances, 0.0),
            intercept_variance=intercept_variance if self.fit_intercept else None,
            centre=scaling.x_centre,
            scale=scaling.x_scale,
            df=self.df,
            groups=rows.groups,
            group_scale=scaling.y_spread,
        )

    def _terms_without_mean(self) -> Booleans:
        """Return whether the intercept, each coefficient and σ, in turn, is among `unbounded_`."""
        return np.isin(np.arange(self.n_features_in_ + 2), self.unbounded_)

    def _keep_coefficients(
        self, draws: Draws, copies: list[Copies], scaling: Scaling, has_zeros: bool
    ) -> None:
        """Set `coef_` and any `inclusion_probability_`, from draws in the sampler's units.

        `copies` are sets of columns that are equal but for their signs, and so share one estimate.
        """
        p = self.n_features_in_
        beta = draws.beta.reshape(draws.sigma.size, -1)  # any intercept follows the p columns
        has_no_mean = self._terms_without_mean()

        def estimate(values: Floats, columns: Integers) -> Floats:
            return point_estimates(values, has_no_mean[1 + columns])

        self.coef_ = (
            summarise_pooling_copies(copies, beta, estimate)[:p] * scaling.coefficient_factors()
        )
        if has_zeros:
            is_constant = ~np.isfinite(scaling.x_scale)
            probabilities = compute_inclusion_probabilities(copies, beta)[:p]
            self.inclusion_probability_ = np.where(is_constant, 0.0, probabilities)

    def _keep_draws(self, draws: Draws, scaling: Scaling, scale_name: str) -> None:
        """Set `draws_` in the user's units, and the estimates of any df and group effects.

        `scale_name` is the key of the prior's scale, such as "tau".
        This rescales parts of `draws` in place, because they may take most of the memory.
        """
        p = self.n_features_in_
        beta = draws.beta[..., :p]
        beta *= scaling.coefficient_factors()
        # The sampler's intercept is the mean response at the centre of the columns.
        at_centre: Floats | float = 0.0
        if self.fit_intercept:
            at_centre = scaling.y_centre + scaling.y_scale * draws.beta[..., p]
        self.draws_ = {
            "beta": beta,
            "intercept": at_centre - beta @ scaling.x_centre,
            "sigma": scaling.y_scale * draws.sigma,
            scale_name: draws.tau,
        }

        if self.df is not None:
            self.df_ = float(np.median(draws.df))
        if self.df == "estimate":
            self.draws_["df"] = draws.df
        if self._view.has_groups:
            draws.effects[:] *= scaling.y_scale
            self.draws_["group_sd"] = scaling.y_scale * draws.group_sd
            self.draws_["group_effects"] = draws.effects
            self.group_sd_ = float(np.median(self.draws_["group_sd"]))
            self.group_effects_ = draws.effects.mean(axis=(0, 1))

    def _keep_intercept_and_sigma(self) -> None:
        """Set `intercept_` and `sigma_` to their posterior means, or medians if they have none."""
        draws = np.column_stack([self.draws_["intercept"].ravel(), self.draws_["sigma"].ravel()])
        has_no_mean = self._terms_without_mean()[[0, -1]]
        self.intercept_, self.sigma_ = point_estimates(draws, has_no_mean).tolist()

    def _warn_unless_mixed(self, mixing: Mixing, scale_name: str) -> None:
        """Warn if an R-hat is too large or an ESS too small, and advise a length that may do."""
        r_hat, ess = mixing.r_hat, mixing.ess
        wanted_ess = max(self.target_ess or 0, LEAST_ESS)
        if r_hat.max() <= LARGEST_R_HAT and ess.min() >= wanted_ess:
            return

        # `mixing` describes the coefficients that were watched, and then these four scalars.
        coefficients = [*self._view.names, "intercept"]
        names = [coefficients[j] for j in mixing.watched]
        names += ["sigma", scale_name, "df", "group_sd"]

        finding = "The chains have not mixed"
        if mixing.length > 1:
            finding += f", at {mixing.length:.0f} times their first length"
        advice = advise_length(self.n_draws, self.n_warmup, ess.min(), wanted_ess)
        warnings.warn(
            f"{finding}: R-hat reaches {r_hat.max():.2f} ({names[r_hat.argmax()]}), and ESS falls "
            f"to {ess.min():.0f} ({names[ess.argmin()]}), where {wanted_ess:.0f} is wanted. Do not "
            f"rely on this fit. {advice}",
            ConvergenceWarning,
            stacklevel=4,
        )
