"""Draw the figure of a timing study: CPU time against the size of the problem.

A *scenario* is one combination of a study's settings, such as n and p. A *grid* is a set of
scenarios that the config lists together, and each has its own panels. A *cell* is one method in one
scenario. A *metric* is the name of a measured quantity, such as "seconds". ESS is a sampler's
effective sample size.
"""

import pandas as pd
from matplotlib.figure import Figure

from hstobit.report.figures.curves import draw_curves
from hstobit.report.figures.intervals import metrics_with_values
from hstobit.report.figures.layouts import (
    Panel,
    choose_x,
    facet_layout,
    panels_of,
    settings_of,
    wrap_panels,
)
from hstobit.report.figures.remarks import describe_bars, describe_constants, describe_gaps
from hstobit.report.labels import Labels, describe_settings, varying_keys
from hstobit.study.spec.definitions import FigureSpec, Measure, Study
from hstobit.study.spec.figures import Cell, select_cells
from hstobit.style import Styles

SIZE_KEYS = ("n", "p", "p_over_n", "s")
ABOUT_SECONDS = "CPU time on one thread, without compilation."
ABOUT_DRAWS = (
    "For samplers, the time per effective draw divides the average time by the average ESS of the "
    "median non-zero coefficient."
)


def draw_timing(table: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """Draw the paper's panels of time per fit, and below them the time per effective draw.

    The second row is there because the samplers' draws differ in worth. `table` has a row for each
    scenario, method and metric, with its `centre`, `low` and `high`.
    """
    per_fit = table[table["metric"] == "seconds"]
    times = pd.concat([per_fit, _time_per_effective_draw(per_fit, table)])
    # Whatever else the study's table holds, this figure has only the times.
    study = study._replace(measures=study.measures | _timing_measures(study), metrics=["seconds"])

    all_panels = []
    for scenario_names in study.grids:
        grid_cells = [cell for cell in select_cells(study) if cell.scenario in scenario_names]
        all_panels += _panels_of_grid(grid_cells, study.labels)

    metrics = metrics_with_values(times, ["seconds", "per_draw"])
    spec = FigureSpec("curve", metrics, x_scale="log", y_scale="log")
    remarks = [
        ABOUT_SECONDS,
        describe_bars(study),
        ABOUT_DRAWS if "per_draw" in metrics else "",
        describe_gaps(per_fit, study, ["seconds"]),
        describe_constants(study),
    ]
    return draw_curves(times, study, styles, spec, wrap_panels(all_panels), remarks)


def _timing_measures(study: Study) -> dict[str, Measure]:
    """Return the figure's two measures, both named after any label that `seconds` has."""
    seconds = study.labels.get("seconds", "CPU seconds")
    per_fit = study.labels.get("seconds", f"{seconds} per fit")
    return {
        "seconds": study.measures["seconds"]._replace(label=per_fit),
        "per_draw": Measure(label=f"{seconds} per 1,000 effective draws", definition=""),
    }


def _time_per_effective_draw(per_fit: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Return rows of the metric "per_draw": 1,000 times the average time over the average ESS.

    They have no error bars, and are NaN for a method that has no effective sample size.
    """
    ess_rows = table[table["metric"] == "ess_median"]
    ess = per_fit[["scenario", "method"]].merge(ess_rows, how="left")["centre"].to_numpy()
    seconds = 1000 * per_fit["centre"] / ess
    return per_fit.assign(metric="per_draw", centre=seconds, low=seconds, high=seconds)


def _panels_of_grid(cells: list[Cell], labels: Labels) -> list[Panel]:
    """Return one grid's panels, along n or else p, with its fixed sizes in their titles."""
    varying = varying_keys(settings_of(cells))
    if "n" in varying:
        x = "n"
    elif "p" in varying:
        x = "p"
    else:
        x = choose_x(cells)

    fixed_sizes = [key for key in SIZE_KEYS if key not in varying]
    titled_panels = []
    for panel in panels_of(facet_layout(cells, x, labels)):
        parts = [describe_settings(panel.cells[0].values, fixed_sizes, labels), panel.title]
        titled_panels.append(panel._replace(title=", ".join(part for part in parts if part)))
    return titled_panels
