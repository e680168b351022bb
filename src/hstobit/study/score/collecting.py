"""Join the batches' scores in one table with a row per fit, and write it.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way.
For a data file, a replicate is a *split* into training and test rows. A *fit* is one method on one
replicate, and its *scores* are its values of the *measures* by which methods are compared. A
*metric* is a measure that one fit is enough to compute. A *batch* is some fits of one method that
are stored together.
"""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hstobit.study.reads.recorder import edited_error
from hstobit.study.reads.states import Present, Reads
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import KEY_COLUMNS, Study, count_wanted_fits
from hstobit.study.spec.measures import BUILT_IN_MEASURES
from hstobit.study.spec.methods import format_setting
from hstobit.study.store.batches import KILLED, OUT_OF_MEMORY, TIMED_OUT, read_header
from hstobit.study.store.keepings import judge_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import provenance, write_provenance
from hstobit.study.store.tables import write_table

Row = dict[str, Any]

FIT_KEY = ["scenario", "method", "replicate"]
# The leading columns have fixed places in the released files. The built-in measures after
# `poorly_mixed` come further to the right, behind the settings.
LEADING_MEASURES = list(BUILT_IN_MEASURES)[: list(BUILT_IN_MEASURES).index("poorly_mixed") + 1]
LEADING_COLUMNS = [
    *KEY_COLUMNS,
    "method",
    "replicate",
    "status",
    *LEADING_MEASURES,
    "censored",
    "scenario",
]
# A fit's record gives these settings, since they may be known only once the data are made.
SETTINGS_FROM_DATA = ("n", "p", "limit", "upper_limit", "limit_spread", "interval_width")
# These columns serve `collect`, and are not in its result.
# `lacks_intercept` describes the fit, and `has_intercept` the true model behind the data.
WORKING_COLUMNS = ("rank", "lacks_intercept", "has_intercept")


def collect(files: Iterable[str | Path], studies: Sequence[Study]) -> pd.DataFrame:
    """Return a row for each fit that the studies ask for, from the batches' files of scores.

    The rows are in the config's order, however the fits were batched. The table's `attrs` hold:

    settings
        The names of the columns, beyond KEY_COLUMNS, that describe the scenario or the method.
    without_intercept
        The names of the methods that were always scored with no intercept.
    has_intercept
        Whether any of the data have a true intercept, or None if that is unknown.
    """
    reader = _ScoreReader(studies)
    # Only one file's rows at a time are held as Python objects, and the rest as columns.
    frames = [pd.DataFrame(rows) for rows in map(reader.read_rows, files) if rows]
    if frames:
        fits = pd.concat(frames, ignore_index=True)
    else:
        fits = pd.DataFrame(columns=[*LEADING_COLUMNS, "rank"])
    fits = _sort_and_deduplicate(fits)
    if len(fits) < sum(reader.wanted.values()):
        raise edited_error(["The config or a data file"])

    scenario_columns = reader.scenario_keys | set(SETTINGS_FROM_DATA).intersection(fits.columns)
    settings = sorted(scenario_columns - set(KEY_COLUMNS)) + reader.varied_options
    later_measures = [
        name for name in reader.metrics if name not in LEADING_MEASURES and name not in settings
    ]
    columns = [*LEADING_COLUMNS, *settings, *later_measures, *sorted(reader.extras), "warnings"]
    table = fits.reindex(columns=columns).reset_index(drop=True)
    table.attrs = {"settings": settings} | _summarise_intercepts(fits)
    return table


