"""From the batches' scores to one table with a row per fit."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hstobit.core.atomic import write_text
from hstobit.study.reads.recorder import edited_error
from hstobit.study.reads.states import Present, Reads
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import KEY_COLUMNS, Study, wanted_fits
from hstobit.study.spec.measures import BUILT_IN
from hstobit.study.spec.methods import shown
from hstobit.study.store.batches import KILLED, OUT_OF_MEMORY, TIMED_OUT, read_header
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import provenance
from hstobit.study.store.tables import write_table

FIT_KEY = ["scenario", "method", "replicate"]
FIRST_MEASURES = list(BUILT_IN)[
    : list(BUILT_IN).index("poorly_mixed") + 1
]  # later ones follow the settings
FIT_COLUMNS = [
    *KEY_COLUMNS,
    "method",
    "replicate",
    "status",
    *FIRST_MEASURES,
    "censored",
    "scenario",
]
FROM_THE_DATA = ("n", "p", "limit", "upper_limit", "limit_spread", "interval_width")


def _cells(values: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value if isinstance(value, int | float | str) else shown(value)
        for key, value in values.items()
    }


def collect(files: Iterable[str | Path], studies: Sequence[Study]) -> pd.DataFrame:
    """The fits that the studies ask for, once each, in the config's order however they were batched.

    `attrs["settings"]` names the columns, beyond KEY_COLUMNS, that describe the scenario or the method. The other
    `attrs` name the methods that were scored with no intercept, and say if the data have one, where that is known.
    """
    wanted, frames = wanted_fits(list(studies)), []
    rank = {key: place for place, key in enumerate(wanted)}
    scenarios = {
        scenario.name: _cells(scenario.settings)
        for study in studies
        for scenario in study.scenarios
    }
    varied = {method.name: _cells(method.varied) for study in studies for method in study.methods}
    measures = list(
        dict.fromkeys(
            name for s in studies for name, measure in s.measures.items() if measure.function
        )
    )
    keys = {key for settings in scenarios.values() for key in settings}
    options = list(dict.fromkeys(key for values in varied.values() for key in values))
    taken, extras = (
        {*keys, *FROM_THE_DATA, *options, *measures, "rank", "lacks_intercept", "has_intercept"},
        set[str](),
    )

    for file in files:  # one file's rows at a time as Python objects; the rest as columns
        rows = []
        for row in json.loads(Path(file).read_text(encoding="utf-8")):
            if row["replicate"] < wanted.get(key := (row["scenario"], row["method"]), 0):
                own = {
                    f"fit_{name}" if name in taken else name: v
                    for name, v in row.pop("extras", {}).items()
                }
                known = {name: value for name, value in row.items() if value is not None}
                rows.append(scenarios[key[0]] | varied[key[1]] | known | own | {"rank": rank[key]})
                extras |= own.keys()
        frames += [pd.DataFrame(rows)] if rows else []
    fits = (
        pd.concat(frames, ignore_index=True)
        if frames
        else pd.DataFrame(columns=[*FIT_COLUMNS, "rank"])
    )
    fits["gives_way"] = (
        fits["status"].astype(str).str.startswith((TIMED_OUT, KILLED, OUT_OF_MEMORY))
    )  # to a later try
    fits = fits.sort_values(["rank", "replicate", "gives_way"]).drop_duplicates(FIT_KEY)
    if len(fits) < sum(wanted.values()):
        raise edited_error(["The config or a data file"])
    facts = fits.reindex(columns=["method", "lacks_intercept", "has_intercept"])
    lacking, known = facts.dropna(subset="lacks_intercept"), facts["has_intercept"].dropna()
    settings = sorted((keys | set(FROM_THE_DATA).intersection(fits)) - set(KEY_COLUMNS)) + options
    later = [name for name in measures if name not in FIRST_MEASURES and name not in settings]
    fits = fits.reindex(
        columns=[*FIT_COLUMNS, *settings, *later, *sorted(extras), "warnings"]
    ).reset_index(drop=True)
    fits.attrs = {
        "settings": settings,
        "without_intercept": [
            name for name, own in lacking.groupby("method") if own["lacks_intercept"].all()
        ],
        "has_intercept": bool(known.any()) if len(known) else None,
    }
    return fits


def checked_reads(config: Config, scores: Iterable[str]) -> list[tuple[str, Reads]]:
    """Each batch's method and reads. No table is made if an edit during the run has left some of them behind."""
    headers, present = (
        map(read_header, Layout(config.results).batches_of(scores)),
        Present(config.functions),
    )
    reads = [(header["method"]["name"], Reads(**header["reads"])) for header in headers]
    if edits := [name for _, own in reads for name in present.edits(own)]:
        raise edited_error(edits)
    return reads


def write_fits(config: Config, studies: Sequence[Study], scores: Sequence[str]) -> None:
    """replicates.csv, splits.csv and provenance.json."""
    checked_reads(config, scores)
    fits, layout = collect(scores, studies), Layout(config.results)
    is_split = fits["scenario"].isin(
        [name for study in studies if not study.is_simulated for name in study.counts]
    )
    write_table(layout.root / "replicates.csv", fits[~is_split])
    write_table(layout.root / "splits.csv", fits[is_split])
    record = provenance(config.settings, studies, layout.keys_of(scores))
    write_text(layout.provenance, json.dumps(record, indent=1, default=str))
