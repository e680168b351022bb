"""Run every check on a fit and its rows, and tabulate the findings."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from hstobit.core.arrays import Integers
from hstobit.core.threads import single_threaded
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.discounted import find_discounted_column
from hstobit.estimators.checks.findings import DOUBT, Finding, doubt
from hstobit.estimators.checks.groups import check_groups
from hstobit.estimators.checks.heavy_row import find_heavy_row
from hstobit.estimators.checks.mixing import check_mixing
from hstobit.estimators.checks.search import check_likelihood
from hstobit.estimators.checks.shrinkage import check_shrinkage
from hstobit.estimators.checks.together import check_together
from hstobit.estimators.rows import Rows, check_group_labels, check_weights, group_numbers
from hstobit.estimators.view import FitView


def read_case(fit: FitView, X: Any, y: Any, groups: Any, sample_weight: Any) -> Case:
    """Return a fit with the rows that a user gives. A DataFrame's index names the rows."""
    design, bounds, _ = fit.read_scored_rows(X, y)
    n_rows = len(design)
    labels = X.index.tolist() if isinstance(X, pd.DataFrame) else range(n_rows)

    if fit.has_weights and sample_weight is None:
        raise ValueError(
            "The model was fitted with weights, and needs them here too. Pass sample_weight=."
        )
    weights = None if sample_weight is None else check_weights(sample_weight, n_rows)
    places = np.arange(n_rows) if weights is None else np.flatnonzero(weights)
    rows = Rows(design, bounds, weights)
    if len(places) < n_rows:
        rows = rows.take(places)
    rows = rows._replace(groups=_read_groups(fit, groups, n_rows, places))
    return Case(fit, rows, [labels[place] for place in places])


def tabulate_checks(case: Case) -> pd.DataFrame:
    """Return the table that `check` gives, with a row for each check."""
    with single_threaded():
        of_likelihood = check_likelihood(case)
        findings = {
            "mixing": check_mixing(case),
            "shrinkage": check_shrinkage(case),
            "spread": of_likelihood["spread"],
            "curvature": of_likelihood["curvature"],
            "shape": of_likelihood["shape"],
            "groups": check_groups(case),
            "influence": _join(
                [find_heavy_row(case), find_discounted_column(case)], of_likelihood["influence"]
            ),
            "together": check_together(case),
        }
    return pd.DataFrame(list(findings.values()), index=pd.Index(findings, name="check"))


def _read_groups(fit: FitView, groups: Any, n_rows: int, places: Integers) -> Integers | None:
    """Return the number of the group of each row at `places`. They must be the fit's groups."""
    if not fit.has_groups:
        return fit.group_numbers(groups, n_rows)  # this refuses any groups
    if groups is None:
        raise ValueError(
            "The model was fitted with groups, and needs each row's here too. Pass groups=."
        )
    labels = check_group_labels(groups, n_rows)[places]
    with warnings.catch_warnings(action="ignore"):  # of new groups, which are refused below
        numbers = group_numbers(fit.model.groups_, labels, len(labels))
    if not np.array_equal(np.unique(numbers), np.arange(len(fit.model.groups_))):
        raise ValueError("These are not the fit's groups. Give check the rows that fit was given.")
    return numbers


def _join(doubts: list[Finding | None], last: Finding) -> Finding:
    """Return one check's finding, from that of its last part and any doubts of its others."""
    found = [part for part in (*doubts, last) if part is not None and part.verdict == DOUBT]
    if not found:
        return last
    terms = [term for part in found for term in part.terms]
    return doubt(terms, *(part.finding for part in found))
