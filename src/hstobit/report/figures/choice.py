"""Make each of a study's figures, choosing a kind and a layout that suit its grid.

A *scenario* is one combination of a study's settings, such as n and p. A study's *grid* is its set
of scenarios. A *cell* is one method in one scenario. A *measure* is a score of a fit, such as its
squared error, and a *metric* is a measure's name. A `summary` has a row for each scenario, method
and metric, with its average over the replicates.

A *layout* holds the rows of panels for one measure. *Facets* are panels that share an x and differ
in other settings. A `FigureSpec` says what a figure is to show, and `styles` gives each method its
colour and marker.
"""

from collections.abc import Callable, Iterable

import pandas as pd
from matplotlib.figure import Figure

from hstobit.report.figures.axes import PAGE_HEIGHT, add_legend_title
from hstobit.report.figures.boxes import draw_boxes
from hstobit.report.figures.curves import draw_curves
from hstobit.report.figures.dots import dot_plot_height, draw_dots
from hstobit.report.figures.frame import count_page_rows
from hstobit.report.figures.intervals import interval_table, metrics_with_values
from hstobit.report.figures.layouts import (
    Layout,
    choose_layout,
    choose_x,
    facet_layout,
    is_factorial,
    panels_of,
    settings_of,
)
from hstobit.report.figures.nested_loop import draw_nested_loop
from hstobit.report.figures.rate import draw_rate
from hstobit.report.figures.remarks import (
    describe_bars,
    describe_constants,
    describe_gaps,
    describe_selection,
    describe_subject,
    describe_x_axes,
)
from hstobit.report.figures.timing import draw_timing
from hstobit.report.figures.zip_plot import draw_zip_plot
from hstobit.study.score.summaries import shown_metrics
from hstobit.study.spec.definitions import FigureSpec, Measure, Study
from hstobit.study.spec.figures import select_cells
from hstobit.study.store.estimates import Estimates
from hstobit.style import Styles

MOST_DOTS = 6  # scenarios that are simply listed in a dot plot
MOST_DOT_PANELS = 5  # one for each measure
TALLEST_DOT_PLOT = PAGE_HEIGHT - 0.8  # inches: the legend and the remarks need room to grow
MOST_CURVE_ROWS = 6  # rows of panels on a page
MOST_FACETS = 4  # panels of one measure, for a factorial grid whose config chooses no x
MOST_SIDE_BY_SIDE = 4  # scenarios in a panel that has no setting along x
ABOUT_BOXES = "Each box has the quartiles of the replicates, and a marker at their median."


