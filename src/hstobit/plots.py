"""Plots of a fitted estimator. Each returns a Matplotlib Figure; pyplot is not involved."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import betaincinv, ndtr, ndtri
from sklearn.utils.validation import check_is_fitted

from hstobit.core.arrays import Floats, Integers
from hstobit.errors import suggestion
from hstobit.estimators.arguments import tail_probabilities
from hstobit.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    autocorrelation,
    panels,
    plain,
)

__all__ = ["plot_chains", "plot_check", "plot_densities", "plot_intervals", "plot_path"]

COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, "#56B4E9")
CHECKED_CELLS = 400_000  # rows × draws
PLOTTED_ROWS = 2000
Terms = Sequence[str] | None


def _label(term: str) -> str:
    return plain(term if len(term) <= 32 else term[:31] + "…")


def _require(model: Any, attribute: str, which: str) -> None:
    check_is_fitted(model)
    if not hasattr(model, attribute):
        raise ValueError(
            f"This plot is for {which}, not for {type(model).__name__}. Try plot_intervals."
        )


def _choose(model: Any, terms: Terms, most: int, others: Sequence[str] = ()) -> list[str]:
    """The terms asked for, or else the clearest coefficients: by estimate over sd, or by size if there is no sd."""
    names = model._names
    for term in terms or ():
        if term not in (*names, *others):
            raise ValueError(f"{term!r} is not a term. {suggestion(term, [*names, *others])}")
    if terms:
        return list(terms)
    sd = np.ones(len(names))
    if hasattr(model, "draws_"):
        sd = model.draws_["beta"][:, :: -(-model.draws_["sigma"].size // 500)].std(axis=(0, 1))
    elif hasattr(model, "covariance_"):
        sd = np.sqrt(model.covariance_.diagonal()[1:-1])
    clarity = np.abs(model.coef_) / np.where(sd > 0, sd, np.inf)
    return [names[j] for j in np.argsort(-clarity, kind="stable")[:most]]


def _draws(model: Any, terms: Terms, most: int) -> dict[str, Floats]:
    """(chain, draw) arrays of the terms; by default σ and τ come after the coefficients."""
    _require(model, "draws_", "the samplers")
    names, scalars = (
        model._names,
        [name for name in model.draws_ if name not in ("beta", "group_effects")],
    )
    others = [
        name
        for name in scalars
        if name not in ("slab_sd", "effect_sd")
        and (name != "intercept" if names else name != "tau")
    ]
    chosen = _choose(model, terms, most, scalars) + ([] if terms else others)
    return {
        term: model.draws_["beta"][..., names.index(term)] if term in names else model.draws_[term]
        for term in chosen
    }


def plot_intervals(model: Any, terms: Terms = None, level: float = 0.95) -> Figure:
    """Coefficients with their intervals, where the model has any. By default, the 25 clearest."""
    check_is_fitted(model)
    chosen = _choose(model, terms, 25)
    if hasattr(model, "draws_"):  # summary() would work out every term's ESS
        columns = [model._names.index(term) for term in chosen]
        lower, upper = np.quantile(
            model.draws_["beta"][..., columns], tail_probabilities(level), axis=(0, 1)
        )
        table = pd.DataFrame(
            {"estimate": model.coef_[columns], "lower": lower, "upper": upper}, chosen
        )
    else:
        table = model.summary(level).iloc[-1 - model.n_features_in_ : -1].loc[chosen]
    if not len(rows := np.arange(len(table))):
        raise ValueError(
            "The model is an intercept alone, so it has no coefficients to plot. See summary()."
        )
    with panels(1, 1, 1.0 + 0.19 * len(table)) as (figure, grid):
        axes = grid[0, 0]
        axes.axvline(0, color=GREY, linewidth=0.7)
        if "lower" in table:
            axes.hlines(rows, table["lower"], table["upper"], color=BLUE)
        axes.plot(table["estimate"], rows, "o", color=BLUE)
        axes.set_yticks(rows, [_label(term) for term in table.index])
        axes.set(
            ylim=(len(table) - 0.5, -0.5),
            title=f"{len(table)} of {model.n_features_in_} coefficients",
        )
        axes.set_xlabel(
            "coefficient" + (f", with {100 * level:g}% interval" if "lower" in table else "")
        )
    return figure


def plot_densities(model: Any, terms: Terms = None) -> Figure:
    """Posterior histograms. A point mass at zero is stated, not drawn."""
    draws = _draws(model, terms, 7)
    rows = math.ceil(len(draws) / 3)
    with panels(rows, 3, 0.4 + 1.5 * rows) as (figure, grid):
        for axes, (term, values) in zip(grid.flat, draws.items(), strict=False):
            nonzero = values[values != 0]
            if len(nonzero) and np.ptp(nonzero) > 0:
                shown = tuple(np.quantile(nonzero, [0.001, 0.999]))
                axes.hist(nonzero, bins=40, range=shown, density=True, color=BLUE)
            at_zero = 1 - len(nonzero) / values.size
            axes.set(title=_label(term) + (f" (0 in {at_zero:.0%})" if at_zero else ""), yticks=[])
        for axes in grid.flat[len(draws) :]:
            axes.remove()
        figure.supylabel("posterior density", fontsize=9)
    return figure


def plot_chains(model: Any, terms: Terms = None) -> Figure:
    """Each term's trace and autocorrelation, with a colour per chain."""
    draws = _draws(model, terms, 3)
    with panels(len(draws), 2, 0.6 + 1.1 * len(draws), sharex="col", width_ratios=(2.5, 1)) as (
        figure,
        grid,
    ):
        for (trace, correlation), (term, chains) in zip(grid, draws.items(), strict=True):
            for k, chain in enumerate(chains):
                trace.plot(chain, color=COLOURS[k % len(COLOURS)], linewidth=0.4, alpha=0.8)
                correlation.plot(
                    autocorrelation(chain, 30), color=COLOURS[k % len(COLOURS)], linewidth=0.9
                )
            correlation.axhline(0, color=GREY, linewidth=0.5)
            trace.set_title(_label(term), loc="left")
        grid[0, 1].set_title("autocorrelation")
        grid[-1, 0].set_xlabel("draw")
        grid[-1, 1].set_xlabel("lag")
    return figure


