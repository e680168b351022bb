"""Draw a page of panels, in which those of one measure share a scale and a range.

A *measure* is a score of a fit, and a *metric* is its name. A *layout* arranges the panels of one
measure. The page repeats it for each measure, and leaves out the labels that would only repeat
those of a neighbour.

A panel's *cells* are what it shows: each is one method at one combination of the study's settings.
Its `x` names the setting along its x axis. `remarks` are the sentences of the caption. Sizes are in
inches.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.figures.axes import (
    PAGE_HEIGHT,
    add_caption,
    add_legend,
    add_row_title,
    make_taller,
)
from hstobit.report.figures.layouts import Layout, Panel, panels_of
from hstobit.report.figures.scales import (
    SHORTEST_Y_LABEL_LINE,
    Y_LABEL_CHARACTERS_PER_INCH,
    Scale,
)
from hstobit.report.figures.text import LINE_HEIGHT, count_lines, wrap, wrap_settings
from hstobit.report.figures.x_axis import XAxis, make_x_axis
from hstobit.report.labels import Labels
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.figures import Cell
from hstobit.style import WIDTH, figure_with_panels

ONE_COLUMN_WIDTH = 4.6  # of a figure that is one panel wide
NARROWEST_COLUMN = 1.05
NARROWEST_PANEL = 0.5
Y_LABEL_WIDTH = 0.7
AXES_SHARE_OF_COLUMN = 0.82  # the rest is the space between panels

ONE_ROW_HEIGHT = 2.4  # of the panels of a figure that has one row
USUAL_ROW_HEIGHT = 1.8
LOWEST_ROW_HEIGHT = 1.0
TEXT_HEIGHT = 1.0  # of the legend and the remarks, before they grow
HEIGHT_KEPT_FOR_TEXT = 1.8  # of a page, so that they have room to grow

TITLE_CHARACTERS_PER_INCH = 16
X_LABEL_CHARACTERS_PER_INCH = 14
SHORTEST_TITLE_LINE = 14  # characters

DrawPanel = Callable[[Axes, Panel, XAxis, str], None]  # the last argument is the metric


class Plot(NamedTuple):
    """What one place on the page shows: a panel's cells, on one measure."""

    metric: str
    panel: Panel


Page = list[list[Plot | None]]  # rows of equal length, with None where a place is empty


def count_page_rows(layout: Layout, n_measures: int) -> int:
    """Return how many rows of panels the page would have."""
    if _has_one_place(layout):
        return math.ceil(n_measures / _measures_per_row(n_measures))
    return len(layout) * n_measures


def draw_page(
    study: Study,
    layout: Layout,
    scales: dict[str, Scale],
    draw_panel: DrawPanel,
    remarks: Sequence[str],
    x_scale: str | None = None,
    is_discrete: bool = False,
) -> Figure:
    """Draw the layout for each metric in `scales`, with the axes, titles, legend and remarks.

    `draw_panel` adds the marks to each panel. Panels with the same x share that axis too.
    `x_scale` is "log", "linear", or None to let the values decide. With `is_discrete`, the values
    of x are evenly spaced even if they are numbers.
    """
    page = _arrange_page(layout, list(scales))
    x_axes = _make_shared_x_axes(layout, study.labels, x_scale, is_discrete)
    n_rows, n_columns = len(page), len(page[0])
    height = _figure_height(n_rows)
    width = _figure_width(n_columns)
    row_height = (height - TEXT_HEIGHT) / n_rows
    y_label_length = max(int(Y_LABEL_CHARACTERS_PER_INCH * row_height), SHORTEST_Y_LABEL_LINE)
    y_labels = {metric: scale.heading(y_label_length) for metric, scale in scales.items()}
    measures_are_side_by_side = len(panels_of(layout)) == 1
    n_y_labels = n_columns if measures_are_side_by_side else 1
    extra_y_lines = n_y_labels * (count_lines(*y_labels.values()) - 1)
    room = width - Y_LABEL_WIDTH - LINE_HEIGHT * extra_y_lines
    panel_width = max(AXES_SHARE_OF_COLUMN * room / n_columns, NARROWEST_PANEL)
    x_label_length = int(X_LABEL_CHARACTERS_PER_INCH * panel_width)
    title_length = max(int(TITLE_CHARACTERS_PER_INCH * panel_width), SHORTEST_TITLE_LINE)
    # The inches that each panel's text takes beyond one line of title, of ticks and of label.
    extra_heights = np.zeros((n_rows, n_columns))

    with figure_with_panels(n_rows, n_columns, height, width) as (figure, grid):
        for (i, j), axes in np.ndenumerate(grid):
            plot = page[i][j]
            if plot is None:
                axes.remove()
                continue
            metric, panel = plot
            x_axis = x_axes[panel.x]
            draw_panel(axes, panel, x_axis, metric)
            scales[metric].apply_to_y(axes)
            tick_depth = x_axis.apply(axes, panel_width)

            if not _has_same_x_below(page, i, j, panel.x):
                axes.set_xlabel(wrap(x_axis.label, x_label_length))
                extra_heights[i, j] += tick_depth - LINE_HEIGHT
            elif not x_axis.is_numeric or n_rows > 2:
                axes.tick_params(labelbottom=False)

            is_first_in_row = not any(page[i][:j])
            if is_first_in_row or measures_are_side_by_side:
                axes.set_ylabel(y_labels[metric])
            else:
                axes.tick_params(labelleft=False)

            if _needs_title(page, i, j):
                axes.set_title(wrap_settings(panel.title, title_length), fontsize=8)
            extra_lines = count_lines(axes.get_title()) + count_lines(axes.get_xlabel()) - 2
            extra_heights[i, j] += LINE_HEIGHT * extra_lines
            is_last_in_row = not any(page[i][j + 1 :])
            if panel.row_title and is_last_in_row:
                add_row_title(axes, panel.row_title, row_height)
        extra_height = extra_heights.max(axis=1).sum()
        least_height = TEXT_HEIGHT + n_rows * LOWEST_ROW_HEIGHT + extra_height
        make_taller(figure, extra_height, least_height)
        add_caption(figure, remarks, study.captions)
        add_legend(figure, figure.axes)
    return figure


