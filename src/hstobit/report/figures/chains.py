"""Draw an MCMC chain's traces or autocorrelations, a panel per coefficient, as the paper does."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.diagnostics import bulk_ess
from hstobit.report.figures.axes import add_caption
from hstobit.style import autocorrelation, figure_with_panels

N_COLUMNS = 3
LONGEST_LAG = 30
RED = "#CC3311"
ROW_HEIGHT = 1.5  # inches
TEXT_HEIGHT = 0.7  # inches, of the caption and the label of the x axis


def draw_chain_figure(
    path: str | Path,
    kind: str,
    label: str,
    colour: str,
    remark: str = "",
    draws_caption: bool = True,
) -> Figure:
    """Draw a panel for each coefficient whose draws are stored in the .npz file at `path`.

    `kind` is "trace" or "acf". The rows hold positive, negative and zero coefficients. The caption
    gives the method's `label`, and ends with `remark`, which describes the scenario.
    """
    with np.load(path) as saved:
        indices = saved["index"]  # of the coefficients, counted from 0
        truth = saved["truth"]
        draws = saved["draws"]  # shape (n_draws, n_coefficients)
    ess = bulk_ess(draws[np.newaxis])  # as a single chain
    n_rows = math.ceil(len(indices) / N_COLUMNS)
    height = TEXT_HEIGHT + ROW_HEIGHT * n_rows

    with figure_with_panels(n_rows, N_COLUMNS, height, sharex=True, sharey=kind == "acf") as (
        figure,
        grid,
    ):
        for k, axes in enumerate(grid.flat):
            if k >= len(indices):
                axes.remove()
                continue
            if kind == "trace":
                _draw_trace(axes, draws[:, k], truth[k], colour)
            else:
                _draw_autocorrelations(axes, draws[:, k], colour)
            axes.set_title(rf"$\beta_{{{indices[k] + 1}}}$ = {truth[k]:g}, ESS {ess[k]:.0f}")
            if k + N_COLUMNS >= len(indices):  # no panel is beneath it
                axes.set_xlabel("draw" if kind == "trace" else "lag")
                axes.tick_params(labelbottom=True)

        if kind == "trace":
            subject = "Traces"
            figure.supylabel("coefficient (red: the true value)", fontsize=9)
        else:
            subject = "Autocorrelations"
            figure.supylabel("autocorrelation", fontsize=9)
        sentences = [
            f"{label}: {len(draws)} draws after warm-up.",
            f"{subject} of coefficients chosen at random, each headed by its true value and its "
            "bulk effective sample size (ESS).",
            remark,
        ]
        add_caption(figure, sentences, draws_caption)
    return figure


def _draw_trace(axes: Axes, draws: Floats, true_value: float, colour: str) -> None:
    axes.plot(draws, color=colour, linewidth=0.5)
    axes.axhline(true_value, color=RED, linewidth=1)


def _draw_autocorrelations(axes: Axes, draws: Floats, colour: str) -> None:
    correlations = autocorrelation(draws, LONGEST_LAG)
    axes.vlines(np.arange(len(correlations)), 0, correlations, color=colour)
    axes.axhline(0, color="black", linewidth=0.5)
