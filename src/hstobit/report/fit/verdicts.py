"""Present the checks of a fit.

`checks` has a row for each check, under its name. Its `verdict` is "ok", "doubt" or "not checked",
its `terms` are the columns of X that it concerns, and its `finding` says what was seen.
"""

import itertools
from collections.abc import Collection

import pandas as pd

from hstobit.report.fit.prose import list_in_prose
from hstobit.report.grid import Grid

OK = "ok"
DOUBT = "doubt"
NOT_CHECKED = "not checked"
SEEN_IN_RESIDUALS = ("spread", "curvature", "groups", "influence")


def name_checks(checks: pd.DataFrame, verdict: str) -> list[str]:
    """Return the names of the checks that have this verdict."""
    return list(checks.index[checks["verdict"] == verdict])


def list_doubts(checks: pd.DataFrame) -> dict[str, str]:
    """Return the finding of each check that raised a doubt, by the check's name."""
    return {name: checks.loc[name, "finding"] for name in name_checks(checks, DOUBT)}


def name_doubts_about(checks: pd.DataFrame, term: str) -> list[str]:
    """Return the names of the checks whose doubts concern this term."""
    return [name for name in name_checks(checks, DOUBT) if term in checks.loc[name, "terms"]]


def choose_doubted_terms(checks: pd.DataFrame, known: Collection[str], most: int) -> list[str]:
    """Return at most so many of the `known` terms, against which residuals may show a doubt.

    The doubts take turns, so that one with many terms does not crowd out the others.
    """
    doubts = [name for name in name_checks(checks, DOUBT) if name in SEEN_IN_RESIDUALS]
    turns = itertools.zip_longest(*checks.loc[doubts, "terms"])
    terms = [term for turn in turns for term in turn if term in known]
    return list(dict.fromkeys(terms))[:most]


def describe_other_checks(checks: pd.DataFrame) -> str:
    """Say which checks passed and which were not made, and so leave out the doubts."""
    if checks.empty:
        return "No checks were made."
    sentences = []
    for verdict, lead in ((OK, "Checks passed"), (NOT_CHECKED, "Not checked")):
        names = name_checks(checks, verdict)
        if names:
            sentences.append(f"{lead}: {', '.join(names)}.")
    return " ".join(sentences)


def tabulate_checks(checks: pd.DataFrame) -> Grid | None:
    """Return the table of all the checks, or None if there are none."""
    if checks.empty:
        return None
    rows = [
        [name, check["verdict"], list_in_prose(check["terms"]), check["finding"]]
        for name, check in checks.iterrows()
    ]
    note = "A check that passes has seen nothing wrong. That does not prove the model right."
    return Grid("All the checks", ["check", "verdict", "terms", "finding"], [("", rows)], note)
