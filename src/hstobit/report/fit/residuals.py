"""Draw a fit's residuals against its fitted mean and against some of its terms.

The residuals are randomised quantile residuals, which under the model are standard normal in every
row, censored or not. A *bin* is a set of rows with like values along a panel's horizontal axis.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from hstobit import plots
from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers, evenly_spaced_positions
from hstobit.report.fit.analysis import Analysis
from hstobit.style import BLUE, GREY, VERMILION, figure_with_panels

# Data that were simulated from the same seed would share the residuals' random numbers, and so show
# a false pattern. This one is unlikely to be anyone's.
SEED = 830_571_964
JITTER_SEED = SEED + 1  # another, for the same reason
MOST_BINS = 10
ROWS_PER_BIN = 25  # at least, unless that leaves fewer than FEWEST_BINS
FEWEST_BINS = 3
FEW_VALUES = 6  # a term with no more than these has a bin for each, and its points are jittered
JITTER = 0.2  # in units of the least gap between a term's values
MOST_POINTS = 1500  # beside those at the extremes
EXTREME_POINTS = 10  # at each end of each axis


class Residuals(NamedTuple):
    """The fitted rows' residuals, and what the panels show with them."""

    values: Floats
    fitted_means: Floats
    bounds: Bounds
    weights: Floats


class Bin(NamedTuple):
    """The weighted mean and sd of a bin's residuals."""

    centre: float  # along the horizontal axis
    mean: float
    sd: float
    margin: float  # half the width of the mean's 95% interval, if the model is right


