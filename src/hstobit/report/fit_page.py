"""The page, and the short printed summary, of one fit."""

import io
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hstobit import plots
from hstobit.censoring.bounds import Bounds
from hstobit.report.grid import Grid, number
from hstobit.report.html import render

PAGE_TERMS = 100


def clearest(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """A summary cut to its `most` clearest coefficients, in their order, with the intercept and σ."""
    clarity = (table["estimate"] / table.get("sd", 1)).abs().fillna(0).to_numpy(copy=True)
    clarity[table.index.isin(["intercept", "sigma"])] = np.inf
    return table.iloc[np.sort(np.argsort(-clarity, kind="stable")[: most + 2])]


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    def cell(column: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        if column == "selected":
            return "yes" if value else "no"
        if column.startswith("ess"):
            return f"{value:.0f}"
        return f"{value:.2f}" if column == "r_hat" else number(value, 2 if column == "p_value" else 4)

    return pd.DataFrame({column: [cell(column, value) for value in table[column]] for column in table}, table.index)


def fit_page(
    title: str,
    model: Any,
    summary: pd.DataFrame,
    X: pd.DataFrame,
    bounds: Bounds,
    understood: Sequence[str],
    warnings: Sequence[str],
) -> str:
    figures = [(plots.plot_intervals(model), "Coefficients, in the data's units.")]
    if hasattr(model, "draws_"):
        figures.append((plots.plot_densities(model), "The posterior of the clearest coefficients, and of the scales."))
        figures.append(
            (plots.plot_chains(model), "Chains that have mixed overlap, and their autocorrelation dies out.")
        )
    if hasattr(model, "cv_losses_"):
        figures.append((plots.plot_path(model), "The path of penalties, and the cross-validation that chose one."))
    figures.append((plots.plot_check(model, X, bounds), "If the model fits, the residuals stay near the band."))

    shown = clearest(summary, PAGE_TERMS)
    cut = f" The {len(shown) - 2} clearest terms; coefficients.csv has all." * (len(shown) < len(summary))
    intervals = "Intervals are 95%." if "lower" in summary else "A penalised fit has no intervals."
    effects = model.marginal_effects(X).loc[shown.index[1:-1]]
    settings = ", ".join(
        f"{key}={value!r}" for key, value in model.get_params().items() if key not in ("left", "right")
    )
    return render(
        "fit.html",
        title=title,
        understood=understood,
        warnings=warnings,
        estimates=_grid(shown, "Effects on the latent response", intervals + cut),
        effects=_grid(
            effects, "Effects on the recorded response", "The slope of E[y | x], averaged over the rows." + cut
        ),
        figures=[(_png(figure), caption) for figure, caption in figures],
        settings=f"hstobit {metadata.version('hstobit')}\n{type(model).__name__}({settings})",
    )


def _grid(table: pd.DataFrame, caption: str, note: str) -> Grid:
    text = as_text(table).reset_index()
    return Grid(caption, list(text.columns), [("", text.to_numpy().tolist())], note)


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=140)
    return buffer.getvalue()