def plot_path(model: Any) -> Figure:
    """The coefficients and the cross-validated error along the path of penalties."""
    _require(model, "cv_losses_", "LassoTobitCV and ScadTobitCV")
    alphas, path, names = model.alphas_, model.coef_path_, model._names
    losses = np.where(np.isfinite(model.cv_losses_), model.cv_losses_, np.nan)
    with panels(1, 2, 3.2, sharex=True) as (figure, grid):
        coefficients, errors = grid[0]
        if path.any():
            coefficients.plot(alphas, path[:, path.any(axis=0)], color="0.75", linewidth=0.6)
        for term, colour in zip(_choose(model, None, len(COLOURS)), COLOURS, strict=False):
            coefficients.plot(
                alphas, path[:, names.index(term)], color=colour, label=_label(term).lstrip("_")
            )
        mean, margin = (
            losses.mean(axis=1),
            losses.std(axis=1) / math.sqrt(max(losses.shape[1] - 1, 1)),
        )
        errors.fill_between(
            alphas, mean - margin, mean + margin, color=BLUE, alpha=0.2, linewidth=0
        )
        errors.plot(alphas, mean, color=BLUE)
        loss = "squared error" if getattr(model, "shares_limits_", True) else "−log likelihood"
        for axes, label in (
            (coefficients, "coefficient"),
            (errors, f"cross-validated {loss} ± SE"),
        ):
            axes.axvline(model.alpha_, color=GREY, linestyle="--", linewidth=0.8)
            axes.set(xscale="log", xlabel="penalty alpha (dashed: chosen)", ylabel=label)
        figure.legend(
            *coefficients.get_legend_handles_labels(), loc="outside upper center", ncols=3
        )
    return figure


def plot_check(model: Any, X: Any, y: Any, random_state: Any = 0, *, groups: Any = None) -> Figure:
    """A predictive check that respects censoring.

    A censored row's quantile residual is drawn from within its bounds (Dunn and Smyth, 1996), so under the model
    the residuals are standard normal whatever the limits. Where all rows share their limits, a second panel sets
    the data beside replicates that are censored in the same way.
    """
    rng, (X, bounds, shared) = np.random.default_rng(random_state), model._scored_rows(X, y)
    parameters, n = model._parameters(), len(X)
    drawn = parameters.take(
        rng.integers(len(parameters.sigma), size=np.clip(CHECKED_CELLS // n, 4, 200))
    )
    latent = drawn.latent(X, model._known_groups(groups, n))
    low, high = (latent.cdf(side[:, None]).mean(axis=1) for side in bounds)
    ranks = _spread_ranks(n)
    residuals = np.sort(ndtri(np.clip(rng.uniform(low, high), ndtr(-8), ndtr(8))))[ranks]
    expected = ndtri((ranks + 0.5) / n)
    band = [
        ndtri(betaincinv(ranks + 1, n - ranks, tail)) for tail in (0.025, 0.975)
    ]  # of uniform order statistics

    with panels(1, 1 + shared, 3.0, width=7.0 if shared else 4.0) as (figure, grid):
        axes = grid[0, 0]
        axes.fill_between(expected, *band, color="0.88", linewidth=0, label="95% band")
        axes.plot(expected, residuals, ".", color=BLUE, markersize=3, label="rows")
        axes.set(xlabel="normal quantile", ylabel="randomised quantile residual")
        axes.legend()
        if shared:
            axes, shares = grid[0, 1], np.append(0, (ranks + 1) / n)
            replicates = np.sort(np.clip(latent.draw(rng)[:, :40], *model.limits_), axis=0)[
                np.append(0, ranks)
            ]
            axes.step(replicates, shares, where="post", color="0.7", linewidth=0.5)[0].set_label(
                "replicates"
            )
            axes.step(
                np.sort(bounds.recorded())[np.append(0, ranks)],
                shares,
                where="post",
                color=BLUE,
                label="data",
            )
            axes.set(xlabel="recorded response", ylabel="cumulative share")
            axes.legend(loc="lower right")
    return figure


def _spread_ranks(n: int) -> Integers:
    """Every rank, or for many rows those that are evenly spaced as normal quantiles, which keeps the extremes."""
    if n <= PLOTTED_ROWS:
        return np.arange(n)
    return np.unique((n * ndtr(np.linspace(-1, 1, PLOTTED_ROWS) * -ndtri(0.5 / n))).astype(int))
