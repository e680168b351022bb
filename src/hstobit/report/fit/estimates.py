"""Lay out a fit's estimates as tables, for the page and for the terminal.

The columns `mle`, `mle_lower` and `mle_upper` hold the unshrunk estimates and their intervals.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from hstobit.core.arrays import Integers
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.prose import format_ratio
from hstobit.report.grid import Grid, format_number

RATIO_COLUMNS = {"estimate": "ratio", "lower": "ratio_lower", "upper": "ratio_upper"}
UNSHRUNK_COLUMNS = {"estimate": "mle", "lower": "mle_lower", "upper": "mle_upper"}
# A printed table that is too wide loses these columns, in this order.
DISPENSABLE_COLUMNS = ("ess_tail", "sd", "ess_bulk", "r_hat", "ratio_lower ratio_upper")
RUNNERS_UP = 10  # terms that a cut table shows beside those that stand out or are exempt
INTERVAL = "95% interval"
ABOUT_EFFECTS = (
    "The slope of E[y | x], averaged over the rows; for a dummy, the change from 0 or from the "
    "reference level. A limit makes these smaller than the effects on the latent response."
)

Column = tuple[str, list[str]]  # a heading, and the cells beneath it


def add_ratios(summary: pd.DataFrame) -> pd.DataFrame:
    """Return a logged response's summary with the factor by which each term multiplies it."""
    ratios = {}
    for column, ratio_column in RATIO_COLUMNS.items():
        if column in summary:
            with np.errstate(over="ignore"):
                ratios[ratio_column] = np.exp(summary[column])
    return summary.assign(**ratios)


def choose_terms(analysis: Analysis, most: int) -> Integers:
    """Return the places of all the terms, or, if there are more than `most`, of the clearest.

    Those are the exempt terms and those that stand out, and a few runners-up. A penalised fit has
    none of the last, since its other coefficients are 0.
    """
    if analysis.n_terms <= most:
        return np.arange(analysis.n_terms)
    n_wanted = int((analysis.stands_out | analysis.is_exempt).sum())
    if not analysis.fit.is_penalised:
        n_wanted += RUNNERS_UP
    return np.sort(analysis.ranking[: min(n_wanted, most)])


def cut_summary(analysis: Analysis, places: Integers) -> pd.DataFrame:
    """Return the summary with only the terms at those places, and with any unshrunk estimates.

    Every row that is not a term's stays. Such a row gets no unshrunk estimate, since the two models
    may mean different things by σ.
    """
    table = analysis.summary
    if analysis.shows_unshrunk:
        table = table.copy()
        for column, name in UNSHRUNK_COLUMNS.items():
            values = np.full(len(table), np.nan)
            values[analysis.term_rows] = analysis.unshrunk_coefficients[column]
            table[name] = values
    is_kept = np.ones(len(table), bool)
    is_kept[analysis.term_rows] = np.isin(np.arange(analysis.n_terms), places)
    return table[is_kept]


def describe_cut(analysis: Analysis, places: Integers) -> str:
    """Say that only the terms at those places are shown, unless they are all the terms."""
    if len(places) == analysis.n_terms:
        return ""
    which = "largest" if analysis.fit.is_penalised else "clearest"
    if not len(places):
        return f"All {analysis.n_terms:,} coefficients are 0."
    if analysis.is_exempt.any():
        which = f"exempt or {which}"
    return f"Of {analysis.n_terms:,} terms, the table has the {len(places)} {which}."


# The terminal


def format_for_terminal(table: pd.DataFrame, width: int) -> str:
    """Return a summary as lines of text, without such dispensable columns as pass that width."""
    cells = {column: _format_column(table, column) for column in table}
    text = pd.DataFrame(cells, table.index).rename_axis(None)
    for columns in DISPENSABLE_COLUMNS:
        if max(map(len, text.to_string().splitlines())) <= width:
            break
        text = text.drop(columns=columns.split(), errors="ignore")
    return text.to_string()


def _format_column(table: pd.DataFrame, column: str) -> list[str]:
    return [_format_cell(column, value) for value in table[column]]


def _format_cell(column: str, value: Any) -> str:
    """Write a value to the precision that suits its column."""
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


# The page


