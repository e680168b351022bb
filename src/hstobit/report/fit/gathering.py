"""Work out what the page and the terminal say of a fit: its summary, its checks and its rival."""

import dataclasses
import warnings
from typing import Any

import pandas as pd

from hstobit.estimators.checks.table import read_case, tabulate_checks
from hstobit.estimators.maximum_likelihood import Tobit
from hstobit.estimators.view import Kind, view_of
from hstobit.files.dataset.reading import Dataset
from hstobit.files.options import ReadOptions
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.estimates import add_ratios

FEW_TERMS = 20  # with no more than these, the unshrunk estimates are shown too


def analyse(model: Any, X: pd.DataFrame, data: Dataset, options: ReadOptions) -> Analysis:
    """Summarise and check a model that was fitted to `data`. X's index names the rows."""
    summary = model.summary()
    if options.log:  # each effect on the logarithm is a ratio on the response's own scale
        summary = add_ratios(summary)
    case = read_case(view_of(model), X, data.response, data.groups, data.weights)
    checks = tabulate_checks(dataclasses.replace(case, is_logged=options.log))
    return Analysis(model, X, data, options, summary, checks, _summarise_unshrunk(model, X, data))


def _summarise_unshrunk(model: Any, X: pd.DataFrame, data: Dataset) -> pd.DataFrame | None:
    """Return the summary of maximum likelihood with the model's noise, to stand beside its own.

    It is None if the model does not shrink, the terms are many, or there is no maximum.
    """
    fit = view_of(model)
    if fit.kind is Kind.MAXIMUM_LIKELIHOOD or not 0 < X.shape[1] <= FEW_TERMS:
        return None
    df = fit.df if fit.has_t_noise else None
    unshrunk: Any = Tobit(fit_intercept=fit.has_intercept, df=df)
    try:
        with warnings.catch_warnings(action="ignore"):  # the model has given those that matter
            return unshrunk.fit(X, data.response, data.weights, data.groups).summary()
    except ValueError:
        return None