def _has_one_place(layout: Layout) -> bool:
    return len(layout) == 1 and len(layout[0]) == 1


def _measures_per_row(n_measures: int) -> int:
    """Return how many measures stand side by side: up to three, but four make a square."""
    if n_measures == 4:
        return 2
    return min(n_measures, 3)


def _arrange_page(layout: Layout, metrics: Sequence[str]) -> Page:
    """Stack a copy of the layout for each metric, or if it is one panel, set them side by side."""
    page: Page = []
    if _has_one_place(layout):
        (only_panel,) = panels_of(layout)
        n_columns = _measures_per_row(len(metrics))
        for start in range(0, len(metrics), n_columns):
            plots = [Plot(metric, only_panel) for metric in metrics[start : start + n_columns]]
            empty_places = [None] * (n_columns - len(plots))
            page.append([*plots, *empty_places])
    else:
        for metric in metrics:
            for row in layout:
                page.append([Plot(metric, panel) if panel else None for panel in row])
    return page


def _make_shared_x_axes(
    layout: Layout, labels: Labels, x_scale: str | None, is_discrete: bool
) -> dict[str | None, XAxis]:
    """Return an axis for each x of the layout, which covers the cells of all its panels."""
    cells_by_x: dict[str | None, list[Cell]] = {}
    for panel in panels_of(layout):
        cells_by_x.setdefault(panel.x, []).extend(panel.cells)
    return {
        x: make_x_axis(x, cells, labels, x_scale, is_discrete) for x, cells in cells_by_x.items()
    }


def _figure_width(n_columns: int) -> float:
    if n_columns == 1:
        return ONE_COLUMN_WIDTH
    return max(WIDTH, NARROWEST_COLUMN * n_columns)


def _figure_height(n_rows: int) -> float:
    """Return a height that fits a page, unless the rows would then be too low to read."""
    preferred = ONE_ROW_HEIGHT if n_rows == 1 else USUAL_ROW_HEIGHT
    that_fits = (PAGE_HEIGHT - HEIGHT_KEPT_FOR_TEXT) / n_rows
    row_height = max(min(preferred, that_fits), LOWEST_ROW_HEIGHT)
    return TEXT_HEIGHT + n_rows * row_height


def _has_same_x_below(page: Page, i: int, j: int, x: str | None) -> bool:
    """Return whether the place beneath row i and column j has a panel with that x."""
    if i + 1 == len(page):
        return False
    below = page[i + 1][j]
    return below is not None and below.panel.x == x


def _needs_title(page: Page, i: int, j: int) -> bool:
    """Return whether a panel shows its title. A column with one title has it only at the top."""
    column = [row[j] for row in page]
    titles = {plot.panel.title for plot in column if plot is not None}
    is_first_in_column = not any(column[:i])
    return is_first_in_column or len(titles) > 1
