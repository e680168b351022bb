"""Our cells beside the published ones, and beside an independent program's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hstobit.bundle import bundled
from hstobit.study.spec.definitions import KEY_COLUMNS, Study
from hstobit.study.spec.scenarios import expand_grid

PUBLISHED_REPLICATES = 100
BORDERLINE, DIFFERS = 2.0, 3.0  # of |z|; with 154 cells, some seven pass the first by chance


def _reference(name: str) -> pd.DataFrame:
    """A reference table, with each simulated cell's scenario name."""
    table = pd.read_csv(bundled("workflow", "reference", name))
    points = table[list(KEY_COLUMNS)].to_dict("records")
    names = [
        "data" if pd.isna(point["s"]) else expand_grid(point, name, 10**9)[0].name
        for point in points
    ]
    return table.assign(scenario=names)


def replication_table(
    studies: Mapping[str, Study], summaries: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """One row per published cell. `summaries` holds the tidy table of each study that has run.

    z divides the gap by the root of three variances: the two Monte Carlo errors, and the printed rounding.
    """
    table = _reference("published_tables.csv").rename(
        columns={"mean": "published", "sd": "published_sd"}
    )
    key = ["table", "scenario", "method", "metric"]
    parts = [
        summary.assign(
            table=studies[name].published_table,
            **({} if studies[name].is_simulated else {"scenario": "data"}),
        )
        for name, summary in summaries.items()
    ]
    columns = [*key, "mean", "sd", "mcse"]
    ours = (
        pd.concat(parts)[columns].drop_duplicates(key)
        if parts
        else table[key].reindex(columns=columns)
    )
    table = table.merge(ours.rename(columns={"mean": "ours", "sd": "ours_sd"}), on=key, how="left")
    variance = (
        table["published_sd"] ** 2 / PUBLISHED_REPLICATES
        + table["mcse"] ** 2
        + table["printed_unit"] ** 2 / 12
    )
    table["z"] = (table["ours"] - table["published"]) / np.sqrt(variance)
    size = table["z"].abs()
    table["verdict"] = np.select(
        [size.isna(), size > DIFFERS, size > BORDERLINE],
        ["not run", "differs", "borderline"],
        "agrees",
    )

    # The independent program's long chains where it has them, and otherwise its 1,200 Gibbs steps.
    independent = _reference("independent_horseshoe.csv").assign(method="horseshoe")
    preferred = pd.concat(
        independent[independent["sampler"] == kind] for kind in ("long_chain", "gibbs_1200")
    )
    other = table[key].merge(preferred.drop_duplicates(key[1:]), on=key[1:], how="left")
    table["independent"] = other["mean"]
    table["z_independent"] = (table["ours"] - other["mean"]) / np.sqrt(
        other["sd"] ** 2 / other["replicates"] + table["mcse"] ** 2
    )
    return table.astype({"s": "Int64"})
