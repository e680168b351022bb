"""Open a finished study's folder for further analysis.

The folder's *provenance*, in provenance.json, is its index: it lists the run's studies and batches.
A *batch* is the fits of one method that one job makes and stores in one file. A *scenario* is one
way to make data, a *replicate* is one data set of it, and a *term* is a coefficient's name. A
method's *family* is the name of its entry in the config.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hstobit.errors import InputError, suggest_choices
from hstobit.study.spec.definitions import WantedFits
from hstobit.study.store.batches import read_header, read_records
from hstobit.study.store.estimates import ARRAY_NAMES, Estimates, read_estimates
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import read_provenance
from hstobit.study.store.tables import read_fits

KEY_COLUMNS = ("scenario", "method", "replicate", "term")  # of the table of estimates


class StudyResults:
    """A finished study, as `load_study` returns it.

    Parameters
    ----------
    folder : str or Path
        The `results_dir` of a run that has ended.

    Attributes
    ----------
    scores : DataFrame
        A row for each fit, with the columns of replicates.csv and splits.csv.
    provenance : dict
        The content of provenance.json.
    """

    def __init__(self, folder: str | Path) -> None:
        self._layout = Layout(Path(folder).resolve())
        self.provenance: dict[str, Any]
        scored_batches = _find_unfinished_run_of_format_1(self._layout)
        if scored_batches:
            self.provenance = {"format_version": 1}
            records = [record for path in scored_batches for record in read_records(path)]
            self.scores = pd.DataFrame(records)
        else:
            self.provenance = read_provenance(folder)
            self.scores = read_fits(self._layout.root)

    def estimates(self, study: str | None = None, method: str | None = None) -> pd.DataFrame:
        """Return a row for each coefficient of each fit that succeeded.

        Parameters
        ----------
        study : str or None, default=None
            The name of one study. None takes them all.
        method : str or None, default=None
            The name of one method, or of an entry whose `vary` made several. None takes them all.

        Returns
        -------
        estimates : DataFrame
            Its columns are scenario, method, replicate, term, truth, estimate, lower, upper and
            selected.

        Examples
        --------
        >>> from hstobit import load_study
        >>> estimates = load_study("results").estimates(study="mine", method="lasso")
        >>> estimates.query("replicate == 0")["term"].tolist()
        ['x0', 'x1', 'x2', 'x3']
        """
        if "studies" not in self.provenance:
            raise InputError(
                f"{self._layout.root} is from a release that kept scores and no estimates. "
                "Run the workflow there again, which refits and keeps the earlier fits' files."
            )
        studies = _choose_studies(self.provenance["studies"], study)
        methods = _choose_methods(studies, method)
        wanted = _count_replicates(studies, methods)
        files = [
            self._layout.batch(key)
            for key, batch in self.provenance["batches"].items()
            if batch["method"] in methods
        ]
        groups = list(read_estimates(files, wanted))
        rank = {pair: place for place, pair in enumerate(wanted)}  # in the config's order
        groups.sort(key=lambda group: rank[group.scenario, group.method])
        return _tabulate(groups)


def _find_unfinished_run_of_format_1(layout: Layout) -> list[Path]:
    """Return the batches of a folder that has no provenance, if all of them are of format 1.

    Such batches hold their own scores, so the run need not have come to its end.
    """
    if layout.provenance.exists():
        return []
    batches = sorted(layout.fits().glob("*/*.jsonl"))
    if all(read_header(path)["format_version"] == 1 for path in batches):
        return batches
    return []


def _choose_studies(studies: dict[str, Any], name: str | None) -> list[dict[str, Any]]:
    """Return the provenance's entry for the study of that name, or with None every entry."""
    if name is None:
        return list(studies.values())
    if name not in studies:
        raise InputError(
            f"There is no study {name!r} in that run. {suggest_choices(name, studies)}"
        )
    return [studies[name]]


def _choose_methods(studies: list[dict[str, Any]], name: str | None) -> set[str]:
    """Return the studies' methods that have that name or come from the entry of that name."""
    family_of: dict[str, str] = {}
    for study in studies:
        family_of |= study["methods"]
    if name is None:
        return set(family_of)
    chosen = {method for method, family in family_of.items() if name in (method, family)}
    if not chosen:
        raise InputError(f"There is no method {name!r} there. {suggest_choices(name, family_of)}")
    return chosen


def _count_replicates(studies: list[dict[str, Any]], methods: set[str]) -> WantedFits:
    """Return the most replicates that any of the studies has of each scenario and chosen method."""
    wanted: WantedFits = {}
    for study in studies:
        only = study.get("only", {})  # the methods of each scenario that does not have them all
        for scenario, count in study["replicates"].items():
            for method in only.get(scenario, study["methods"]):
                if method in methods:
                    wanted[scenario, method] = max(wanted.get((scenario, method), 0), count)
    return wanted


def _tabulate(groups: Iterable[Estimates]) -> pd.DataFrame:
    """Return one table with a row for each coefficient of each fit."""
    frames = []
    for group in groups:
        columns = {
            "scenario": group.scenario,
            "method": group.method,
            "replicate": np.repeat(group.replicates, len(group.terms)),
            "term": np.tile(np.array(group.terms, dtype=object), len(group.replicates)),
        }
        columns |= {name: getattr(group, name).ravel() for name in ARRAY_NAMES}
        frames.append(pd.DataFrame(columns))
    if not frames:
        frames.append(pd.DataFrame(columns=[*KEY_COLUMNS, *ARRAY_NAMES]))
    return pd.concat(frames, ignore_index=True).astype({"selected": bool})


def load_study(folder: str | Path) -> StudyResults:
    """Open a study's `results_dir`. It needs neither the config nor any of the study's own code.

    Parameters
    ----------
    folder : str or Path
        The `results_dir` of a run that has ended.

    Returns
    -------
    study : StudyResults
        Its `scores` have a row for each fit, and its `estimates()` one for each coefficient.

    Examples
    --------
    >>> from hstobit import load_study
    >>> study = load_study("results")
    >>> sorted(study.scores["method"].unique().tolist())
    ['horseshoe', 'lasso', 'ols', 'own']
    """
    return StudyResults(folder)