def plot_residuals(analysis: Analysis, terms: Sequence[str]) -> Figure:
    """Return a panel of the residuals against the fitted mean, and one against each term."""
    residuals = compute_residuals(analysis)
    scale = " of the logarithm" if analysis.options.log else ""
    panels = [(f"fitted latent mean{scale}", residuals.fitted_means)]
    for term in terms:
        panels.append((plots.label_term(term), analysis.X[term].to_numpy()[analysis.fitted_rows]))

    n_columns = min(len(panels), 2 if len(panels) == 4 else 3)
    n_rows = math.ceil(len(panels) / n_columns)
    with figure_with_panels(n_rows, n_columns, 0.7 + 2.3 * n_rows, sharey=True) as (figure, grid):
        for axes, (label, positions) in zip(grid.flat, panels, strict=False):
            _draw_panel(axes, positions, residuals)
            axes.set_xlabel(label)
        for unused in grid.flat[len(panels) :]:
            unused.remove()
        for axes in grid[:, 0]:
            axes.set_ylabel("quantile residual")
        handles, labels = grid[0, 0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside upper center", ncols=4)
    return figure


def compute_residuals(analysis: Analysis) -> Residuals:
    """Return the residual and the fitted latent mean of each row of positive weight."""
    fit = analysis.fit
    rows = analysis.fitted_rows
    X = analysis.data.X[rows]
    bounds = analysis.data.bounds.take(rows)
    labels = None if analysis.data.groups is None else np.array(analysis.data.groups)[rows]
    groups = fit.group_numbers(labels, len(rows))

    rng = np.random.default_rng(SEED)
    latent = plots.sample_latent_distribution(fit, X, groups, rng)
    values = plots.draw_quantile_residuals(latent, bounds, rng)
    return Residuals(values, fit.latent_mean(X, groups), bounds, analysis.weights[rows])


def summarise_bins(positions: Floats, values: Floats, weights: Floats) -> list[Bin]:
    """Return bins of about equally many rows, in order. Rows at one position share a bin."""
    distinct = np.unique(positions)
    if len(distinct) <= FEW_VALUES:
        numbers = np.searchsorted(distinct, positions)
    else:
        n_bins = np.clip(len(positions) // ROWS_PER_BIN, FEWEST_BINS, MOST_BINS)
        edges = np.quantile(positions, np.arange(1, n_bins) / n_bins)
        numbers = np.searchsorted(edges, positions)

    bins = []
    for number in np.unique(numbers):
        is_member = numbers == number
        shares = weights[is_member] / weights[is_member].sum()
        mean = shares @ values[is_member]
        sd = math.sqrt(shares @ (values[is_member] - mean) ** 2)
        margin = ndtri(0.975) * math.sqrt(shares @ shares)
        bins.append(Bin(float(np.median(positions[is_member])), mean, sd, margin))
    return bins


def _draw_panel(axes: Axes, positions: Floats, residuals: Residuals) -> None:
    """Draw the rows, the bins' summaries, and the lines that those should follow."""
    axes.axhline(0, color="black", linewidth=0.7)
    for level in (-1, 1):
        axes.axhline(level, color="black", linewidth=0.7, linestyle=":")

    bins = summarise_bins(positions, residuals.values, residuals.weights)
    distinct = np.unique(positions)
    is_discrete = len(distinct) <= FEW_VALUES
    jittered = positions
    if is_discrete:
        gap = np.diff(distinct).min() if len(distinct) > 1 else 1.0
        offsets = np.random.default_rng(JITTER_SEED).uniform(-JITTER, JITTER, len(positions))
        jittered = positions + gap * offsets
        if len(distinct) == 2:
            axes.set_xticks(distinct, [f"{each.centre:.4g}\n(sd {each.sd:.2f})" for each in bins])
        axes.set_xlim(distinct[0] - gap / 2, distinct[-1] + gap / 2)
    _draw_rows(axes, jittered, residuals)
    _draw_bins(axes, bins, is_discrete)


def _draw_rows(axes: Axes, positions: Floats, residuals: Residuals) -> None:
    """Draw a point for each row, whose marker says how it is censored."""
    bounds = residuals.bounds
    is_drawn = np.zeros(len(positions), bool)
    is_drawn[_choose_points(positions, residuals.values)] = True
    censored_look = {"color": GREY, "fillstyle": "none", "markeredgewidth": 0.5}
    kinds: tuple[tuple[str, Booleans, dict[str, Any]], ...] = (
        ("observed", bounds.observed, {"marker": "o", "color": BLUE, "markeredgewidth": 0}),
        ("left-censored", bounds.left_censored, {"marker": "v", **censored_look}),
        ("right-censored", bounds.right_censored, {"marker": "^", **censored_look}),
        ("in an interval", ~bounds.observed & ~bounds.one_sided, {"marker": "s", **censored_look}),
    )
    for label, is_of_kind, look in kinds:
        if is_of_kind.any():
            rows = is_of_kind & is_drawn
            points = (positions[rows], residuals.values[rows])
            axes.plot(*points, linestyle="", markersize=3, alpha=0.55, label=label, **look)


def _choose_points(positions: Floats, values: Floats) -> Integers:
    """Return the places of the rows to draw: all, or else a sample and the extremes."""
    chosen = [evenly_spaced_positions(len(positions), MOST_POINTS)]
    for coordinate in (positions, values):
        order = np.argsort(coordinate)
        chosen += [order[:EXTREME_POINTS], order[-EXTREME_POINTS:]]
    return np.concatenate(chosen)


def _draw_bins(axes: Axes, bins: list[Bin], is_discrete: bool) -> None:
    """Draw each bin's mean, its margin and mean ± sd, joined unless the term is discrete."""
    centres, means, sds, margins = np.array(bins).T
    line = "" if is_discrete else "-"
    axes.errorbar(
        centres, means, margins, color=VERMILION, marker="o", linestyle=line, label="mean", zorder=3
    )
    look: dict[str, Any]
    if is_discrete:
        look = {"linestyle": "", "marker": "_", "markersize": 26, "markeredgewidth": 1.8}
    else:
        look = {"linestyle": "--"}
    axes.plot(centres, means + sds, color=VERMILION, label="mean ± sd", **look)
    axes.plot(centres, means - sds, color=VERMILION, **look)
