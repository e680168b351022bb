"""What the estimators that sample a posterior share."""

import numbers
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from hstobit import diagnostics
from hstobit.censoring.bounds import Bounds
from hstobit.censoring.parameters import Parameters, central
from hstobit.censoring.student import Df, check_df
from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import limit_from_environment
from hstobit.estimators.arguments import check_count, seed_sequence, tail_probabilities
from hstobit.estimators.base import CensoredRegressor, Columns, selection_column
from hstobit.estimators.existence import heavy_tails
from hstobit.estimators.export import as_data_tree
from hstobit.estimators.noise_prior import default_noise_prior
from hstobit.estimators.rows import Rows
from hstobit.estimators.scaling import Scaling, choose_scaling
from hstobit.models import LARGEST_R_HAT, LEAST_ESS
from hstobit.samplers.driver import Length, run_chains
from hstobit.samplers.length import Mixing
from hstobit.samplers.model import Horseshoe, Mixture, Posterior, SpikeSlab
from hstobit.samplers.moves.copies import inclusion_probabilities, pooled

MOST_DRAWN_VALUES = 500_000_000  # 4 GB
STRIP = 64  # coefficients summarised at a time
SCALE_NAMES = {Horseshoe: "tau", SpikeSlab: "slab_sd", Mixture: "effect_sd"}
Pair = tuple[float, float]


