"""From a row per fit to means, paired differences, and which method is best where."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hstobit.study.spec.definitions import KEY_COLUMNS, Measure, Study
from hstobit.study.spec.measures import BUILT_IN, PAPER_METRICS, split_term

ALWAYS_PAIRED = (*PAPER_METRICS, "tpr", "fdr", "seconds")
UNCLEAR = "no clear difference"


def shown_metrics(study: Study) -> list[str]:
    """The measures of its table and its findings."""
    usual = PAPER_METRICS if study.is_simulated else ("l2_y", "l2_y_test")
    return study.metrics or list(("seconds",) if study.kind == "timing" else usual)


def drawn_metrics(study: Study) -> list[str]:
    """Those, and any others that its figures name."""
    return [
        *shown_metrics(study),
        *(study.plot_metrics or ()),
        *(name for own in study.figures.values() for name in own.metrics),
    ]


def note_on_means(study: Study) -> str:
    """For a study of medians, a sentence that names the measures which are means all the same."""
    means = [
        study.measures[name].label for name in shown_metrics(study) if not shows_median(study, name)
    ]
    return f" Means for {'; '.join(means)}." if means and study.average == "median" else ""


def _with_settings(summary: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """Put n, p, s, rho and noise first, and the scenario's name and other settings last."""
    further, key = fits.attrs["settings"], ["scenario", "method"]
    settings = fits.groupby(key, sort=False)[[*KEY_COLUMNS, *further]].first()
    own = [column for column in summary.columns if column != "scenario"]
    return summary.join(settings, on=key)[[*KEY_COLUMNS, *own, "scenario", *further]]


def _one_row_per_metric(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            name: part.rename_axis(columns="metric").stack(future_stack=True)
            for name, part in parts.items()
        }
    )


