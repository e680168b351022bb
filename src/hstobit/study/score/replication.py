"""Set our results beside the paper's published ones, and beside an independent program's.

A *cell* is one entry of a published table: the mean of one measure of error (the column `metric`),
for one method and one *scenario*, which is a setting of n, p, s, rho and noise. The *independent
program* is a horseshoe sampler that shares no code with hstobit. Its results and the paper's are in
workflow/reference/.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hstobit.bundle import bundled_path
from hstobit.study.spec.definitions import KEY_COLUMNS, Study
from hstobit.study.spec.scenarios import expand_grid

PUBLISHED_REPLICATES = 100
# A cell's verdict turns at these values of |z|. Of 154 cells, some seven pass the first by chance.
BORDERLINE = 2.0
DIFFERS = 3.0

CELL_KEY = ["table", "scenario", "method", "metric"]
REAL_DATA = "data"  # the scenario of the cells of the paper's application
NO_SIZE_LIMIT = 10**9  # on n × p; the scenarios are only named here, and no data are made


def replication_table(
    studies: Mapping[str, Study], summaries: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Return a row for each published cell, with our mean, the z of the gap, and a verdict.

    `summaries` holds, by name, the table of means of each study that has run. z divides the gap
    by the root of three variances: those of the two Monte Carlo errors, and that of the rounding
    in print. The horseshoe's cells also get the independent program's mean, and a z against it.
    """
    table = _read_reference("published_tables.csv")
    table = table.rename(columns={"mean": "published", "sd": "published_sd"})
    table = table.merge(_gather_our_cells(table, studies, summaries), on=CELL_KEY, how="left")

    published_variance = table["published_sd"] ** 2 / PUBLISHED_REPLICATES
    our_variance = table["mcse"] ** 2
    rounding_variance = table["printed_unit"] ** 2 / 12  # that of a uniform distribution
    gap = table["ours"] - table["published"]
    table["z"] = gap / np.sqrt(published_variance + our_variance + rounding_variance)
    size = table["z"].abs()
    table["verdict"] = np.select(
        [size.isna(), size > DIFFERS, size > BORDERLINE],
        ["not run", "differs", "borderline"],
        default="agrees",
    )

    independent = _match_independent_cells(table)
    independent_variance = independent["sd"] ** 2 / independent["replicates"]
    independent_gap = table["ours"] - independent["mean"]
    table["independent"] = independent["mean"]
    table["z_independent"] = independent_gap / np.sqrt(independent_variance + our_variance)
    return table.astype({"s": "Int64"})


def _read_reference(file_name: str) -> pd.DataFrame:
    """Return a bundled table of reference results, with the name of each cell's scenario added."""
    table = pd.read_csv(bundled_path("workflow", "reference", file_name))
    names = []
    for point in table[list(KEY_COLUMNS)].to_dict("records"):
        if pd.isna(point["s"]):  # only simulated data have a known number of signals
            names.append(REAL_DATA)
        else:
            names.append(expand_grid(point, file_name, NO_SIZE_LIMIT)[0].name)
    return table.assign(scenario=names)


def _gather_our_cells(
    published: pd.DataFrame, studies: Mapping[str, Study], summaries: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Return our results as `ours`, `ours_sd` and `mcse`, keyed as the published cells are.

    If no study has run, there is a row of NaN for each published cell.
    """
    parts = []
    for name, summary in summaries.items():
        study = studies[name]
        part = summary.assign(table=study.published_table)
        if not study.is_simulated:
            part = part.assign(scenario=REAL_DATA)
        parts.append(part)

    columns = [*CELL_KEY, "mean", "sd", "mcse"]
    if parts:
        ours = pd.concat(parts)[columns].drop_duplicates(CELL_KEY)
    else:
        ours = published[CELL_KEY].reindex(columns=columns)
    return ours.rename(columns={"mean": "ours", "sd": "ours_sd"})


def _match_independent_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the independent program's result for each of the cells, or NaN where it has none.

    Its long chains are used where it has them, and otherwise its runs of 1,200 Gibbs steps.
    """
    results = _read_reference("independent_horseshoe.csv").assign(method="horseshoe")
    long_chains = results[results["sampler"] == "long_chain"]
    short_chains = results[results["sampler"] == "gibbs_1200"]
    key = ["scenario", "method", "metric"]
    preferred = pd.concat([long_chains, short_chains]).drop_duplicates(key)
    return cells[CELL_KEY].merge(preferred, on=key, how="left")
