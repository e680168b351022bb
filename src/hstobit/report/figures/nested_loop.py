"""Draw the nested-loop plot of Rücker and Schwarzer (2014).

Every scenario lies along one axis, in the order in which nested loops over the settings would visit
them. A guide beneath the panels has a line of steps for each loop, which says which scenario is
which.

A *scenario* is one combination of a simulation study's settings. A *measure* is a score by which
methods are compared, and a *metric* is a measure's name.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats, Integers
from hstobit.report.figures.axes import PAGE_HEIGHT, add_caption, add_legend
from hstobit.report.figures.intervals import choose_scales, error_bars
from hstobit.report.figures.layouts import levels_of, settings_of
from hstobit.report.figures.scales import SHORTEST_Y_LABEL_LINE, Y_LABEL_CHARACTERS_PER_INCH
from hstobit.report.figures.text import LINE_HEIGHT, count_lines, wrap
from hstobit.report.labels import Labels, factors_of, symbol
from hstobit.report.tables import index_rows
from hstobit.report.wording import distinct
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import format_setting
from hstobit.style import GREY, Styles, figure_with_panels, without_line

MOST_MARKED = 100  # scenarios; with more, the steps have few markers and no bars
SPARSE_MARKERS = 12  # along a line of steps that has too many scenarios to mark them all
MARKERS_SHARE_OF_STEP = 0.8  # how much of a scenario's width its methods are spread over
GUIDE_LINE_LENGTH = 90  # characters
HOW_TO_READ = "The steps beneath this nested-loop plot give each scenario's settings."

# These are in inches.
ONE_PANEL_HEIGHT = 2.6  # if there is one measure
USUAL_PANEL_HEIGHT = 1.7
GUIDE_PADDING = 0.1
GUIDE_STEPS_HEIGHT = 0.14  # how far a loop's steps climb
GUIDE_GAP = 0.03  # on each side of a loop's text
TEXT_HEIGHT = 0.9  # the first allowance for the legend and the remarks, which may need more
HEIGHT_KEPT_FOR_TEXT = 1.2  # the part of a page that the panels and the guide leave to that text

Loops = dict[str, list[str]]  # each setting's printed values, from the outermost loop inwards


def draw_nested_loop(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    cells: list[Cell],
    remarks: Sequence[str],
) -> Figure:
    """Draw a panel for each measure, with a line of steps for each method, above the guide.

    `table` has a row for each scenario, method and metric, with its `centre`, `low` and `high`.
    These are an average and the ends of its error bar. Each of `cells` is a method in a scenario
    that runs it. `remarks` make its caption.
    """
    loops = _choose_loops(cells, spec)
    scenarios, ranks = _sort_scenarios(cells, loops)
    methods = list({cell.method.name: cell.method for cell in cells}.values())
    rows = index_rows(table)
    scales = choose_scales(table, study, spec, cells)

    n_panels = len(scales)
    guide_texts = [_describe_loop(key, values, study.labels) for key, values in loops.items()]
    guide_height = GUIDE_PADDING + sum(_loop_height(text) for text in guide_texts)
    panel_height = _panel_height(n_panels, guide_height)
    height = TEXT_HEIGHT + guide_height + panel_height * n_panels
    heights = [panel_height] * n_panels + [guide_height]
    y_label_length = max(int(Y_LABEL_CHARACTERS_PER_INCH * panel_height), SHORTEST_Y_LABEL_LINE)

    panels = figure_with_panels(n_panels + 1, 1, height, height_ratios=heights, sharex=True)
    with panels as (figure, grid):
        *measure_axes, guide_axes = grid[:, 0]
        for axes, (metric, scale) in zip(measure_axes, scales.items(), strict=True):
            for k, method in enumerate(methods):
                # A scenario that does not run the method leaves a gap in its steps.
                method_cells = [Cell(scenario, method, values={}) for scenario in scenarios]
                centres, bar_lengths = error_bars(rows, method_cells, metric)
                style = styles[method.name] | {"label": method.label}
                places_from_middle = k - (len(methods) - 1) / 2
                shift = MARKERS_SHARE_OF_STEP * places_from_middle / len(methods)
                _draw_steps(axes, centres, bar_lengths, style, shift)
            scale.apply_to_y(axes)
            axes.set_ylabel(scale.heading(y_label_length))
            axes.tick_params(bottom=False)
            if loops:
                _shade_alternate_runs(axes, ranks[:, 0])
        _draw_guide(guide_axes, guide_texts, ranks)
        add_caption(figure, [*remarks, HOW_TO_READ if loops else ""], study.captions)
        add_legend(figure, measure_axes[:1])
    return figure


def _choose_loops(cells: Sequence[Cell], spec: FigureSpec) -> Loops:
    """Return the settings to loop over, with their values.

    The settings that `spec` names as `rows` and `columns` are the outer loops, and its `x` is the
    innermost. Between them come any others that are needed to tell the scenarios apart.
    """
    points = settings_of(cells)
    setting_keys = {key for point in points for key in point}
    outer = [key for key in (spec.rows, spec.columns) if key in setting_keys]
    inner = [spec.x] if spec.x in setting_keys else []
    middle = factors_of(points, given=[*outer, *inner])

    loops = {}
    for key in [*outer, *middle, *inner]:
        levels = [format_setting(level) for level in levels_of(cells, key)]
        # A scenario that lacks the setting has the value "none", which goes after the levels.
        values_of_scenarios = [format_setting(point.get(key)) for point in points]
        loops[key] = distinct([*levels, *values_of_scenarios])
    return loops


def _sort_scenarios(cells: Sequence[Cell], loops: Loops) -> tuple[list[str], Integers]:
    """Return the scenarios' names in the order of the loops, and their ranks in each loop.

    The ranks have shape (n_scenarios, n_loops). A rank is an index into that loop's values.
    """
    ranks_of = {}
    for cell in cells:
        ranks_of[cell.scenario] = [
            values.index(format_setting(cell.values.get(key))) for key, values in loops.items()
        ]
    scenarios = sorted(ranks_of, key=lambda scenario: ranks_of[scenario])
    return scenarios, np.array([ranks_of[scenario] for scenario in scenarios])


def _panel_height(n_panels: int, guide_height: float) -> float:
    """Return the height of each measure's panel, such that all of them fit a page."""
    preferred = ONE_PANEL_HEIGHT if n_panels == 1 else USUAL_PANEL_HEIGHT
    tallest_that_fits = (PAGE_HEIGHT - HEIGHT_KEPT_FOR_TEXT - guide_height) / n_panels
    return min(preferred, tallest_that_fits)


