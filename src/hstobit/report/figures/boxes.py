"""Draw box plots of the replicates' own values against a setting, in panels.

A *scenario* is one combination of a study's settings, such as n and p. A *cell* is one method in
one scenario. A *series* is the cells with one entry in the legend, usually one method's. A
*measure* is a score of a fit, such as its squared error, and a *metric* is a measure's name. A
*layout* holds the rows of panels for one measure. `spec` says what the figure is to show, and
`remarks` are the sentences of the caption.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.report.figures.frame import draw_page
from hstobit.report.figures.layouts import Layout, Panel, cells_in
from hstobit.report.figures.scales import choose_scale
from hstobit.report.figures.series import SeriesFinder
from hstobit.report.figures.x_axis import XAxis
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.style import Styles, without_line

CLUSTER_WIDTH = 0.8  # of all the boxes at one tick, where the ticks are 1 apart
BOX_SHARE_OF_SLOT = 0.8  # the rest is the gap to the next box


def draw_boxes(
    fits: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    layout: Layout,
    remarks: Sequence[str],
) -> Figure:
    """Draw a box for each method in each scenario, of its finite values, and mark its median.

    `fits` has a row for each replicate of each scenario and method, and a column for each metric.
    """
    fits_by_cell = dict(iter(fits.groupby(["scenario", "method"], sort=False)))
    finder = SeriesFinder(layout, spec, styles, study.labels)

    def finite_values(cell: Cell, metric: str) -> Floats:
        values = fits_by_cell[cell.scenario, cell.method.name][metric].to_numpy(float)
        return values[np.isfinite(values)]

    def draw_panel(axes: Axes, panel: Panel, x_axis: XAxis, metric: str) -> None:
        """Draw the panel's series as boxes that stand side by side at each tick."""
        all_series = finder.series_in(panel)
        for k, series in enumerate(all_series):
            if panel.x == "method":  # each series has a tick to itself
                slot_width = CLUSTER_WIDTH
                shift = 0.0
            else:
                slot_width = CLUSTER_WIDTH / len(all_series)
                shift = (k - (len(all_series) - 1) / 2) * slot_width
            samples = []
            positions = []
            for cell in series.cells:
                for tick in _ticks_of(cell, x_axis):
                    samples.append(finite_values(cell, metric))
                    positions.append(tick + shift)
            axes.boxplot(
                samples,
                positions=positions,
                widths=BOX_SHARE_OF_SLOT * slot_width,
                manage_ticks=False,
                **_box_style(series.style["color"]),
            )
            medians = [np.median(sample) if len(sample) else np.nan for sample in samples]
            axes.plot(positions, medians, zorder=3, **without_line(series.style))

    scales = {}
    for metric in spec.metrics:
        all_values = np.concatenate([finite_values(cell, metric) for cell in cells_in(layout)])
        scales[metric] = choose_scale(study.measures[metric], all_values, requested=spec.y_scale)
    return draw_page(study, layout, scales, draw_panel, remarks, is_discrete=True)


def _ticks_of(cell: Cell, x_axis: XAxis) -> list[float]:
    """Return where a cell's box goes: at every tick, if its method does not vary the option x."""
    position = x_axis.position_of(cell)
    if position is None:
        return list(x_axis.ticks)
    return [position]


def _box_style(colour: str) -> dict[str, Any]:
    """Return the arguments of `Axes.boxplot` for a lightly filled box of one colour."""
    return {
        "patch_artist": True,
        "showcaps": False,
        "boxprops": {"edgecolor": colour, "facecolor": (colour, 0.3), "linewidth": 0.8},
        "whiskerprops": {"color": colour, "linewidth": 0.8},
        "medianprops": {"color": colour, "linewidth": 1.0},
        "flierprops": {
            "marker": ".",
            "markersize": 2.5,
            "markeredgewidth": 0,
            "markerfacecolor": colour,
        },
    }
