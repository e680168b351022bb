"""The HTML page, and the short printed summary, that `hstobit fit` makes of one fit.

`model` is a fitted estimator, and a `FitView` says what kind of fit it is and what it has. A
`summary` is its table of estimates, with a row for each *term*: the intercept, a coefficient, σ, or
the sd of the groups' effects. A response is *logged* if its logarithm was fitted.
"""

from collections.abc import Sequence
from importlib import metadata
from typing import Any
from warnings import catch_warnings

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hstobit import plots
from hstobit.censoring.review import spell_limit_flags
from hstobit.core.arrays import Floats, Integers, count_weighted_rows, positions_by_weight
from hstobit.estimators.view import FitView, Kind, view_of
from hstobit.files.dataset.reading import Dataset
from hstobit.report.grid import Grid, format_number
from hstobit.report.html import render_template
from hstobit.style import as_png

PAGE_TERMS = 100  # the most coefficients in a table of the page
MOST_REPEATED_ROWS = 20_000  # to which weights may swell the rows of the predictive check
DPI = 140
ALWAYS_SHOWN = ["intercept", "sigma", "group_sd"]
RATIO_COLUMNS = {"estimate": "ratio", "lower": "ratio_lower", "upper": "ratio_upper"}
ABOUT_EFFECTS = (
    "The slope of E[y | x], averaged over the rows; for a dummy, the change from 0 or from the "
    "reference level."
)


