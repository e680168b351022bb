"""Draw averages with error bars against a setting, in panels.

A *scenario* is one combination of a study's settings, such as n and p. A *cell* is one method in
one scenario. A *series* is the cells with one entry in the legend, usually one method's. A
*measure* is a score of a fit, such as its squared error, and a *metric* is a measure's name. A
*layout* holds the rows of panels for one measure. `spec` says what the figure is to show, and
`remarks` are the sentences of the caption. `rows` holds the table's rows by scenario, method and
metric. `reaches`, of shape (2, n_cells), says how far each error bar extends below and above.
"""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from hstobit.report.figures.frame import draw_page
from hstobit.report.figures.intervals import choose_scales, error_bars
from hstobit.report.figures.layouts import Layout, Panel, cells_in
from hstobit.report.figures.series import Series, SeriesFinder
from hstobit.report.figures.x_axis import XAxis
from hstobit.report.tables import RowsByKey, index_rows
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.style import WIDTH, Styles, without_line

AXES_SHARE_OF_WIDTH = 0.72  # roughly, how much of a figure's width lies within its panels
MOST_SERIES_WITH_LARGE_MARKERS = 6
LEVEL_LINE_POINTS = (0, 0.3, 0.7, 1)  # across the panel; the inner ones are marked


def draw_curves(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    layout: Layout,
    remarks: Sequence[str],
) -> Figure:
    """Draw points with error bars, joined by lines where x is a number.

    `table` has a row for each scenario, method and metric, with its `centre`, `low` and `high`.
    The series (usually the methods) are set a little apart, so that none hides another.
    """
    rows = index_rows(table)
    finder = SeriesFinder(layout, spec, styles, study.labels)

    def draw_panel(axes: Axes, panel: Panel, x_axis: XAxis, metric: str) -> None:
        """Draw each of the panel's series, as points or as a level line."""
        all_series = finder.series_in(panel)
        n_series = len(all_series)
        if panel.x == "method":  # each series has a tick to itself
            spacing = 0.0
        else:
            spacing = _series_spacing(x_axis, n_series, n_columns=len(layout[0]))
        marker_size = 4 if n_series <= MOST_SERIES_WITH_LARGE_MARKERS else 3
        for k, series in enumerate(all_series):
            if x_axis.position_of(series.cells[0]) is None:  # the method has no value of x
                _draw_level(axes, series, rows, metric)
            else:
                shift = spacing * (k - (n_series - 1) / 2)
                _draw_points(axes, series, rows, metric, x_axis, shift, marker_size)

    scales = choose_scales(table, study, spec, cells_in(layout))
    return draw_page(study, layout, scales, draw_panel, remarks, x_scale=spec.x_scale)


def _series_spacing(x_axis: XAxis, n_series: int, n_columns: int) -> float:
    """Return the inches between the points of neighbouring series at the same x.

    On a numeric axis they stay closer, since a shift there could be read as a change in x.
    """
    between_ticks = AXES_SHARE_OF_WIDTH * WIDTH / n_columns / max(len(x_axis.ticks), 2)
    if x_axis.is_numeric:
        widest_spacing, usable_share = 0.03, 0.3
    else:
        widest_spacing, usable_share = 0.09, 0.6
    return min(widest_spacing, usable_share * between_ticks / n_series)


def _draw_level(axes: Axes, series: Series, rows: RowsByKey, metric: str) -> None:
    """Draw a method's average as a horizontal line, and its error bar as a band about the line.

    This is for a method that has no value of x, as the lasso has none when x is the samplers'
    option `power`.
    """
    centres, reaches = error_bars(rows, series.cells[:1], metric)
    centre = centres[0]
    below, above = reaches[:, 0]
    colour = series.style["color"]
    axes.plot(
        LEVEL_LINE_POINTS,
        [centre] * len(LEVEL_LINE_POINTS),
        transform=axes.get_yaxis_transform(),
        markevery=slice(1, -1),
        **series.style,
    )
    axes.axhspan(centre - below, centre + above, color=colour, alpha=0.15, linewidth=0)


def _draw_points(
    axes: Axes,
    series: Series,
    rows: RowsByKey,
    metric: str,
    x_axis: XAxis,
    shift: float,
    marker_size: int,
) -> None:
    """Draw a series' points and bars from left to right, all moved right by `shift` inches."""
    cells = sorted(series.cells, key=lambda cell: x_axis.position_of(cell) or 0)
    positions = [x_axis.position_of(cell) for cell in cells]
    centres, reaches = error_bars(rows, cells, metric)
    translation = ScaledTranslation(shift, 0, axes.figure.dpi_scale_trans)
    style = series.style if x_axis.is_numeric else without_line(series.style)
    axes.errorbar(
        positions,  # type: ignore[arg-type]
        centres,
        yerr=reaches,
        transform=axes.transData + translation,
        markersize=marker_size,
        **style,
    )
