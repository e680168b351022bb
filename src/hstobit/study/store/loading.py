"""A finished study's folder, opened for further analysis."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hstobit.errors import InputError, suggest_choices
from hstobit.study.store.batches import read_header, read_records
from hstobit.study.store.estimates import Estimates, read_estimates
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import read_provenance
from hstobit.study.store.tables import read_fits

VALUES = ("truth", "estimate", "lower", "upper", "selected")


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
        scored = (
            []
            if self._layout.provenance.exists()
            else sorted(self._layout.fits().glob("*/*.jsonl"))
        )
        self.provenance: dict[str, Any]
        if scored and all(
            read_header(path)["format_version"] == 1 for path in scored
        ):  # these hold their scores
            self.provenance = {"format_version": 1}
            self.scores = pd.DataFrame([record for path in scored for record in read_records(path)])
        else:
            self.provenance, self.scores = read_provenance(folder), read_fits(self._layout.root)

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
        studies = _chosen(self.provenance["studies"], study, "study")
        families = {
            name: family for entry in studies.values() for name, family in entry["methods"].items()
        }
        if method is not None and method not in (*families, *families.values()):
            raise InputError(
                f"There is no method {method!r} there. {suggest_choices(method, families)}"
            )
        methods = {name for name, family in families.items() if method in (None, name, family)}
        wanted: dict[tuple[str, str], int] = {}
        for entry in studies.values():
            only = entry.get("only", {})
            for key in (
                (s, m)
                for s in entry["replicates"]
                for m in only.get(s, entry["methods"])
                if m in methods
            ):
                wanted[key] = max(wanted.get(key, 0), entry["replicates"][key[0]])
        keys = [
            key for key, batch in self.provenance["batches"].items() if batch["method"] in methods
        ]
        rank = {key: place for place, key in enumerate(wanted)}
        groups = read_estimates(map(self._layout.batch, keys), wanted)
        return _tidy(sorted(groups, key=lambda group: rank[group.scenario, group.method]))


def _chosen(entries: dict[str, Any], name: str | None, kind: str) -> dict[str, Any]:
    if name is not None and name not in entries:
        raise InputError(
            f"There is no {kind} {name!r} in that run. {suggest_choices(name, entries)}"
        )
    return entries if name is None else {name: entries[name]}


def _tidy(groups: Iterable[Estimates]) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {
                "scenario": group.scenario,
                "method": group.method,
                "replicate": np.repeat(group.replicates, len(group.terms)),
                "term": np.tile(np.array(group.terms, dtype=object), len(group.replicates)),
                **{name: getattr(group, name).ravel() for name in VALUES},
            }
        )
        for group in groups
    ]
    empty = pd.DataFrame(columns=["scenario", "method", "replicate", "term", *VALUES])
    return pd.concat(frames or [empty], ignore_index=True).astype({"selected": bool})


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
