"""The paper's 3 × 3 trace and autocorrelation figures."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hstobit.diagnostics import bulk_ess
from hstobit.style import autocorrelation, panels, plain

LAGS = 30
RED = "#CC3311"


def chain_figure(path: str | Path, kind: str, label: str, colour: str, setting: str = "") -> Figure:
    """`kind` is "trace" or "acf". The rows hold positive, negative and zero coefficients."""
    with np.load(path) as saved:
        index, truth, draws = saved["index"], saved["truth"], saved["draws"]
    ess, rows = bulk_ess(draws[None]), math.ceil(len(index) / 3)
    with panels(rows, 3, 0.7 + 1.5 * rows, sharex=True, sharey=kind == "acf") as (figure, grid):
        for k, axes in enumerate(grid.flat):
            if k >= len(index):
                axes.remove()
                continue
            if kind == "trace":
                axes.plot(draws[:, k], color=colour, linewidth=0.5)
                axes.axhline(truth[k], color=RED, linewidth=1)
            else:
                correlations = autocorrelation(draws[:, k], LAGS)
                axes.vlines(np.arange(len(correlations)), 0, correlations, color=colour)
                axes.axhline(0, color="black", linewidth=0.5)
            axes.set_title(rf"$\beta_{{{index[k] + 1}}}$ = {truth[k]:g}, ESS {ess[k]:.0f}")
        figure.suptitle(
            plain(f"{label}: {len(draws)} draws after warm-up\n{setting}".strip()), fontsize=9
        )
        figure.supxlabel("draw" if kind == "trace" else "lag", fontsize=9)
        figure.supylabel(
            "coefficient (red: the true value)" if kind == "trace" else "autocorrelation",
            fontsize=9,
        )
    return figure
