"""From batch files to one row per fit, and from those to means and paired differences."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hstobit.files.atomic import replacing
from hstobit.study.batches import read_rows
from hstobit.study.definitions import KEY_COLUMNS, METRICS, PAPER_METRICS, Study

FIT_KEY = ["scenario", "method", "replicate"]
FIT_COLUMNS = [*KEY_COLUMNS, "method", "replicate", "status", *METRICS, "censored", "scenario"]
TESTED_METRICS = (*PAPER_METRICS, "tpr", "fdr", "seconds")  # those with a better and a worse direction


def write_table(path: str | Path, table: pd.DataFrame) -> None:
    with replacing(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")


def read_table(path: str | Path) -> pd.DataFrame:
    """Names stay text, even one such as `NA` or `1`."""
    names = dict.fromkeys(("method", "baseline", "scenario", "status"), str)
    return pd.read_csv(path, dtype=names, keep_default_na=False, na_values=[""])


def collect(files: Iterable[str], studies: Sequence[Study]) -> pd.DataFrame:
    """The fits that the studies ask for, once each, in the config's order however they were batched."""
    wanted: dict[tuple[str, str], int] = {}
    for study in studies:
        for scenario in study.scenarios if study.kind != "chains" else ():
            for method in study.methods:
                key = scenario.name, method.name
                wanted[key] = max(wanted.get(key, 0), study.replicates)
    rank = {key: place for place, key in enumerate(wanted)}

    frames = []
    for file in files:  # one file's rows at a time as Python objects; the rest as columns
        rows = [row for row in read_rows(file) if row["replicate"] < wanted.get((row["scenario"], row["method"]), 0)]
        if rows:
            frames.append(pd.DataFrame(rows).assign(rank=[rank[row["scenario"], row["method"]] for row in rows]))
    if not frames:
        return pd.DataFrame(columns=FIT_COLUMNS)
    fits = pd.concat(frames).drop_duplicates(FIT_KEY).sort_values(["rank", "replicate"]).drop(columns="rank")
    grid = {
        scenario.name: scenario.values for study in studies for scenario in study.scenarios if scenario.is_simulated
    }
    settings = pd.DataFrame.from_dict(grid, orient="index").drop(columns=["n", "p"], errors="ignore")
    further = sorted(set(settings.columns) - set(KEY_COLUMNS))
    return fits.join(settings, on="scenario").reindex(columns=FIT_COLUMNS + further).reset_index(drop=True)


def _with_settings(summary: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """Put n, p, s, rho and noise first, and the scenario's name and other settings last."""
    further = [column for column in fits.columns if column not in FIT_COLUMNS]
    settings = fits.drop_duplicates("scenario").set_index("scenario")[[*KEY_COLUMNS, *further]]
    own = [column for column in summary.columns if column != "scenario"]
    return summary.join(settings, on="scenario")[[*KEY_COLUMNS, *own, "scenario", *further]]


def _one_row_per_metric(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: part.rename_axis(columns="metric").stack(future_stack=True) for name, part in parts.items()}
    )


def summarise(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Mean, sd and Monte Carlo SE of each measure over the fits that succeeded."""
    always = PAPER_METRICS if study.is_simulated else ("l2_y", "l2_y_test")
    groups = fits.assign(failed=fits["status"] != "ok").groupby(["scenario", "method"], sort=False)
    measures = groups[list(METRICS)]
    parts = {
        "mean": measures.mean(),
        "sd": measures.std(),
        "mcse": measures.sem(),
        "replicates": measures.count(),
    }
    summary = _one_row_per_metric(parts).join(groups["failed"].sum()).reset_index()
    return _with_settings(summary[(summary["replicates"] > 0) | summary["metric"].isin(always)], fits)


def paired_differences(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Each method less the study's first, on the replicates where both succeeded, with 95% t intervals."""
    baseline, metrics = study.methods[0].name, list(TESTED_METRICS)
    others = fits[fits["method"] != baseline]
    base = fits[fits["method"] == baseline].set_index(["scenario", "replicate"])[metrics]
    matched = base.reindex(pd.MultiIndex.from_frame(others[["scenario", "replicate"]])).to_numpy(float)
    groups = (others[metrics] - matched).groupby([others["scenario"], others["method"]], sort=False)
    parts = {"difference": groups.mean(), "mcse": groups.sem(), "pairs": groups.count()}
    table = _one_row_per_metric(parts)
    table = table[table["pairs"] > 0].reset_index()
    table.insert(2, "baseline", baseline)
    margin = stdtrit(table["pairs"].to_numpy(float) - 1, 0.975) * table["mcse"]
    table["lower"], table["upper"] = table["difference"] - margin, table["difference"] + margin
    differs = (table["lower"] > 0) | (table["upper"] < 0)
    improves = (table["difference"] > 0) == (table["metric"] == "tpr")
    table["verdict"] = np.where(differs, np.where(improves, "better", "worse"), "no clear difference")
    return _with_settings(table, fits)