def main_figure(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """Draw the figure that every scored study has: its averages, with their error bars."""
    table = interval_table(summary, study)
    if study.kind == "timing":
        return draw_timing(table, study, styles)
    if study.plot_x == "rate":
        return draw_rate(table, study, styles)
    metrics = _default_metrics(table, study)
    caption = f"{describe_subject(study, metrics)} {describe_bars(study)}"
    return _draw_to_suit_grid(table, study, styles, metrics, study.plot_x, caption)


def paired_figure(paired: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """Draw each method's mean difference from the study's first, with its 95% interval.

    `paired` has a row for each scenario, metric and method but the first.
    """
    table = paired.assign(
        centre=paired["difference"],
        low=paired["lower"],
        high=paired["upper"],
        replicates=paired["pairs"],
    )
    metrics = metrics_with_values(table, shown_metrics(study))
    baseline, *other_methods = study.methods

    caption = f"Each method's mean minus that of {baseline.label}, with its 95% paired interval"
    directions = {study.measures[metric].better for metric in metrics} - {None}
    if directions == {"lower"}:
        caption += "; lower is better"

    # The differences are drawn as a study of the other methods, on measures with a line at 0.
    differences = {
        metric: Measure(f"Difference in {measure.label}", definition="", better=0.0)
        for metric, measure in study.measures.items()
    }
    others = study._replace(methods=other_methods, measures=differences)
    x = study.plot_x
    if not any(x in cell.values for cell in select_cells(others)):
        x = None  # it is "rate", or an option that only the first method has
    figure = _draw_to_suit_grid(table, others, styles, metrics, x, f"{caption}.")
    add_legend_title(figure, f"Each method minus {baseline.label}")
    return figure


def custom_figure(
    spec: FigureSpec,
    summary: pd.DataFrame,
    fits: pd.DataFrame,
    load_estimates: Callable[[], Iterable[Estimates]],
    study: Study,
    styles: Styles,
) -> Figure:
    """Draw one of the figures that a study's config describes under `figures`.

    A box plot needs `fits`, which has a row for each fit. Only a zip plot calls `load_estimates`,
    which reads the stored coefficients and their intervals.
    """
    cells = select_cells(study, spec.where)
    selection = describe_selection(spec, study)
    if spec.kind == "zip":
        return draw_zip_plot(load_estimates(), study, spec, cells, selection)

    table = interval_table(summary, study)
    if not spec.metrics:
        spec = spec._replace(metrics=_default_metrics(table, study))
    subject = describe_subject(study, spec.metrics)
    omissions = [selection, describe_gaps(table, study, spec.metrics), describe_constants(study)]
    if spec.kind == "nested_loop":
        remarks = [subject, describe_bars(study), *omissions]
        return draw_nested_loop(table, study, styles, spec, cells, remarks)

    x = spec.x or choose_x(cells, taken=(spec.rows, spec.columns))
    if spec.rows or spec.columns:
        layout = facet_layout(cells, x, study.labels, spec.rows, spec.columns)
    else:
        layout = choose_layout(cells, x, study.labels)
    notes = [describe_x_axes(layout, study.labels), *omissions]
    if spec.kind == "box":
        return draw_boxes(fits, study, styles, spec, layout, [subject, ABOUT_BOXES, *notes])
    return draw_curves(table, study, styles, spec, layout, [subject, describe_bars(study), *notes])


def _default_metrics(table: pd.DataFrame, study: Study) -> list[str]:
    """Return the study's metrics for figures, or else those of its table, that have values."""
    return metrics_with_values(table, study.plot_metrics or shown_metrics(study))


def _draw_to_suit_grid(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    metrics: list[str],
    x: str | None,
    caption: str,
) -> Figure:
    """Draw all of the study's cells, in the kind of figure that suits its grid.

    A few scenarios are listed in a dot plot. More become curves, and what would not fit a page as
    curves becomes a nested-loop plot. `x` is the setting that the config wants along x, if any.
    """
    spec = FigureSpec(kind="", metrics=metrics, x=x)
    cells = select_cells(study)
    notes = [describe_gaps(table, study, metrics), describe_constants(study)]
    dots_fit = dot_plot_height(study) <= TALLEST_DOT_PLOT and len(metrics) <= MOST_DOT_PANELS
    if dots_fit and not x and len(study.scenarios) <= MOST_DOTS:
        return draw_dots(table, study, styles, spec, cells, [caption, *notes])

    layout = choose_layout(cells, x or choose_x(cells), study.labels)
    is_scattered = _has_scattered_scenarios(layout)
    is_too_tall = count_page_rows(layout, len(metrics)) > MOST_CURVE_ROWS
    has_too_many_facets = not x and len(panels_of(layout)) > MOST_FACETS and is_factorial(cells)
    if is_scattered and dots_fit:
        return draw_dots(table, study, styles, spec, cells, [caption, *notes])
    if not (is_scattered or is_too_tall or has_too_many_facets):
        remarks = [caption, describe_x_axes(layout, study.labels), *notes]
        curves = draw_curves(table, study, styles, spec, layout, remarks)
        if curves.get_figheight() <= PAGE_HEIGHT:  # long titles can make it taller
            return curves
    return draw_nested_loop(table, study, styles, spec, cells, [caption, *notes])


def _has_scattered_scenarios(layout: Layout) -> bool:
    """Return whether too many scenarios lie on no curve, and would have to stand side by side."""
    return any(
        panel.x is None and len(settings_of(panel.cells)) > MOST_SIDE_BY_SIDE
        for panel in panels_of(layout)
    )