def _draw_steps(
    axes: Axes, centres: Floats, bar_lengths: Floats, style: dict[str, Any], shift: float
) -> None:
    """Draw one method's averages as steps, with markers and error bars if there is room.

    The k-th step runs from k − 0.5 to k + 0.5, and its marker is at k + `shift`. `bar_lengths` is
    (2, n_scenarios): how far each error bar reaches below and above its centre.
    """
    n_scenarios = len(centres)
    step_ends = np.repeat(np.arange(n_scenarios + 1), 2)[1:-1] - 0.5
    step_heights = np.repeat(centres, 2)
    if n_scenarios > MOST_MARKED:
        stride = len(step_ends) // SPARSE_MARKERS
        first_marked = int((shift + 0.5) * stride)
        axes.plot(step_ends, step_heights, linewidth=0.7, markevery=(first_marked, stride), **style)
        return
    axes.plot(
        step_ends, step_heights, linewidth=0.7, color=style["color"], linestyle=style["linestyle"]
    )
    axes.errorbar(
        np.arange(n_scenarios) + shift,
        centres,
        yerr=bar_lengths,
        markersize=3,
        elinewidth=0.7,
        **without_line(style),
    )


def _shade_alternate_runs(axes: Axes, ranks: Integers) -> None:
    """Shade every second run of scenarios that have the same rank in the outermost loop."""
    changes = [k for k in range(1, len(ranks)) if ranks[k] != ranks[k - 1]]
    edges = [0, *changes, len(ranks)]
    for start, stop in zip(edges[1::2], edges[2::2], strict=False):
        axes.axvspan(start - 0.5, stop - 0.5, color="0.95", zorder=0)


def _describe_loop(key: str, values: Sequence[str], labels: Labels) -> str:
    """Return the lines that list a loop's values, from its lowest step to its highest."""
    listed = ", ".join(labels.get(value, value) for value in values)
    return wrap(f"{symbol(key, labels)} = {listed}", GUIDE_LINE_LENGTH)


def _loop_height(text: str) -> float:
    """Return the inches that one loop takes in the guide, for its text and its steps."""
    return LINE_HEIGHT * count_lines(text) + 2 * GUIDE_GAP + GUIDE_STEPS_HEIGHT


def _draw_guide(axes: Axes, texts: Sequence[str], ranks: Integers) -> None:
    """Draw each loop as steps that climb through its values, beneath the text that lists them.

    The y axis is in inches, and has 0 at its top.
    """
    n_scenarios = len(ranks)
    bottom = 0.0
    for k, text in enumerate(texts):
        bottom -= _loop_height(text)
        top_rank = max(ranks[:, k].max(), 1)
        step_heights = bottom + GUIDE_STEPS_HEIGHT * ranks[:, k] / top_rank
        axes.stairs(step_heights, np.arange(n_scenarios + 1) - 0.5, baseline=None, color=GREY)
        axes.text(-0.5, bottom + GUIDE_STEPS_HEIGHT + GUIDE_GAP, text, fontsize=7.5, va="bottom")
    axes.set(xlim=(-0.5, n_scenarios - 0.5), ylim=(bottom - GUIDE_PADDING, 0))
    axes.set_axis_off()
