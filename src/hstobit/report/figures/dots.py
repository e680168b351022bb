"""Draw a dot plot, which lists the scenarios down the page and has a panel for each measure.

A *scenario* is one combination of a study's settings, such as n and p. A *cell* is one method in
one scenario. A *measure* is a score of a fit, such as its squared error, and a *metric* is a
measure's name. `spec` says what the figure is to show, and `remarks` are the sentences of the
caption.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.figures.axes import PAGE_HEIGHT, add_caption, add_legend, make_taller
from hstobit.report.figures.intervals import choose_scales, error_bars
from hstobit.report.figures.remarks import name_scenarios
from hstobit.report.figures.scales import fractions_along_x
from hstobit.report.figures.text import LINE_HEIGHT, count_lines, longest_line, wrap_settings
from hstobit.report.figures.x_axis import DIGIT_WIDTH, LETTER_WIDTH
from hstobit.report.tables import RowsByKey, index_rows
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.style import WIDTH, Styles, figure_with_panels, without_line

LABEL_LINE_LENGTH = 34  # characters of a scenario's label
TITLE_CHARACTERS_PER_INCH = 14
DOTS_SHARE_OF_ROW = 0.7  # how much of a row's height its methods are spread over

# These are in inches.
TEXT_HEIGHT = 1.5  # of the legend, the titles and the remarks
SPARE_HEIGHT = 0.15  # added if the page has room
LABEL_LINE_HEIGHT = 0.16
ROW_PADDING = 0.16
DOT_HEIGHT = 0.09
NARROWEST_PANEL = 1.1
SIDE_MARGINS = 0.3
PANEL_GAP = 0.15


def dot_plot_height(study: Study) -> float:
    """Return the inches that the study's dot plot needs, for its dots and for its labels."""
    most_lines = count_lines(*_wrapped_labels(study))
    height_for_dots = ROW_PADDING + DOT_HEIGHT * len(study.methods)
    row_height = max(height_for_dots, LABEL_LINE_HEIGHT * most_lines)
    return TEXT_HEIGHT + len(study.scenarios) * row_height


def draw_dots(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    cells: list[Cell],
    remarks: Sequence[str],
) -> Figure:
    """Draw a row for each scenario, in which each method has a dot with an error bar.

    `table` has a row for each scenario, method and metric, with its `centre`, `low` and `high`.
    Each of `cells` is a method in a scenario that runs it.
    """
    rows = index_rows(table)
    scales = choose_scales(table, study, spec, cells)
    labels = _wrapped_labels(study)
    n_panels = len(scales)

    label_width = LETTER_WIDTH * longest_line(*labels)
    width = max(WIDTH, NARROWEST_PANEL * n_panels + label_width)
    panel_width = (width - label_width - SIDE_MARGINS) / n_panels - PANEL_GAP
    height = min(dot_plot_height(study) + SPARE_HEIGHT, PAGE_HEIGHT)

    with figure_with_panels(1, n_panels, height, width, sharey=True) as (figure, grid):
        for axes, (metric, scale) in zip(grid[0], scales.items(), strict=True):
            _draw_methods(axes, rows, metric, study, styles, cells)
            scale.apply_to_x(axes)
            _slant_crowded_numbers(axes, panel_width)
            for shaded_row in range(1, len(labels), 2):
                axes.axhspan(shaded_row - 0.5, shaded_row + 0.5, color="0.95", zorder=0)
            axes.set_title(scale.heading(int(TITLE_CHARACTERS_PER_INCH * panel_width)))
        first_axes = grid[0, 0]
        first_axes.set_yticks(range(len(labels)), labels)
        first_axes.set_ylim(len(labels) - 0.5, -0.5)  # the first scenario is at the top
        title_lines = count_lines(*(axes.get_title() for axes in grid[0]))
        make_taller(figure, LINE_HEIGHT * (title_lines - 1))
        add_caption(figure, remarks, study.captions)
        add_legend(figure, [first_axes])
    return figure


def _wrapped_labels(study: Study) -> list[str]:
    return [wrap_settings(label, LABEL_LINE_LENGTH) for label in name_scenarios(study).values()]


def _draw_methods(
    axes: Axes, rows: RowsByKey, metric: str, study: Study, styles: Styles, cells: list[Cell]
) -> None:
    """Draw one panel's dots. A method has the same height within every scenario's row."""
    row_of = {scenario.name: k for k, scenario in enumerate(study.scenarios)}
    n_methods = len(study.methods)
    for k, method in enumerate(study.methods):
        method_cells = [cell for cell in cells if cell.method.name == method.name]
        if not method_cells:
            continue
        centres, reaches = error_bars(rows, method_cells, metric)
        shift = DOTS_SHARE_OF_ROW * (k - (n_methods - 1) / 2) / n_methods
        heights = [row_of[cell.scenario] + shift for cell in method_cells]
        axes.errorbar(
            centres,
            heights,
            xerr=reaches,
            label=method.label,
            **without_line(styles[method.name]),
        )


def _slant_crowded_numbers(axes: Axes, panel_width: float) -> None:
    """Slant the numbers along x if they would run together in a panel of that many inches."""
    ticks = axes.get_xticks()
    low, high = axes.get_xlim()
    ticks = ticks[(low <= ticks) & (ticks <= high)]
    if len(ticks) < 2:
        return
    least_distance = panel_width * np.diff(fractions_along_x(axes, ticks)).min()
    labels = axes.xaxis.get_major_formatter().format_ticks(list(ticks))
    if DIGIT_WIDTH * max(len(label) for label in labels) > least_distance:
        axes.tick_params(axis="x", labelrotation=45)
