"""The error against the rate of the paper's Theorem 1."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.report.figures.axes import Styles, gaps, remark, tidy_log_axis
from hstobit.study.spec.definitions import Study
from hstobit.style import panels, plain


def log_log_slope(x: Floats, y: Floats) -> tuple[float, float, float]:
    """The least-squares slope of log y on log x, its standard error from the scatter, and the intercept."""
    u, v = np.log(x), np.log(y)
    spread = np.sum((u - u.mean()) ** 2)
    slope = np.sum((u - u.mean()) * v) / spread
    residual = v - v.mean() - slope * (u - u.mean())
    return (
        slope,
        math.sqrt(residual @ residual / (len(u) - 2) / spread),
        v.mean() - slope * u.mean(),
    )


def rate_figure(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    n, p, s = (
        np.array([scenario.settings[key] for scenario in study.scenarios])
        for key in ("n", "p", "s")
    )
    rate, names = s * np.log(p / s) / n, [scenario.name for scenario in study.scenarios]
    errors = summary[summary["metric"] == "l2_beta"]
    with panels(1, 1, 3.6, 5.0) as (figure, grid):
        axes = grid[0, 0]
        for method in study.methods:
            points = errors[errors["method"] == method.name].set_index("scenario").reindex(names)
            label = plain(method.label)
            error, style = p * points["centre"].to_numpy(), styles[method.name]
            known = (error > 0) & np.isfinite(error)
            if len(set(rate[known])) > 2:
                slope, standard_error, intercept = log_log_slope(rate[known], error[known])
                ends = np.array([rate.min(), rate.max()])
                axes.plot(
                    ends, np.exp(intercept) * ends**slope, color=style["color"], linewidth=0.8
                )
                label += f": slope {slope:.2f} (SE {standard_error:.2f})"
            axes.errorbar(
                rate, error, yerr=2 * p * points["error"], linestyle="", label=label, **style
            )
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="s* log(p / s*) / n (log scale)",
            ylabel=study.average + r" $\|\hat\beta - \beta_0\|^2$ (log scale)",
        )
        tidy_log_axis(axes.xaxis)
        tidy_log_axis(axes.yaxis)
        axes.legend()
        remark(figure, study, gaps(summary, study, ["l2_beta"]))
    return figure
