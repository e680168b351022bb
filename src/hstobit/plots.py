"""Plots of a fitted estimator.

Each function returns a Matplotlib Figure, which a notebook shows and `savefig` writes. None uses
pyplot, so none needs a display.

A *term* is a coefficient, named after its column, or a scalar parameter such as `sigma`. The
*scales* are σ and the like. `view_of(model)` gives one interface to every kind of fitted estimator.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import betaincinv, ndtr, ndtri
from sklearn.utils.validation import check_is_fitted

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats, Integers
from hstobit.errors import suggest_choices
from hstobit.estimators.arguments import tail_probabilities
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.view import FitView, Kind, is_our_estimator, view_of
from hstobit.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    autocorrelation,
    escape_dollars,
    figure_with_panels,
)

__all__ = ["plot_chains", "plot_check", "plot_densities", "plot_intervals", "plot_path"]

Terms = Sequence[str] | None

SKY_BLUE = "#56B4E9"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY_BLUE)
LONGEST_LABEL = 32  # characters
RANKING_DRAWS = 500  # about so many give the sd by which coefficients are ranked
LAGS = 30

# The predictive check averages over as many draws as CHECKED_CELLS allows, within CHECKED_DRAWS.
CHECKED_CELLS = 400_000  # rows × draws
CHECKED_DRAWS = (4, 200)
LARGEST_RESIDUAL = 8
PLOTTED_ROWS = 2000
PLOTTED_REPLICATES = 40


@fill_docstring
def plot_intervals(model: Any, terms: Terms = None, level: float = 0.95) -> Figure:
    """Plot the coefficients, with their intervals if the model has any. By default it shows 25.

    Parameters
    ----------
    model : estimator
        Any of hstobit's fitted estimators.
    %(terms)s
    %(level)s

    Returns
    -------
    figure : matplotlib.figure.Figure
        One panel, with a row for each coefficient.

    Examples
    --------
    >>> from hstobit import Tobit, plots
    %(example_data)s
    >>> figure = plots.plot_intervals(Tobit(left=0).fit(X, y), terms=["x0", "x1"])
    >>> figure.savefig("intervals.png")
    """
    check_is_fitted(model)
    table = _tabulate_intervals(model, _choose_terms(model, terms, most=25), level)
    if not len(table):
        raise ValueError(
            "The model is an intercept alone, so it has no coefficients to plot. See summary()."
        )
    rows = np.arange(len(table))
    x_label = "coefficient"
    with figure_with_panels(1, 1, 1.0 + 0.19 * len(table)) as (figure, grid):
        axes = grid[0, 0]
        axes.axvline(0, color=GREY, linewidth=0.7)
        if "lower" in table:
            axes.hlines(rows, table["lower"], table["upper"], color=BLUE)
            x_label += f", with {100 * level:g}% interval"
        axes.plot(table["estimate"], rows, "o", color=BLUE)
        axes.set_yticks(rows, [label_term(term) for term in table.index])
        axes.set(
            ylim=(len(table) - 0.5, -0.5),
            title=f"{len(table)} of {model.n_features_in_} coefficients",
        )
        axes.set_xlabel(x_label)
    return figure


def _tabulate_intervals(model: Any, terms: list[str], level: float) -> pd.DataFrame:
    """Return the `estimate` of these coefficients, and `lower` and `upper` if there are any."""
    fit = view_of(model)
    if not fit.is_sampler:
        first = 1 if fit.has_intercept else 0
        coefficients = model.summary(level).iloc[first : first + model.n_features_in_]
        return coefficients.loc[terms]
    # A sampler's summary() would work out the ESS of every term, which is slow.
    names = fit.names
    columns = [names.index(term) for term in terms]
    draws = model.draws_["beta"][..., columns]
    lower, upper = np.quantile(draws, tail_probabilities(level), axis=(0, 1))
    return pd.DataFrame({"estimate": model.coef_[columns], "lower": lower, "upper": upper}, terms)


@fill_docstring
def plot_densities(model: Any, terms: Terms = None) -> Figure:
    """Plot a histogram of each term's posterior. By default it shows 7 coefficients and the scales.

    A point mass at 0 is stated in the panel's title, and is not drawn.

    Parameters
    ----------
    model : estimator
        A fitted AdaptiveTobit, HorseshoeTobit or SpikeSlabTobit.
    %(terms)s

    Returns
    -------
    figure : matplotlib.figure.Figure
        A panel for each term.

    Examples
    --------
    >>> from hstobit import HorseshoeTobit, plots
    %(example_data)s
    >>> model = HorseshoeTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
    >>> len(plots.plot_densities(model, terms=["x0", "sigma"]).axes)
    2
    """
    draws = _choose_draws(model, terms, most=7)
    n_columns = 3
    n_rows = math.ceil(len(draws) / n_columns)
    with figure_with_panels(n_rows, n_columns, 0.4 + 1.5 * n_rows) as (figure, grid):
        for axes, (term, values) in zip(grid.flat, draws.items(), strict=False):
            _draw_histogram(axes, term, values)
        for unused in grid.flat[len(draws) :]:
            unused.remove()
        figure.supylabel("posterior density", fontsize=9)
    return figure


def _draw_histogram(axes: Axes, term: str, draws: Floats) -> None:
    """Draw the draws that are not 0, without their far tails, and state the share that is 0."""
    nonzero = draws[draws != 0]
    if len(nonzero) and np.ptp(nonzero) > 0:
        low, high = np.quantile(nonzero, [0.001, 0.999])
        axes.hist(nonzero, bins=40, range=(low, high), density=True, color=BLUE)
    title = label_term(term)
    share_at_zero = 1 - len(nonzero) / draws.size
    if share_at_zero:
        title += f" (0 in {share_at_zero:.0%})"
    axes.set(title=title, yticks=[])


@fill_docstring
def plot_chains(model: Any, terms: Terms = None) -> Figure:
    """Plot each term's trace and autocorrelation, with a colour for each chain.

    By default it shows 3 coefficients and the scales. Chains that have mixed overlap, and their
    autocorrelation dies out.

    Parameters
    ----------
    model : estimator
        A fitted AdaptiveTobit, HorseshoeTobit or SpikeSlabTobit.
    %(terms)s

    Returns
    -------
    figure : matplotlib.figure.Figure
        A row of two panels for each term.

    Examples
    --------
    >>> from hstobit import HorseshoeTobit, plots
    %(example_data)s
    >>> model = HorseshoeTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
    >>> len(plots.plot_chains(model, terms=["x0", "tau"]).axes)
    4
    """
    draws = _choose_draws(model, terms, most=3)
    height = 0.6 + 1.1 * len(draws)
    with figure_with_panels(len(draws), 2, height, sharex="col", width_ratios=(2.5, 1)) as (
        figure,
        grid,
    ):
        for (trace, correlation), (term, chains) in zip(grid, draws.items(), strict=True):
            for chain, colour in zip(chains, itertools.cycle(COLOURS)):
                trace.plot(chain, color=colour, linewidth=0.4, alpha=0.8)
                correlation.plot(autocorrelation(chain, LAGS), color=colour, linewidth=0.9)
            correlation.axhline(0, color=GREY, linewidth=0.5)
            trace.set_title(label_term(term), loc="left")
        grid[0, 1].set_title("autocorrelation")
        grid[-1, 0].set_xlabel("draw")
        grid[-1, 1].set_xlabel("lag")
    return figure


@fill_docstring
def plot_path(model: Any) -> Figure:
    """Plot the coefficients and the cross-validated loss along the path of penalties.

    Parameters
    ----------
    model : estimator
        A fitted LassoTobitCV or ScadTobitCV.

    Returns
    -------
    figure : matplotlib.figure.Figure
        Two panels, in each of which a dashed line marks the chosen penalty.

    Examples
    --------
    >>> from hstobit import LassoTobitCV, plots
    %(example_data)s
    >>> figure = plots.plot_path(LassoTobitCV(left=0, random_state=0).fit(X, y))
    >>> len(figure.axes)
    2
    """
    _require_kind(model, Kind.CROSS_VALIDATED, "LassoTobitCV and ScadTobitCV")
    loss = "squared error" if view_of(model).shares_limits else "−log likelihood"
    y_labels = ("coefficient", f"cross-validated {loss} ± SE")
    with figure_with_panels(1, 2, 3.2, sharex=True) as (figure, grid):
        path_axes, loss_axes = grid[0]
        _draw_coefficient_path(path_axes, model)
        _draw_losses(loss_axes, model.alphas_, model.cv_losses_)
        for axes, y_label in zip(grid[0], y_labels, strict=True):
            axes.axvline(model.alpha_, color=GREY, linestyle="--", linewidth=0.8)
            axes.set(xscale="log", xlabel="penalty alpha (dashed: chosen)", ylabel=y_label)
        figure.legend(*path_axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _draw_coefficient_path(axes: Axes, model: Any) -> None:
    """Draw in grey each coefficient that ever leaves 0, and the largest in colour, with labels."""
    path = model.coef_path_
    if path.any():
        axes.plot(model.alphas_, path[:, path.any(axis=0)], color="0.75", linewidth=0.6)
    names = view_of(model).names
    largest = _choose_terms(model, None, most=len(COLOURS))
    for term, colour in zip(largest, COLOURS, strict=False):
        label = label_term(term).lstrip(
            "_"
        )  # a legend omits a label that starts with an underscore
        axes.plot(model.alphas_, path[:, names.index(term)], color=colour, label=label)


def _draw_losses(axes: Axes, alphas: Floats, losses: Floats) -> None:
    """Draw the mean of the (alphas, folds) losses ± its SE, with a gap where a fold has no fit."""
    losses = np.where(np.isfinite(losses), losses, np.nan)
    n_folds = losses.shape[1]
    mean = losses.mean(axis=1)
    error = losses.std(axis=1) / math.sqrt(max(n_folds - 1, 1))
    axes.fill_between(alphas, mean - error, mean + error, color=BLUE, alpha=0.2, linewidth=0)
    axes.plot(alphas, mean, color=BLUE)


@fill_docstring
def plot_check(model: Any, X: Any, y: Any, random_state: Any = 0, *, groups: Any = None) -> Figure:
    """Plot a predictive check that respects censoring.

    A censored row's quantile residual is drawn from within its bounds (Dunn and Smyth, 1996), so
    under the model the residuals are standard normal whatever the limits. The plot can show skewed
    or heavy-tailed noise. It misses a mean that bends and a spread that changes: see `check`.

    Parameters
    ----------
    model : estimator
        Any of hstobit's fitted estimators.
    %(X)s
    %(y)s
    random_state : int, Generator or None, default=0
        The seed of the residuals and of the replicates.
    %(groups)s

    Returns
    -------
    figure : matplotlib.figure.Figure
        A normal quantile plot of the residuals. Where all rows share their limits, a second panel
        sets the data beside replicates that are censored in the same way.

    Examples
    --------
    >>> from hstobit import Tobit, plots
    %(example_data)s
    >>> figure = plots.plot_check(Tobit(left=0).fit(X, y), X, y)
    >>> len(figure.axes)
    2
    """
    rng = np.random.default_rng(random_state)
    fit = view_of(model)
    X, bounds, shares_limits = fit.read_scored_rows(X, y)
    latent = sample_latent_distribution(fit, X, fit.group_numbers(groups, len(X)), rng)
    residuals = draw_quantile_residuals(latent, bounds, rng)

    n_panels, width = (2, 7.0) if shares_limits else (1, 4.0)
    with figure_with_panels(1, n_panels, 3.0, width=width) as (figure, grid):
        _draw_quantile_plot(grid[0, 0], residuals)
        if shares_limits:
            replicates = np.clip(latent.draw(rng)[:, :PLOTTED_REPLICATES], *model.limits_)
            _draw_distribution_functions(grid[0, 1], bounds.recorded(), replicates)
    return figure


def sample_latent_distribution(
    fit: FitView, X: Floats, groups: Integers | None, rng: np.random.Generator
) -> Normal:
    """Return each row's latent distribution at a sample of the fit's parameters."""
    parameters = fit.parameters()
    n_draws = np.clip(CHECKED_CELLS // len(X), *CHECKED_DRAWS)
    chosen_draws = rng.integers(len(parameters.sigma), size=n_draws)
    return parameters.take(chosen_draws).latent_distribution(X, groups)


def draw_quantile_residuals(latent: Normal, bounds: Bounds, rng: np.random.Generator) -> Floats:
    """Return each row's randomised quantile residual.

    It is the normal quantile of a uniform draw between the predictive distribution function at the
    row's two bounds. For an observed row those are equal.
    """
    at_lower = latent.cdf(bounds.lower[:, None]).mean(axis=1)
    at_upper = latent.cdf(bounds.upper[:, None]).mean(axis=1)
    uniforms = rng.uniform(at_lower, at_upper)
    return ndtri(np.clip(uniforms, ndtr(-LARGEST_RESIDUAL), ndtr(LARGEST_RESIDUAL)))


def _draw_quantile_plot(axes: Axes, residuals: Floats) -> None:
    """Draw the sorted residuals against normal quantiles, in a pointwise 95% band."""
    n = len(residuals)
    ranks = _plotted_ranks(n)
    expected = ndtri((ranks + 0.5) / n)
    # The k-th smallest of n uniform values is Beta(k, n + 1 − k), and the ranks count from 0.
    lower = ndtri(betaincinv(ranks + 1, n - ranks, 0.025))
    upper = ndtri(betaincinv(ranks + 1, n - ranks, 0.975))
    axes.fill_between(expected, lower, upper, color="0.88", linewidth=0, label="95% band")
    axes.plot(expected, np.sort(residuals)[ranks], ".", color=BLUE, markersize=3, label="rows")
    axes.set(xlabel="normal quantile", ylabel="randomised quantile residual")
    axes.legend()


def _draw_distribution_functions(axes: Axes, recorded: Floats, replicates: Floats) -> None:
    """Draw the empirical distribution of the data over that of each column of `replicates`."""
    n = len(recorded)
    ranks = _plotted_ranks(n)
    steps = np.append(0, ranks)  # each curve rises from a share of 0 at its least value
    shares = np.append(0, (ranks + 1) / n)
    lines = axes.step(
        np.sort(replicates, axis=0)[steps], shares, where="post", color="0.7", linewidth=0.5
    )
    lines[0].set_label("replicates")
    axes.step(np.sort(recorded)[steps], shares, where="post", color=BLUE, label="data")
    axes.set(xlabel="recorded response", ylabel="cumulative share")
    axes.legend(loc="lower right")


def _plotted_ranks(n: int) -> Integers:
    """Return the ranks, from 0, of the sorted rows that are plotted.

    Of many rows it takes those that are evenly spaced as normal quantiles, and so keeps the
    extremes.
    """
    if n <= PLOTTED_ROWS:
        return np.arange(n)
    largest_quantile = -ndtri(0.5 / n)
    quantiles = np.linspace(-1, 1, PLOTTED_ROWS) * largest_quantile
    return np.unique((n * ndtr(quantiles)).astype(int))


def label_term(term: str) -> str:
    """Return a term's name, cut short if it is long, and safe from Matplotlib's mathematics."""
    if len(term) > LONGEST_LABEL:
        term = term[: LONGEST_LABEL - 1] + "…"
    return escape_dollars(term)


def _require_kind(model: Any, kind: Kind, description: str) -> None:
    """Refuse a model that is not fitted, or is not of the kind that a plot is for."""
    check_is_fitted(model)
    if not is_our_estimator(model) or view_of(model).kind is not kind:
        raise ValueError(
            f"This plot is for {description}, not for {type(model).__name__}. Try plot_intervals."
        )


def _choose_terms(model: Any, terms: Terms, most: int, scalars: Sequence[str] = ()) -> list[str]:
    """Return the terms asked for, or else the `most` coefficients that are most sds from 0.

    A term may be a column, or one of `scalars`, such as "sigma".
    """
    names = view_of(model).names
    if terms:
        known = [*names, *scalars]
        for term in terms:
            if term not in known:
                raise ValueError(f"{term!r} is not a term. {suggest_choices(term, known)}")
        return list(terms)
    sd = _coefficient_sds(model)
    clarity = np.abs(model.coef_) / np.where(sd > 0, sd, np.inf)
    return [names[j] for j in np.argsort(-clarity, kind="stable")[:most]]


def _coefficient_sds(model: Any) -> Floats:
    """Return each coefficient's rough sd. A penalised fit has none, so 1 ranks them by size."""
    kind = view_of(model).kind
    if kind is Kind.SAMPLER:
        stride = math.ceil(model.draws_["sigma"].size / RANKING_DRAWS)
        return model.draws_["beta"][:, ::stride].std(axis=(0, 1))
    if kind is Kind.MAXIMUM_LIKELIHOOD:
        return np.sqrt(model.covariance_.diagonal()[1 : 1 + model.n_features_in_])
    return np.ones(model.n_features_in_)


def _choose_draws(model: Any, terms: Terms, most: int) -> dict[str, Floats]:
    """Return the (chain, draw) arrays of the terms asked for.

    By default those are the `most` clearest coefficients, and then σ, τ and any df and group_sd. A
    model with no columns shows its intercept, and not τ, which then scales nothing.
    """
    _require_kind(model, Kind.SAMPLER, "the samplers")
    names = view_of(model).names
    scalars = [name for name in model.draws_ if name not in ("beta", "group_effects")]
    chosen = _choose_terms(model, terms, most, scalars)
    if not terms:
        hidden = ("slab_sd", "effect_sd", "intercept" if names else "tau")
        chosen += [name for name in scalars if name not in hidden]

    draws = {}
    for term in chosen:
        if term in names:
            draws[term] = model.draws_["beta"][..., names.index(term)]
        else:
            draws[term] = model.draws_[term]
    return draws
