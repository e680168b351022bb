"""The page, and the short printed summary, of one fit."""

from collections.abc import Sequence
from importlib import metadata
from typing import Any
from warnings import catch_warnings

import numpy as np
import pandas as pd

from hstobit import plots
from hstobit.censoring.review import as_flags
from hstobit.core.arrays import in_proportion, weighted_rows
from hstobit.files.dataset.reading import Dataset
from hstobit.report.grid import Grid, number
from hstobit.report.html import render
from hstobit.style import as_png

PAGE_TERMS, CHECKED_ROWS = 100, 20_000
EFFECTS = "The slope of E[y | x], averaged over the rows; for a dummy, the change from 0 or from the reference level."


def clearest(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """A summary cut to its `most` clearest coefficients, in their order, with the intercept and σ."""
    sd = (
        table["sd"].fillna((table["upper"] - table["lower"]) / 4) if "sd" in table else 1
    )  # some have none
    clarity = (table["estimate"] / sd).abs().fillna(0).to_numpy(copy=True)
    clarity[always := table.index.isin(["intercept", "sigma", "group_sd"])] = np.inf
    return table.iloc[np.sort(np.argsort(-clarity, kind="stable")[: most + always.sum()])]


def with_ratios(summary: pd.DataFrame) -> pd.DataFrame:
    """For a logged response: the factor by which each term multiplies it."""
    names = {"estimate": "ratio", "lower": "ratio_lower", "upper": "ratio_upper"}
    with np.errstate(over="ignore"):
        return summary.assign(
            **{name: np.exp(summary[own]) for own, name in names.items() if own in summary}
        )


def interpretation(model: Any, is_logged: bool) -> list[str]:
    """What a reader needs beside the table of estimates."""
    lines = []
    if hasattr(model, "df_"):
        how = "an estimated " * (model.df == "estimate")
        lines.append(
            f"The noise is Student t with {how}{model.df_:.3g} degrees of freedom; sigma is its scale."
        )
    if hasattr(model, "group_sd_"):
        lines.append(
            f"Each of the {len(model.groups_)} groups has its own intercept, and group_sd is their sd."
        )
    elif hasattr(model, "groups_"):
        how = (
            "The standard errors are robust to"
            if hasattr(model, "covariance_")
            else "Cross-validation allowed for"
        )
        lines.append(
            f"{how} the likeness of the rows within each of the {len(model.groups_)} groups."
        )
    if getattr(model, "run_length_", 1) > 1:
        lines.append(f"The chains ran {model.run_length_:.1f} times as long as at first, to mix.")
    if model.limits_differ_:
        own = (
            "Effects use each row's own, and new rows get"
            if hasattr(model, "row_limits_")
            else "Effects and predictions use"
        )
        lines.append(
            f"The rows' limits differ. {own} {as_flags(model.limits_, is_logged)}; `predict` takes others."
        )
    if is_logged:
        lines.append(
            "ratio = exp(estimate) is in the original units: a term's factor, the intercept's geometric mean, and σ's "
            "geometric sd."
        )
    if is_logged and hasattr(model, "df_"):
        lines.append(
            "Under t noise the response has no mean in the original units. The ratios are of medians."
        )
    elif is_logged and not model.n_features_in_:
        columns = model._mean_in_original_units(np.empty((1, 0)), (-np.inf, np.inf), 0.95)
        mean = {name: number(values[0], 4) for name, values in columns.items()}
        detail = ["posterior median"] * hasattr(model, "draws_")
        detail += [f"95% interval {mean['lower']} to {mean['upper']}"] if "lower" in mean else []
        lines.append(
            f"The mean in the original units, censored values included, is {mean['estimate']}"
            + (f" ({'; '.join(detail)})." if detail else ".")
        )
    return lines


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    def cell(column: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        if column == "selected":
            return "yes" if value else "no"
        if column.startswith("ess"):
            return f"{value:.0f}"
        return (
            f"{value:.2f}" if column == "r_hat" else number(value, 2 if column == "p_value" else 4)
        )

    return pd.DataFrame(
        {column: [cell(column, value) for value in table[column]] for column in table}, table.index
    )


def fit_page(
    title: str,
    model: Any,
    summary: pd.DataFrame,
    X: pd.DataFrame,
    data: Dataset,
    understood: Sequence[str],
    warnings: Sequence[str],
) -> str:
    figures = (
        [(plots.plot_intervals(model), "Coefficients, in the data's units.")] if X.shape[1] else []
    )
    if hasattr(model, "draws_"):
        figures.append(
            (
                plots.plot_densities(model),
                "The posterior of the clearest coefficients, and of the scales.",
            )
        )
        figures.append(
            (
                plots.plot_chains(model),
                "Chains that have mixed overlap, and their autocorrelation dies out.",
            )
        )
    if hasattr(model, "cv_losses_"):
        figures.append(
            (
                plots.plot_path(model),
                "The path of penalties, and the cross-validation that chose one.",
            )
        )
    rows = _representative(data.weights, len(X))
    check = plots.plot_check(
        model,
        X.iloc[rows],
        data.bounds.take(rows),
        groups=data.groups and np.array(data.groups)[rows],
    )
    figures.append((check, "If the model fits, the residuals stay near the band."))

    shown = clearest(summary, PAGE_TERMS)
    cut = f" The {PAGE_TERMS} clearest terms; coefficients.csv has all." * (
        len(shown) < len(summary)
    )
    intervals = "Intervals are 95%." if "lower" in summary else "A penalised fit has no intervals."
    with catch_warnings(action="ignore"):  # the page says which limits are used
        effects = model.marginal_effects(X, sample_weight=data.weights).filter(
            items=shown.index.unique(), axis=0
        )
    settings = ", ".join(
        f"{key}={value!r}"
        for key, value in model.get_params().items()
        if key not in ("left", "right")
    )
    return render(
        "fit.html",
        title=title,
        understood=understood,
        warnings=warnings,
        estimates=_grid(shown, "Effects on the latent response", intervals + cut),
        effects=_grid(effects, "Effects on the recorded response", EFFECTS + cut)
        if len(effects)
        else None,
        figures=[(as_png(figure, 140), caption) for figure, caption in figures],
        settings=f"hstobit {metadata.version('hstobit')}\n{type(model).__name__}({settings})",
    )


def _representative(weights: Any, n: int) -> Any:
    """Rows in proportion to their weights: each as often as it counts, unless that would be very many."""
    if weights is None:
        return np.arange(n)
    return in_proportion(weights, min(weighted_rows(n, weights), max(n, CHECKED_ROWS)))


def _grid(table: pd.DataFrame, caption: str, note: str) -> Grid:
    text = as_text(table).reset_index()
    return Grid(caption, list(text.columns), [("", text.to_numpy().tolist())], note)