def tabulate_estimates(analysis: Analysis, places: Integers) -> Grid:
    """Return the page's table of the summary, with the terms at those places."""
    table = cut_summary(analysis, places)
    is_logged = analysis.options.log
    columns = _lay_out_estimates(analysis, table)
    if is_logged:
        columns += _lay_out_with_interval(table, "ratio", _format_as_ratio)
    columns += _lay_out_evidence(table)

    notes = [_explain_intervals(analysis)]
    if analysis.shows_unshrunk:
        unshrunk = table[list(UNSHRUNK_COLUMNS.values())].set_axis(list(UNSHRUNK_COLUMNS), axis=1)
        if is_logged:
            columns += _lay_out_with_interval(unshrunk, "unshrunk ratio", _format_as_ratio)
        else:
            columns += _lay_out_with_interval(unshrunk, "unshrunk", format_number)
        notes.append(
            "The unshrunk estimates are those of maximum likelihood on the same rows, with the "
            "same kind of noise, and with confidence intervals."
        )
    if len(places) < analysis.n_terms:
        notes += [describe_cut(analysis, places), "coefficients.csv has all."]
    caption = f"Effects on {_name_scale(analysis)}, as it would be with no censoring"
    return _to_grid(caption, table.index, columns, " ".join(notes))


def tabulate_effects(analysis: Analysis, places: Integers) -> Grid | None:
    """Return the table of the average marginal effects of the terms at those places, if any."""
    if not len(places):
        return None
    X = analysis.X
    with warnings.catch_warnings(action="ignore"):  # the page says which limits are used
        effects = analysis.model.marginal_effects(
            X, sample_weight=analysis.data.weights, terms=list(X.columns[places])
        )
    columns = _lay_out_estimates(analysis, effects) + _lay_out_evidence(effects)
    caption = f"Average marginal effects on {_name_scale(analysis)}, as it is recorded"
    return _to_grid(caption, effects.index, columns, ABOUT_EFFECTS)


def _name_scale(analysis: Analysis) -> str:
    """Return the name of what was fitted: the response, or its logarithm."""
    return f"the logarithm of {analysis.response}" if analysis.options.log else analysis.response


def _explain_intervals(analysis: Analysis) -> str:
    """Say what kind of estimates and intervals the fit has."""
    if analysis.fit.is_penalised:
        return "A penalised fit has no intervals."
    if not analysis.fit.is_sampler:
        return "The intervals are confidence intervals, and SE is the standard error."
    text = "The intervals are credible intervals, and sd is the posterior's."
    if analysis.fit.has_inclusion_probabilities:
        text += " Inclusion is the posterior probability that a coefficient is not 0."
    return text


def _lay_out_estimates(analysis: Analysis, table: pd.DataFrame) -> list[Column]:
    """Return the columns of the estimates, and of any intervals and sds."""
    columns = _lay_out_with_interval(table, "estimate", format_number)
    if "sd" in table:
        heading = "sd" if analysis.fit.is_sampler else "SE"
        columns.append((heading, _format_values(table["sd"], format_number)))
    return columns


def _lay_out_evidence(table: pd.DataFrame) -> list[Column]:
    """Return such columns as the table has that say whether a coefficient differs from 0."""
    columns = []
    if "p_value" in table:
        columns.append(("p-value", _format_values(table["p_value"], _format_p_value)))
    if "inclusion" in table:
        columns.append(("inclusion", _format_values(table["inclusion"], "{:.2f}".format)))
    if "selected" in table:
        columns.append(("selected", _format_column(table, "selected")))
    return columns


def _lay_out_with_interval(
    table: pd.DataFrame, heading: str, write: Callable[[float], str]
) -> list[Column]:
    """Return the column of the estimates under that heading, and one of any intervals."""
    columns = [(heading, _format_values(table["estimate"], write))]
    if "lower" in table:
        lowers = _format_values(table["lower"], write)
        uppers = _format_values(table["upper"], write)
        ends = zip(lowers, uppers, strict=True)
        columns.append((INTERVAL, [f"{low} to {high}" if low else "" for low, high in ends]))
    return columns


def _format_values(values: pd.Series, write: Callable[[float], str]) -> list[str]:
    return ["" if pd.isna(value) else write(value) for value in values]


def _format_as_ratio(logarithm: float) -> str:
    with np.errstate(over="ignore"):
        return format_ratio(np.exp(logarithm))


def _format_p_value(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else format_number(p_value, 2)


def _to_grid(caption: str, terms: pd.Index, columns: list[Column], note: str) -> Grid:
    """Return a table as the page sets it: one block of rows, which has no heading."""
    header = ["term", *(heading for heading, _ in columns)]
    rows = [list(row) for row in zip(terms, *(cells for _, cells in columns), strict=True)]
    return Grid(caption, header, [("", rows)], note)