class _ScoreReader:
    """A reader of files of scores, which adds the scenario's and the method's settings to each row.

    Attributes
    ----------
    wanted : dict
        The number of replicates that each (scenario, method) needs, in the config's order.
    scenario_keys, varied_options, metrics : collections of str
        The names of the scenarios' settings, of the options under `vary`, and of the metrics.
    extras : set of str
        The columns of the further scalars that methods returned, in the files read so far.
    """

    def __init__(self, studies: Sequence[Study]) -> None:
        self.wanted = count_wanted_fits(list(studies))
        self._ranks = {pair: rank for rank, pair in enumerate(self.wanted)}
        self._scenario_cells: dict[str, Row] = {}
        self._method_cells: dict[str, Row] = {}
        metrics: list[str] = []
        for study in studies:
            for scenario in study.scenarios:
                self._scenario_cells[scenario.name] = _as_cells(scenario.settings)
            for method in study.methods:
                self._method_cells[method.name] = _as_cells(method.varied)
            metrics += [name for name, measure in study.measures.items() if measure.function]

        self.scenario_keys = {key for cells in self._scenario_cells.values() for key in cells}
        options = [key for cells in self._method_cells.values() for key in cells]
        self.varied_options = list(dict.fromkeys(options))
        self.metrics = list(dict.fromkeys(metrics))
        self.extras: set[str] = set()
        self._taken_names = {
            *self.scenario_keys,
            *SETTINGS_FROM_DATA,
            *self.varied_options,
            *self.metrics,
            *WORKING_COLUMNS,
        }

    def read_rows(self, file: str | Path) -> list[Row]:
        """Return the rows of those fits in a file that the studies ask for.

        Each has a `rank`, which is the place of its scenario and method in the config.
        """
        rows = []
        for scores in json.loads(Path(file).read_text(encoding="utf-8")):
            scenario, method = scores["scenario"], scores["method"]
            if scores["replicate"] >= self.wanted.get((scenario, method), 0):
                continue
            extras = self._name_extras(scores.pop("extras", {}))
            self.extras.update(extras)
            row = self._scenario_cells[scenario] | self._method_cells[method]
            row |= {name: value for name, value in scores.items() if value is not None}
            row |= extras
            row["rank"] = self._ranks[scenario, method]
            rows.append(row)
        return rows

    def _name_extras(self, extras: Row) -> Row:
        """Return a method's further scalars by column. A name that is taken gets a prefix."""
        return {
            f"fit_{name}" if name in self._taken_names else name: value
            for name, value in extras.items()
        }


def _as_cells(settings: dict[str, Any]) -> Row:
    """Return settings as cells of a table, with text for any that is no number or string."""
    return {
        key: value if isinstance(value, int | float | str) else format_setting(value)
        for key, value in settings.items()
    }


def _sort_and_deduplicate(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the fits in the config's order, once each.

    A fit that timed out, was killed or ran out of memory gives way to a later try at it.
    """
    gives_way = fits["status"].astype(str).str.startswith((TIMED_OUT, KILLED, OUT_OF_MEMORY))
    fits = fits.assign(gives_way=gives_way)
    return fits.sort_values(["rank", "replicate", "gives_way"]).drop_duplicates(FIT_KEY)


def _summarise_intercepts(fits: pd.DataFrame) -> dict[str, Any]:
    """Return which methods never had an intercept, and whether the data are known to have one."""
    facts = fits.reindex(columns=["method", "lacks_intercept", "has_intercept"])
    scored = facts.dropna(subset="lacks_intercept")
    without_intercept = [
        method for method, rows in scored.groupby("method") if rows["lacks_intercept"].all()
    ]
    known = facts["has_intercept"].dropna()
    return {
        "without_intercept": without_intercept,
        "has_intercept": bool(known.any()) if len(known) else None,
    }


def check_batch_reads(config: Config, scores: Iterable[str]) -> list[tuple[str, Reads]]:
    """Return the method's name and the reads of the batch behind each file of scores.

    A batch's *reads* are the code, packages and files that its fits depended on. If any of them
    has been edited during the run, this raises InputError, so that no table mixes old and new.
    """
    present = Present(config.functions)
    batch_reads = []
    for batch in Layout(config.results).batches_of(scores):
        header = read_header(batch)
        # If `hstobit verify --keep` has vouched for the batch, these may be the reads of that day.
        reads = judge_batch(batch, header, present).reads
        batch_reads.append((header["method"]["name"], reads))
    edited = [name for _, reads in batch_reads for name in present.edits(reads)]
    if edited:
        raise edited_error(edited)
    return batch_reads


def write_fits(config: Config, studies: Sequence[Study], scores: Sequence[str]) -> None:
    """Write replicates.csv, splits.csv and provenance.json, from the files of scores.

    The first has the fits to simulated data, and the second those to splits of data files.
    """
    check_batch_reads(config, scores)
    fits = collect(scores, studies)
    layout = Layout(config.results)

    file_studies = [study for study in studies if not study.is_simulated]
    is_split = fits["scenario"].isin([name for study in file_studies for name in study.counts])
    write_table(layout.root / "replicates.csv", fits[~is_split])
    write_table(layout.root / "splits.csv", fits[is_split])

    record = provenance(config.settings, studies, layout.keys_of(scores), config.functions)
    write_provenance(layout, record)