class Sampled(CensoredRegressor):
    power: float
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

    def _scaling(self, X: Floats, bounds: Bounds) -> Scaling:
        return choose_scaling(X, bounds.centre_and_scale(), self.standardize, self.fit_intercept)

    def _prior(self, n: int, scaling: Scaling) -> Horseshoe | SpikeSlab | Mixture:
        raise NotImplementedError

    def _with_noise_prior(
        self, posterior: Posterior, scaling: Scaling, seed: np.random.SeedSequence
    ) -> tuple[Posterior, list[str]]:
        """With the default prior on σ, and any caution about it."""
        if not self.standardize:
            return posterior, []
        sigma2_prior, cautions = default_noise_prior(posterior, seed)
        return replace(posterior, sigma2_prior=sigma2_prior), cautions

    def _selected(self, lower: Floats, upper: Floats) -> Booleans:
        return (
            self.inclusion_probability_ > 0.5
            if hasattr(self, "inclusion_probability_")
            else (lower > 0) | (upper < 0)
        )

    def _fit(self, rows: Rows) -> None:
        (X, bounds, _, groups, _), p = rows.repeated().in_order(), rows.X.shape[1]
        self._check_settings(p + len(getattr(self, "groups_", ())))
        if not p and not self.fit_intercept:
            raise ValueError(
                "With no columns and no intercept there is nothing to fit; set fit_intercept=True."
            )
        scaling = self._scaling(X, bounds if check_df(self.df) is None else bounds.winsorised())
        vague = scaling.vague_variances()
        posterior = Posterior(
            X,
            bounds.rescale(scaling.y_centre, scaling.y_scale),
            self._prior(len(X), scaling),
            power=self.power,
            sigma=None if self.sigma is None else self.sigma / scaling.y_scale,
            sigma2_prior=(1.0, 1.0) if self.sigma2_prior is None else self.sigma2_prior,
            unshrunk_variance=vague[:-1] * self._column_mask(self.unshrunk),
            intercept_variance=vague[-1] if self.fit_intercept else None,
            centre=scaling.x_centre,
            scale=scaling.x_scale,
            df=self.df,
            groups=groups,
            group_scale=scaling.y_spread,
        )
        pilot_seed, *seeds = seed_sequence(self.random_state).spawn(1 + self.n_chains)
        unsettled: list[str] = []
        if self.sigma is None and self.sigma2_prior is None:
            posterior, unsettled = self._with_noise_prior(posterior, scaling, pilot_seed)
        sampler, n_jobs = (
            getattr(self, "sampler", "auto"),
            None if self.n_jobs == -1 else self.n_jobs,
        )
        length = Length(self.n_warmup, self.n_draws, self.thin, self.target_ess)
        draws, mixing, copies, cautions = run_chains(
            posterior, sampler, seeds, length, n_jobs, self.progress
        )

        self.unbounded_, self.unbounded_directions_, heavy = heavy_tails(posterior, self._names)
        has_no_mean, flat = (
            np.isin(np.arange(p + 2), self.unbounded_),
            draws.beta.reshape(draws.sigma.size, -1),
        )
        coef = pooled(
            copies, flat, lambda values, columns: central(values, has_no_mean[1 + columns])
        )[:p]
        self.coef_ = coef * (scaling.y_scale / scaling.x_scale)
        if posterior.prior.has_zeros:
            self.inclusion_probability_ = inclusion_probabilities(copies, flat)[:p] * np.isfinite(
                scaling.x_scale
            )
        beta = draws.beta[..., :p]  # a view, rescaled in place: the draws may be most of the memory
        beta *= scaling.y_scale / scaling.x_scale
        level = (
            scaling.y_centre + scaling.y_scale * draws.beta[..., p] if self.fit_intercept else 0.0
        )
        self.draws_ = {
            "beta": beta,
            "intercept": level - beta @ scaling.x_centre,
            "sigma": scaling.y_scale * draws.sigma,
        }
        self.draws_[SCALE_NAMES[type(posterior.prior)]] = draws.tau
        if self.df is not None:
            self.df_ = float(np.median(draws.df))
            self.draws_ |= {"df": draws.df} if self.df == "estimate" else {}
        if groups is not None:
            draws.effects[:] *= scaling.y_scale
            self.draws_ |= {
                "group_sd": scaling.y_scale * draws.group_sd,
                "group_effects": draws.effects,
            }
            self.group_sd_ = float(np.median(self.draws_["group_sd"]))
            self.group_effects_ = draws.effects.mean(axis=(0, 1))
        if posterior.sigma_scale is None:
            self.sigma2_prior_ = np.array(posterior.sigma2_prior, dtype=float)
        self.run_length_ = mixing.length
        others = np.column_stack([self.draws_["intercept"].ravel(), self.draws_["sigma"].ravel()])
        self.intercept_, self.sigma_ = central(others, has_no_mean[[0, -1]]).tolist()
        for caution in (*unsettled, *heavy, *cautions):
            warnings.warn(caution, UserWarning, stacklevel=3)
        self._warn_unless_mixed(mixing)

    def _check_settings(self, p: int) -> None:
        drawn = (
            check_count("n_chains", self.n_chains, 1)
            * check_count("n_draws", self.n_draws, 8)
            * (p + 3)
        )
        check_count("n_warmup", self.n_warmup, 0)
        if self.thin is not None:
            check_count("thin", self.thin, 1)
        if self.target_ess is not None and not (
            isinstance(self.target_ess, numbers.Real) and self.target_ess > 0
        ):
            raise ValueError(
                f"target_ess must be positive, or None for a fixed length, not {self.target_ess!r}."
            )
        if self.n_jobs not in (None, -1):
            check_count("n_jobs", self.n_jobs, 1)
        if self.sigma is not None and self.sigma2_prior is not None:
            raise ValueError(
                "sigma fixes σ, so sigma2_prior would have no effect; give only one of them."
            )
        if drawn > (limit := limit_from_environment("HSTOBIT_MAX_DRAWS", MOST_DRAWN_VALUES)):
            raise ValueError(
                f"{self.n_chains} chains of {self.n_draws:,} draws would keep {drawn:,} numbers, over the limit of "
                f"{limit:,}. Keep fewer draws and raise thin, or raise the environment variable HSTOBIT_MAX_DRAWS."
            )

    def _warn_unless_mixed(self, mixing: Mixing) -> None:
        terms, (watched, r_hat, ess, length) = [*self._names, "intercept"], mixing
        names = [*(terms[j] for j in watched), *list(self.draws_)[2:4], "df", "group_sd"]
        wanted = max(self.target_ess or 0, LEAST_ESS)
        if r_hat.max() > LARGEST_R_HAT or ess.min() < wanted:
            longer = int(np.clip(np.ceil(2 * wanted / ess.min()), 2, 20))
            warnings.warn(
                f"The chains have not mixed{f', at {length:.0f} times their first length' * (length > 1)}: R-hat "
                f"reaches {r_hat.max():.2f} ({names[r_hat.argmax()]}), and ESS falls to {ess.min():.0f} "
                f"({names[ess.argmin()]}), where {wanted:.0f} is wanted. Do not rely on this fit. Run longer, with "
                f"n_draws={longer * self.n_draws} and n_warmup={longer * max(self.n_warmup, 250)} (--draws and "
                "--warmup on the command line).",
                ConvergenceWarning,
                stacklevel=4,
            )

    def to_arviz(
        self,
        X: ArrayLike | None = None,
        y: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Any:
        """The draws as the DataTree that ArviZ's functions take.

        With the fitted X and y it holds the pointwise log-likelihood too, for `loo` and `compare`, and warns where
        their estimates cannot be trusted.
        """
        check_is_fitted(self)
        if y is None and X is not None:
            raise ValueError("The log-likelihood needs the response too: to_arviz(X, y).")
        pointwise = None
        if y is not None:
            X, bounds, _ = self._scored_rows(X, y)
            known = self._own_groups(groups, len(X))
            pointwise = self._parameters().by_rows(
                X, known, lambda own, rows: own.log_likelihood(bounds.take(rows))
            )
            pointwise = pointwise.T.reshape(*self.draws_["sigma"].shape, len(X))
        return as_data_tree(
            self.draws_, self._names, getattr(self, "groups_", None), pointwise, self.power
        )

    def _parameters(self) -> Parameters:
        count = self.draws_["sigma"].size
        flat = {
            name: values.reshape(count, *values.shape[2:]) for name, values in self.draws_.items()
        }
        df = flat.get("df", np.full(count, getattr(self, "df_", np.inf)))
        return Parameters(
            flat["beta"],
            flat["intercept"],
            flat["sigma"],
            df,
            flat.get("group_sd"),
            flat.get("group_effects"),
        )

    def _drawn_parameters(self, rng: np.random.Generator, count: int) -> Parameters:
        total = self.draws_["sigma"].size
        return self._parameters().take(rng.choice(total, count, replace=count > total))

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for the intercept, each coefficient, σ and any group_sd, with intervals and checks of mixing."""
        table = super().summary(level)
        if "group_sd" not in self.draws_:
            return table
        row = diagnostics.summarise(self.draws_["group_sd"][..., None], tail_probabilities(level))
        return pd.concat(
            [
                table,
                pd.DataFrame(
                    {"estimate": self.group_sd_} | row, pd.Index(["group_sd"], name="term")
                ),
            ]
        )

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        beta = self.draws_["beta"]
        strips = [beta[..., start : start + STRIP] for start in range(0, beta.shape[2], STRIP)]
        parts = [self.draws_["intercept"][..., None], *strips, self.draws_["sigma"][..., None]]
        tables = [diagnostics.summarise(part, tail_probabilities(level)) for part in parts]
        columns: dict[str, Any] = {
            name: np.concatenate([table[name] for table in tables]) for name in tables[0]
        }
        columns["sd"][getattr(self, "unbounded_", [])] = np.nan
        selected = selection_column(self._selected(columns["lower"][1:-1], columns["upper"][1:-1]))
        if hasattr(self, "inclusion_probability_"):
            columns["inclusion"] = np.concatenate([[np.nan], self.inclusion_probability_, [np.nan]])
        return (
            {name: columns.pop(name) for name in ("sd", "lower", "upper")}
            | {"selected": selected}
            | columns
        )

    def _effect_columns(
        self, at: Callable[[Parameters], Floats], level: float, has_no_mean: Booleans
    ) -> dict[str, Any]:
        effects = at(self._parameters())
        lower, upper = np.quantile(
            np.ascontiguousarray(effects.T), tail_probabilities(level), axis=1
        )
        sd = np.where(has_no_mean, np.nan, effects.std(axis=0, ddof=1))
        return {"estimate": central(effects, has_no_mean), "sd": sd, "lower": lower, "upper": upper}


def keep_parameters(estimator: Sampled, arguments: dict[str, Any]) -> None:
    """Store a constructor's arguments unchanged, as scikit-learn requires."""
    for name in arguments.keys() - {"self"}:
        setattr(estimator, name, arguments[name])