def summarise(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Mean, sd and Monte Carlo SE of each measure over the fits that succeeded."""
    always = {*shown_metrics(study._replace(metrics=None, kind="errors")), *(study.metrics or ())}
    groups = fits.assign(failed=fits["status"] != "ok").groupby(["scenario", "method"], sort=False)
    measures = groups[list(study.measures)]
    parts = {
        "mean": measures.mean(),
        "sd": measures.std(),
        "mcse": measures.sem(),
        "replicates": measures.count(),
    }
    summary = _one_row_per_metric(parts).join(groups["failed"].sum()).reset_index()
    medians = {"median": measures.median(), "median_mcse": median_mcse(measures)}
    summary = summary.join(_one_row_per_metric(medians), on=["scenario", "method", "metric"])
    is_linearised = [split_term(name)[0] == "empirical_se" for name in summary["metric"]]
    summary.loc[is_linearised, ["sd", *medians]] = np.nan  # it has none of them
    summary = summary[(summary["replicates"] > 0) | summary["metric"].isin(always)]
    last = summary[[name for name in medians if name not in fits.attrs["settings"]]]
    return _with_settings(summary.drop(columns=list(medians)), fits).join(last)


def median_mcse(groups: Any) -> pd.DataFrame:
    """McKean and Schrader's (1984), from the width of each median's distribution-free 95% interval."""
    counts, rows = groups.count(), []
    for _, group in groups:
        ordered, n = (
            np.sort(group.to_numpy(float), axis=0),
            group.count().to_numpy(),
        )  # NaN sorts last
        k = np.maximum(np.round((n + 1) / 2 - 0.98 * np.sqrt(n)), 1).astype(int)
        low, high = (
            np.take_along_axis(ordered, np.maximum(place, 0)[None], axis=0)[0]
            for place in (k - 1, n - k)
        )
        with np.errstate(invalid="ignore"):
            rows.append(np.where(n > 1, (high - low) / 3.92, np.nan))
    return pd.DataFrame(rows, counts.index, counts.columns, dtype=float)


def shows_median(study: Study, metric: str) -> bool:
    """A share of a few things has no useful median, and nor has a measure that is defined over all of them."""
    is_share = metric in BUILT_IN and BUILT_IN[metric].is_share
    return study.average == "median" and bool(study.measures[metric].function) and not is_share


def averaged(summary: pd.DataFrame, study: Study) -> pd.DataFrame:
    """With the average that the study shows as `centre`, and its Monte Carlo SE as `error`."""
    is_median = summary["metric"].isin(
        [name for name in study.measures if shows_median(study, name)]
    )
    if not is_median.any():
        return summary.assign(centre=summary["mean"], error=summary["mcse"])
    centre, error = (
        summary[own].mask(is_median, summary[new])
        for own, new in (("mean", "median"), ("mcse", "median_mcse"))
    )
    return summary.assign(centre=centre, error=error)


def short_cells(table: pd.DataFrame, study: Study, count: str = "replicates") -> pd.DataFrame:
    """The rows of a summary whose means rest on some of their scenario's replicates, and not on all (`wanted`)."""
    table = table.assign(wanted=table["scenario"].map(study.counts))
    return table[(table[count] > 0) & (table[count] < table["wanted"])]


def loss(values: pd.Series, measure: Measure) -> pd.Series:
    """Lower is better. NaN for a measure with no direction."""
    if isinstance(measure.better, str):
        return values if measure.better == "lower" else -values
    return (values - (np.nan if measure.better is None else measure.better)).abs()


def _compare(
    values: pd.DataFrame, base: pd.DataFrame, by: list[pd.Series], study: Study, average: str
) -> pd.DataFrame:
    """The average of `values` less the same rows of `base`, with 95% t intervals, for each group and measure."""
    difference = (values - base).mask(values == base, 0.0)  # two infinite scores are a tie
    groups, paired = (
        difference.groupby(by, sort=False),
        base.where(difference.notna()).groupby(by, sort=False),
    )
    error = groups.sem() if average == "mean" else median_mcse(groups)
    parts = {
        "difference": groups.agg(average),
        "mcse": error,
        "pairs": groups.count(),
        "base": paired.agg(average),
    }
    parts["own"] = values.where(difference.notna()).groupby(by, sort=False).agg(average)
    table = _one_row_per_metric(parts)
    table = table[table["pairs"] > 0].reset_index()
    margin = stdtrit(table["pairs"].to_numpy(float) - 1, 0.975) * table["mcse"]
    margin = margin.mask(np.isinf(table["difference"]), 0.0)  # one infinite score settles the mean
    table["lower"], table["upper"] = table["difference"] - margin, table["difference"] + margin
    table["verdict"] = np.select(
        [table["lower"] > 0, table["upper"] < 0], ["higher", "lower"], UNCLEAR
    )
    for name, rows in table[table["verdict"] != UNCLEAR].groupby("metric"):
        measure = study.measures[str(name)]
        # Either side of an ideal value, two means may differ and be equally good, so both ends must agree.
        ends = [
            rows["own"].where(np.isinf(rows["base"]), rows["base"] + rows[end])
            for end in ("lower", "upper")
        ]
        gains = [loss(rows["base"], measure) - loss(end, measure) for end in ends]
        table.loc[rows.index[(gains[0] > 0) & (gains[1] > 0)], "verdict"] = "better"
        table.loc[rows.index[(gains[0] < 0) & (gains[1] < 0)], "verdict"] = "worse"
    return table.drop(columns=["base", "own"])


def _matched(
    fits: pd.DataFrame, rows: pd.DataFrame, baseline: pd.Series | str, metrics: list[str]
) -> pd.DataFrame:
    """The baseline's scores on the data of each of `rows`."""
    index = pd.MultiIndex.from_frame(rows[["scenario", "replicate"]].assign(method=baseline))
    return (
        fits.set_index(["scenario", "replicate", "method"])[metrics]
        .reindex(index)
        .set_axis(rows.index)
    )


def paired_differences(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Each method less the study's first, on the replicates where both succeeded."""
    own = [name for name, measure in study.measures.items() if measure != BUILT_IN.get(name)]
    metrics = list(
        dict.fromkeys([*ALWAYS_PAIRED, *(study.metrics or ()), *(study.plot_metrics or ()), *own])
    )
    baseline = study.methods[0].name
    others = fits[fits["method"] != baseline]
    by = [others["scenario"], others["method"]]
    table = _compare(others[metrics], _matched(fits, others, baseline, metrics), by, study, "mean")
    table.insert(2, "baseline", baseline)
    return _with_settings(table, fits)


def leaders(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """For each scenario and shown measure, the method with the best average, and then those not clearly worse."""
    parts = [pd.DataFrame(columns=["scenario", "metric", "method"])]
    for metric in shown_metrics(study):
        average = "median" if shows_median(study, metric) else "mean"
        means = fits.groupby(["scenario", "method"], sort=False)[metric].agg(average)
        losses = (
            loss(means, study.measures[metric]).dropna().sort_values(kind="stable").reset_index()
        )
        losses = losses[losses.duplicated("scenario", keep=False)]  # one method alone wins nothing
        best = losses.drop_duplicates("scenario").set_index("scenario")["method"]
        rows = fits[fits["scenario"].isin(best.index)]
        if len(rows):
            base = _matched(fits, rows, rows["scenario"].map(best), [metric])
            verdicts = _compare(
                rows[[metric]], base, [rows["scenario"], rows["method"]], study, average
            )
            kept = losses[["scenario", "method"]].merge(verdicts[verdicts["verdict"] != "worse"])
            parts.append(kept[["scenario", "metric", "method"]])
    return pd.concat(parts, ignore_index=True)
