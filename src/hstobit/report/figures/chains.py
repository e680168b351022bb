"""Draw the paper's 3 × 3 figures of a chain's traces and autocorrelations."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.diagnostics import bulk_ess
from hstobit.style import autocorrelation, escape_dollars, figure_with_panels

N_COLUMNS = 3
LONGEST_LAG = 30
RED = "#CC3311"
ROW_HEIGHT = 1.5  # inches
TEXT_HEIGHT = 0.7  # inches, of the title and the label of the x axis


def draw_chain_figure(
    path: str | Path, kind: str, label: str, colour: str, setting: str = ""
) -> Figure:
    """Draw a panel for each coefficient whose draws are stored in the .npz file at `path`.

    `kind` is "trace" or "acf". The rows hold positive, negative and zero coefficients. The title
    gives the method's `label`, and beneath it `setting`, which describes the scenario.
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

        title = f"{label}: {len(draws)} draws after warm-up\n{setting}".strip()
        figure.suptitle(escape_dollars(title), fontsize=9)
        if kind == "trace":
            figure.supxlabel("draw", fontsize=9)
            figure.supylabel("coefficient (red: the true value)", fontsize=9)
        else:
            figure.supxlabel("lag", fontsize=9)
            figure.supylabel("autocorrelation", fontsize=9)
    return figure


def _draw_trace(axes: Axes, draws: Floats, true_value: float, colour: str) -> None:
    axes.plot(draws, color=colour, linewidth=0.5)
    axes.axhline(true_value, color=RED, linewidth=1)


def _draw_autocorrelations(axes: Axes, draws: Floats, colour: str) -> None:
    correlations = autocorrelation(draws, LONGEST_LAG)
    axes.vlines(np.arange(len(correlations)), 0, correlations, color=colour)
    axes.axhline(0, color="black", linewidth=0.5)