def keep_clearest_terms(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """Return a summary cut to the `most` coefficients that are most sds from 0, in their order.

    The intercept, σ and any group_sd always stay. A penalised fit has no sd, so it keeps its
    largest coefficients.
    """
    sd = 1
    if "sd" in table:
        # A term whose posterior has no sd still has a 95% interval, which spans about four.
        sd = table["sd"].fillna((table["upper"] - table["lower"]) / 4)
    clarity = (table["estimate"] / sd).abs().fillna(0).to_numpy(copy=True)
    is_always_shown = table.index.isin(ALWAYS_SHOWN)
    clarity[is_always_shown] = np.inf
    kept = np.argsort(-clarity, kind="stable")[: most + is_always_shown.sum()]
    return table.iloc[np.sort(kept)]


def add_ratios(summary: pd.DataFrame) -> pd.DataFrame:
    """Return a logged response's summary with the factor by which each term multiplies it."""
    ratios = {}
    for column, ratio_column in RATIO_COLUMNS.items():
        if column in summary:
            with np.errstate(over="ignore"):
                ratios[ratio_column] = np.exp(summary[column])
    return summary.assign(**ratios)


def describe_fit(model: Any, is_logged: bool) -> list[str]:
    """Return the sentences that a reader needs beside the table of estimates."""
    fit = view_of(model)
    lines = []
    if fit.has_t_noise:
        lines.append(_describe_t_noise(fit))
    if fit.has_groups:
        lines.append(_describe_groups(fit))
    if fit.run_length > 1:
        lines.append(f"The chains ran {fit.run_length:.1f} times as long as at first, to mix.")
    if fit.limits_differ:
        lines.append(_describe_differing_limits(fit, is_logged))
    if is_logged:
        lines += _describe_original_units(fit)
    return lines


def _describe_t_noise(fit: FitView) -> str:
    df = f"{fit.df:.3g}"
    if fit.requested_df == "estimate":
        df = f"an estimated {df}"
    return f"The noise is Student t with {df} degrees of freedom; sigma is its scale."


def _describe_groups(fit: FitView) -> str:
    """Say how this kind of fit allowed for its groups."""
    n_groups = len(fit.model.groups_)
    if fit.has_group_effects:
        return f"Each of the {n_groups} groups has its own intercept, and group_sd is their sd."
    likeness = f"the likeness of the rows within each of the {n_groups} groups"
    if fit.kind is Kind.MAXIMUM_LIKELIHOOD:
        return f"The standard errors are robust to {likeness}."
    return f"Cross-validation allowed for {likeness}."


def _describe_differing_limits(fit: FitView, is_logged: bool) -> str:
    """Say which limits the effects and predictions use, where the fitted rows had several."""
    flags = spell_limit_flags(fit.model.limits_, is_logged)
    if fit.has_row_limits:
        use = f"Effects use each row's own, and new rows get {flags}"
    else:
        use = f"Effects and predictions use {flags}"
    return f"The rows' limits differ. {use}; `predict` takes others."


def _describe_original_units(fit: FitView) -> list[str]:
    """Say how the fit of a logged response reads in the response's own units."""
    lines = [
        "ratio = exp(estimate) is in the original units: a term's factor, the intercept's "
        "geometric mean, and σ's geometric sd."
    ]
    if fit.has_t_noise:
        lines.append(
            "Under t noise the response has no mean in the original units. The ratios are of "
            "medians."
        )
    elif not fit.model.n_features_in_:
        lines.append(_describe_overall_mean(fit))
    return lines


def _describe_overall_mean(fit: FitView) -> str:
    """State the mean of a logged response in its own units, from a fit of an intercept alone."""
    one_row = np.empty((1, 0))
    columns = fit.mean_in_original_units(one_row, limits=(-np.inf, np.inf), level=0.95)
    mean = {name: format_number(values[0], 4) for name, values in columns.items()}

    details = []
    if fit.is_sampler:
        details.append("posterior median")
    if "lower" in mean:
        details.append(f"95% interval {mean['lower']} to {mean['upper']}")
    sentence = f"The mean in the original units, censored values included, is {mean['estimate']}"
    if details:
        sentence += f" ({'; '.join(details)})"
    return f"{sentence}."


def format_estimates(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table of estimates with each cell as text, to the precision that suits it."""
    columns = {}
    for column in table:
        columns[column] = [_format_cell(column, value) for value in table[column]]
    return pd.DataFrame(columns, table.index)


def _format_cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if column == "selected":
        return "yes" if value else "no"
    if column.startswith("ess"):
        return f"{value:.0f}"
    if column == "r_hat":
        return f"{value:.2f}"
    digits = 2 if column == "p_value" else 4
    return format_number(value, digits)


def render_fit_page(
    title: str,
    model: Any,
    summary: pd.DataFrame,
    X: pd.DataFrame,
    data: Dataset,
    understood: Sequence[str],
    warnings: Sequence[str],
) -> str:
    """Return the HTML of a fit's page, with its tables and figures.

    `X` is the design of `data` with its columns named, as the model was given it. `understood` are
    sentences that say how the file was read and how to read the fit.
    """
    figures = _draw_figures(model, X, data)

    shown = keep_clearest_terms(summary, PAGE_TERMS)
    about_cut = ""
    if len(shown) < len(summary):
        about_cut = f" The {PAGE_TERMS} clearest terms; coefficients.csv has all."
    if "lower" in summary:
        about_intervals = "Intervals are 95%."
    else:
        about_intervals = "A penalised fit has no intervals."
    estimates = _to_grid(shown, "Effects on the latent response", about_intervals + about_cut)

    with catch_warnings(action="ignore"):  # the page says which limits are used
        effects = model.marginal_effects(X, sample_weight=data.weights)
        effects = effects.filter(items=shown.index.unique(), axis=0)
    effects_grid = None
    if len(effects):
        caption = "Effects on the recorded response"
        effects_grid = _to_grid(effects, caption, ABOUT_EFFECTS + about_cut)

    return render_template(
        "fit.html",
        title=title,
        understood=understood,
        warnings=warnings,
        estimates=estimates,
        effects=effects_grid,
        figures=[(as_png(figure, DPI), caption) for figure, caption in figures],
        settings=_describe_settings(model),
    )


def _draw_figures(model: Any, X: pd.DataFrame, data: Dataset) -> list[tuple[Figure, str]]:
    """Return each plot that suits the model, with its caption."""
    kind = view_of(model).kind
    figures = []
    if X.shape[1]:
        figures.append((plots.plot_intervals(model), "Coefficients, in the data's units."))
    if kind is Kind.SAMPLER:
        caption = "The posterior of the clearest coefficients, and of the scales."
        figures.append((plots.plot_densities(model), caption))
        caption = "Chains that have mixed overlap, and their autocorrelation dies out."
        figures.append((plots.plot_chains(model), caption))
    if kind is Kind.CROSS_VALIDATED:
        caption = "The path of penalties, and the cross-validation that chose one."
        figures.append((plots.plot_path(model), caption))

    rows = _rows_in_proportion(data.weights, len(X))
    groups = None if data.groups is None else np.array(data.groups)[rows]
    check = plots.plot_check(model, X.iloc[rows], data.bounds.take(rows), groups=groups)
    figures.append((check, "If the model fits, the residuals stay near the band."))
    return figures


def _rows_in_proportion(weights: Floats | None, n_rows: int) -> Integers:
    """Return row numbers in proportion to the weights, for a plot that cannot weigh its rows.

    Each row occurs as often as it counts, unless that would make very many.
    """
    if weights is None:
        return np.arange(n_rows)
    most = max(n_rows, MOST_REPEATED_ROWS)
    return positions_by_weight(weights, min(count_weighted_rows(n_rows, weights), most))


def _describe_settings(model: Any) -> str:
    """Return hstobit's version and the model's call, without the limits, which the data give."""
    arguments = [
        f"{name}={value!r}"
        for name, value in model.get_params().items()
        if name not in ("left", "right")
    ]
    return f"hstobit {metadata.version('hstobit')}\n{type(model).__name__}({', '.join(arguments)})"


def _to_grid(table: pd.DataFrame, caption: str, note: str) -> Grid:
    """Return a table of estimates as the page sets it: one block of rows, which has no heading."""
    text = format_estimates(table).reset_index()
    block = ("", text.to_numpy().tolist())
    return Grid(caption, list(text.columns), [block], note)
