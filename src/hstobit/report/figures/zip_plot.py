"""Draw the zip plot of Morris, White and Crowther (2019), which shows the coverage of intervals.

A panel shows one *cell*: one method in one *scenario*, which is a combination of the study's
settings. It has each replicate's interval for one coefficient (the *term*), with those that cover
the truth at the bottom and the worst misses at the top. A *layout* holds the rows of panels, and
`spec` is the config's description of the figure. An `Estimates` holds one cell's estimates,
intervals and true values, each of shape (n_replicates, n_terms).
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hstobit.core.arrays import Floats
from hstobit.report.figures.axes import (
    PAGE_HEIGHT,
    add_caption,
    add_legend,
    add_row_title,
    make_taller,
)
from hstobit.report.figures.layouts import Layout, Panel, facet_layout, settings_of
from hstobit.report.figures.remarks import describe_constants
from hstobit.report.figures.text import LINE_HEIGHT, count_lines, wrap
from hstobit.report.labels import Labels, describe_settings, describe_value, varying_keys
from hstobit.report.wording import distinct
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.study.store.estimates import Estimates
from hstobit.style import BLUE, GREY, VERMILION, WIDTH, figure_with_panels

MOST_ROWS = 8
NOMINAL_PERCENT = 95
Y_LABEL = "centile of the error, relative to its interval"
SHARE_OF_ENDS_SHOWN = 0.995  # a few wild intervals run off the x axis, and do not stretch it
PANEL_POINTS = 45  # a line's width in points is this over the number of replicates, within limits
TITLE_CHARACTERS_PER_INCH = 14

# These are in inches.
ROW_HEIGHT = 1.5
LOWEST_ROW_HEIGHT = 0.8
TEXT_HEIGHT = 1.45  # of the legend and the remarks
TALLEST_FIGURE = PAGE_HEIGHT - 0.4  # the legend and the caption need room to grow
COLUMN_WIDTH = 2.2
NARROWEST_COLUMN = 1
SIDE_MARGINS = 1.5


class Errors(NamedTuple):
    """A coefficient's estimate and interval less its true value, each of shape (n_replicates,)."""

    estimate: Floats
    lower: Floats
    upper: Floats


ErrorsByCell = dict[tuple[str, str], Errors]  # by the names of the scenario and the method


def draw_zip_plot(
    estimates: Iterable[Estimates], study: Study, spec: FigureSpec, cells: list[Cell], note: str
) -> Figure:
    """Draw a panel for each of the cells that has intervals for the figure's `term`.

    By default that is the first coefficient. `note` is a sentence to add to the caption.
    """
    term, errors_by_cell = _collect_errors(estimates, spec.term)
    drawn_cells = [cell for cell in cells if _key_of(cell) in errors_by_cell]
    x_limit = _choose_x_limit([errors_by_cell[_key_of(cell)] for cell in drawn_cells])
    whole_layout = _choose_layout(drawn_cells, spec, study.labels)
    layout = whole_layout[:MOST_ROWS]

    term_label = describe_value(term, study.labels) if term else "a coefficient"
    sentences = [
        f"Each replicate's 95% interval for {term_label}, less the truth.",
        "They are ranked by how badly they miss. Only the 5% above the dashed line should.",
        note,
    ]
    lacking = _labels_without_intervals(cells, errors_by_cell)
    if lacking:
        sentences.append(f"No intervals: {', '.join(lacking)}.")
    if len(whole_layout) > MOST_ROWS:
        sentences.append(
            f"The first {MOST_ROWS} of {len(whole_layout)} rows are shown; `where` picks others."
        )

    n_rows, n_columns = len(layout), len(layout[0])
    height = min(TEXT_HEIGHT + ROW_HEIGHT * n_rows, TALLEST_FIGURE)
    preferred_width = min(SIDE_MARGINS + COLUMN_WIDTH * n_columns, WIDTH)
    width = max(preferred_width, NARROWEST_COLUMN * n_columns)
    title_length = int(TITLE_CHARACTERS_PER_INCH * (width - SIDE_MARGINS / 2) / n_columns)
    x_label = wrap(f"interval for {term_label}, less the truth", title_length)
    row_height = (height - TEXT_HEIGHT) / n_rows

    with figure_with_panels(n_rows, n_columns, height, width, sharex=True, sharey=True) as (
        figure,
        grid,
    ):
        for (i, j), axes in np.ndenumerate(grid):
            panel = layout[i][j]
            if panel is None:
                axes.set_axis_off()
                continue
            errors = errors_by_cell[_key_of(panel.cells[0])]
            _draw_panel(axes, errors, wrap(panel.title, title_length), x_limit)
            is_last_in_column = not any(row[j] for row in layout[i + 1 :])
            if is_last_in_column:
                axes.set_xlabel(x_label, fontsize=8)
                axes.tick_params(labelbottom=True)
            is_last_in_row = not any(layout[i][j + 1 :])
            if panel.row_title and is_last_in_row:
                add_row_title(axes, panel.row_title, row_height)
        figure.supylabel(wrap(Y_LABEL, int(TITLE_CHARACTERS_PER_INCH * height)), fontsize=9)
        title_lines = count_lines(*(axes.get_title() for axes in grid.flat))
        extra_lines = n_rows * max(title_lines - 2, 0) + count_lines(x_label) - 1
        extra_height = LINE_HEIGHT * extra_lines
        make_taller(figure, extra_height, TEXT_HEIGHT + n_rows * LOWEST_ROW_HEIGHT + extra_height)
        add_caption(figure, [*sentences, describe_constants(study)], study.captions)
        add_legend(figure, figure.axes)
    return figure


