"""Draw the error of the coefficients against the rate of the paper's Theorem 1.

That rate is s log(p / s) / n, for n rows and p coefficients of which s are not 0. An error that is
proportional to it has slope 1 on log axes. Each point is one method in one *scenario*, which is a
combination of the study's settings. A *metric* is the name of a score, such as "l2_beta".
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.report.figures.axes import add_caption, add_legend
from hstobit.report.figures.remarks import describe_bars, describe_constants, describe_gaps
from hstobit.report.figures.scales import set_log_ticks
from hstobit.report.figures.text import wrap
from hstobit.report.labels import symbol
from hstobit.study.spec.definitions import Study
from hstobit.style import Styles, figure_with_panels, without_line

FEWEST_RATES_FOR_A_LINE = 3  # with fewer, its slope has no standard error
X_LABEL_LINE_LENGTH = 58  # characters
Y_LABEL_LINE_LENGTH = 36
HOW_TO_READ = (
    "The squared error of the coefficients against its theoretical rate. A line is fitted by "
    "least squares to the logarithms of both."
)


class LogLogLine(NamedTuple):
    """The line log y = intercept + slope · log x."""

    slope: float
    slope_se: float  # its standard error, from the scatter about the line
    intercept: float


def fit_log_log_line(x: Floats, y: Floats) -> LogLogLine:
    """Regress log y on log x by least squares."""
    log_x, log_y = np.log(x), np.log(y)
    centred_x = log_x - log_x.mean()
    sum_of_squares = np.sum(centred_x**2)
    slope = np.sum(centred_x * log_y) / sum_of_squares
    residuals = log_y - log_y.mean() - slope * centred_x
    residual_variance = residuals @ residuals / (len(x) - 2)
    return LogLogLine(
        slope=slope,
        slope_se=math.sqrt(residual_variance / sum_of_squares),
        intercept=log_y.mean() - slope * log_x.mean(),
    )


def draw_rate(table: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """Draw each method's ‖β̂ − β₀‖² against s log(p / s) / n on log axes, with a fitted line.

    `table` has a row for each scenario, method and metric, with the average as `centre` and its
    Monte Carlo SE as `error`.
    """
    n = _setting_by_scenario(study, "n")
    p = _setting_by_scenario(study, "p")
    s = _setting_by_scenario(study, "s")
    rates = s * np.log(p / s) / n
    scenario_names = [scenario.name for scenario in study.scenarios]
    l2_beta = table[table["metric"] == "l2_beta"]

    with figure_with_panels(1, 1, height=3.9, width=5.0) as (figure, grid):
        axes = grid[0, 0]
        for method in study.methods:
            rows = l2_beta[l2_beta["method"] == method.name]
            rows = rows.set_index("scenario").reindex(scenario_names)
            errors = p * rows["centre"].to_numpy()  # l2_beta is the squared norm divided by p
            reaches = 2 * p * rows["error"]
            _draw_method(axes, rates, errors, reaches, method.label, styles[method.name])
        axes.set(
            xscale="log",
            yscale="log",
            xlabel=_label_rate(study),
            ylabel=_label_error(study),
        )
        set_log_ticks(axes.xaxis)
        set_log_ticks(axes.yaxis)
        bars = describe_bars(study._replace(metrics=["l2_beta"]))
        gaps = describe_gaps(table, study, ["l2_beta"])
        add_caption(figure, [HOW_TO_READ, bars, gaps, describe_constants(study)], study.captions)
        add_legend(figure, [axes])
    return figure


def _label_rate(study: Study) -> str:
    n, p, s = (symbol(key, study.labels) for key in ("n", "p", "s"))
    return wrap(f"{s} × log({p} / {s}) / {n} (log scale)", X_LABEL_LINE_LENGTH)


def _label_error(study: Study) -> str:
    """Name the squared norm of the error, as p times l2_beta if the user has words for that."""
    if "l2_beta" not in study.labels:
        return study.average + r" $\|\hat\beta - \beta_0\|^2$ (log scale)"
    product = f"{symbol('p', study.labels)} × {study.labels['l2_beta']}"
    return wrap(f"{product} (log scale)", Y_LABEL_LINE_LENGTH)


def _setting_by_scenario(study: Study, key: str) -> Floats:
    return np.array([scenario.settings[key] for scenario in study.scenarios])


def _draw_method(
    axes: Axes, rates: Floats, errors: Floats, reaches: Any, label: str, style: dict[str, Any]
) -> None:
    """Draw one method's errors with bars of ± `reaches`, and if possible a line and its slope."""
    has_logarithm = (errors > 0) & np.isfinite(errors)
    if len(set(rates[has_logarithm])) >= FEWEST_RATES_FOR_A_LINE:
        line = fit_log_log_line(rates[has_logarithm], errors[has_logarithm])
        ends = np.array([rates.min(), rates.max()])
        fitted = np.exp(line.intercept) * ends**line.slope
        axes.plot(ends, fitted, color=style["color"], linestyle=style["linestyle"], linewidth=0.8)
        label += f": slope {line.slope:.2f} (SE {line.slope_se:.2f})"
    axes.errorbar(rates, errors, yerr=reaches, label=label, **without_line(style))