def _key_of(cell: Cell) -> tuple[str, str]:
    return cell.scenario, cell.method.name


def _collect_errors(
    estimates: Iterable[Estimates], term: str | None
) -> tuple[str | None, ErrorsByCell]:
    """Return the coefficient's name, by default the first that is met, and each cell's errors.

    A replicate that lacks the estimate, the interval or the truth is left out, and so is a cell
    that then has no replicate.
    """
    errors_by_cell = {}
    for group in estimates:
        term = term or group.terms[0]
        if term not in group.terms:
            continue
        j = group.terms.index(term)
        values = np.array([group.estimate[:, j], group.lower[:, j], group.upper[:, j]])
        errors = values - group.truth[:, j]
        is_complete = ~np.isnan(errors).any(axis=0)
        if is_complete.any():
            errors_by_cell[group.scenario, group.method] = Errors(*errors[:, is_complete])
    return term, errors_by_cell


def _labels_without_intervals(cells: Sequence[Cell], errors_by_cell: ErrorsByCell) -> list[str]:
    """Return the labels of the cells' methods that have no interval in any scenario."""
    with_intervals = {method for _, method in errors_by_cell}
    return distinct(cell.method.label for cell in cells if cell.method.name not in with_intervals)


def _choose_x_limit(all_errors: Sequence[Errors]) -> float:
    """Return how far the x axis reaches on each side of 0, to show nearly every interval whole."""
    reach = 0.0
    if all_errors:
        ends = np.concatenate([np.append(errors.lower, errors.upper) for errors in all_errors])
        reach = np.quantile(np.abs(ends), SHARE_OF_ENDS_SHOWN)
    return 1.05 * (reach or 1)


def _choose_layout(cells: list[Cell], spec: FigureSpec, labels: Labels) -> Layout:
    """Return a panel for each cell, in the figure's `rows` and `columns` if it has any.

    Otherwise each scenario has a row of methods. But with one method, or too many scenarios for
    that, the panels wrap.
    """
    if not cells:
        return [[None]]
    if spec.rows or spec.columns:
        also_split_by = [] if "method" in (spec.rows, spec.columns) else ["method"]
        return facet_layout(cells, None, labels, spec.rows, spec.columns, also_split_by)
    layout = _row_for_each_scenario(cells, labels)
    if len(layout[0]) > 1 and len(layout) <= MOST_ROWS:
        return layout
    return facet_layout(cells, None, labels, also_split_by=["method"])


def _row_for_each_scenario(cells: list[Cell], labels: Labels) -> Layout:
    """Return a layout with a row for each scenario and a column for each method."""
    method_names = distinct(cell.method.name for cell in cells)
    title_keys = varying_keys(settings_of(cells))
    panel_of = {}
    for cell in cells:
        row_title = describe_settings(cell.values, title_keys, labels)
        panel_of[_key_of(cell)] = Panel(cell.method.label, None, [cell], row_title)
    return [
        [panel_of.get((scenario, method)) for method in method_names]
        for scenario in distinct(cell.scenario for cell in cells)
    ]


def _draw_panel(axes: Axes, errors: Errors, title: str, x_limit: float) -> None:
    """Draw each interval at its centile, in a colour that says whether it covers the truth."""
    covers = (errors.lower <= 0) & (errors.upper >= 0)
    centiles = _rank_intervals(errors, covers)
    n_replicates = len(covers)
    line_width = float(np.clip(PANEL_POINTS / n_replicates, 0.3, 1.5))
    for is_drawn, colour, label in (
        (covers, BLUE, "covers the truth"),
        (~covers, VERMILION, "misses it"),
    ):
        axes.hlines(
            centiles[is_drawn],
            errors.lower[is_drawn],
            errors.upper[is_drawn],
            capstyle="projecting",
            color=colour,
            linewidth=line_width,
            label=label,
        )
    axes.axvline(0, color="black", linewidth=0.6)
    axes.axhline(NOMINAL_PERCENT, color=GREY, linewidth=0.7, linestyle="--")
    coverage = f"{covers.mean():.0%} of {n_replicates} cover"
    axes.set_title(f"{title}\n{coverage}".strip(), fontsize=8)
    axes.set(xlim=(-x_limit, x_limit), ylim=(0, 100), yticks=(0, 50, NOMINAL_PERCENT))
    axes.xaxis.set_major_locator(MaxNLocator(3, symmetric=True))


def _rank_intervals(errors: Errors, covers: np.ndarray) -> Floats:
    """Return each interval's centile, from 0 to 100, with all that miss above all that cover.

    Within each of those sets they are ranked by the estimate's error over the interval's reach
    towards the truth. The *reach* is the distance from the estimate to the interval's end on the
    truth's side, so the ratio is over 1 exactly where the interval misses.
    """
    estimate, lower, upper = errors
    with np.errstate(divide="ignore", invalid="ignore"):
        reach_towards_truth = np.where(estimate > 0, estimate - lower, upper - estimate)
        relative_error = np.nan_to_num(np.abs(estimate / reach_towards_truth))
    order = np.lexsort((relative_error, ~covers))  # it sorts by its last key first
    ranks = np.argsort(order)
    return 100 * (ranks + 0.5) / len(ranks)
