"""Reduce a study's scores to means, paired differences, and which method is best where.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way. A
*fit* is one method on one replicate. A *measure* is a quantity by which methods are compared, such
as an error or a coverage, and a fit's *scores* are its values of them. In this file's names,
`metric` means any measure.

Throughout, `fits` is a table with a row per fit and a column per measure, where a failed fit has
NaN. Its `attrs["settings"]` names the columns, beyond KEY_COLUMNS, that describe the scenario or
the method. A `summary` has a row for each scenario, method and measure, and names the measure in
its column `metric`. `mcse` is a Monte Carlo standard error.
"""

from typing import Any

import numpy as np
import pandas as pd

from hstobit.study.spec.definitions import KEY_COLUMNS, Measure, Study
from hstobit.study.spec.measures import BUILT_IN_MEASURES, PAPER_METRICS, split_term

ALWAYS_PAIRED = (*PAPER_METRICS, "tpr", "fdr", "seconds")
PREDICTION_METRICS = ("l2_y", "l2_y_test")  # those of the paper's that need no true coefficients
UNCLEAR = "no clear difference"
Z_95 = 1.96  # the standard normal's 97.5% quantile, as McKean and Schrader round it


def shown_metrics(study: Study) -> list[str]:
    """Return the names of the measures in the study's table and in its findings."""
    if study.metrics:
        return study.metrics
    if study.kind == "timing":
        return ["seconds"]
    return _usual_metrics(study)


def _usual_metrics(study: Study) -> list[str]:
    """Return the names of the paper's measures of error that the study's data allow."""
    return list(PAPER_METRICS if study.is_simulated else PREDICTION_METRICS)


def drawn_metrics(study: Study) -> list[str]:
    """Return the names of the measures in the study's table or figures. A name may repeat."""
    names = [*shown_metrics(study), *(study.plot_metrics or ())]
    for figure in study.figures.values():
        names += figure.metrics
    return names


def shows_median(study: Study, metric: str) -> bool:
    """Return whether the study reports that measure by its median, and not by its mean.

    Even under `average: median`, two kinds of measure are reported by their means: a share, such as
    a coverage, and a measure that is defined over all the replicates, such as the bias. Neither has
    a useful median.
    """
    if study.average != "median":
        return False
    is_share = metric in BUILT_IN_MEASURES and BUILT_IN_MEASURES[metric].is_share
    is_of_one_fit = bool(study.measures[metric].function)
    return is_of_one_fit and not is_share


def note_on_means(study: Study) -> str:
    """Return a sentence that names the measures which are means in a study of medians, or "".

    It begins with a space, so that it can be appended to a caption.
    """
    means = [name for name in shown_metrics(study) if not shows_median(study, name)]
    labels = [study.measures[name].label for name in means]
    if study.average != "median" or not labels:
        return ""
    return f" Means for {'; '.join(labels)}."


def summarise(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return the summary: each measure's mean, sd, median and their MCSEs, by scenario and method.

    `replicates` counts the fits that have a value, and `failed` those that failed. A measure with
    no value has no row, unless it is one of the usual ones or the study names it for its table.
    """
    groups = fits.assign(failed=fits["status"] != "ok").groupby(["scenario", "method"], sort=False)
    scores = groups[list(study.measures)]
    means = {
        "mean": scores.mean(),
        "sd": scores.std(),
        "mcse": scores.sem(),
        "replicates": scores.count(),
    }
    medians = {"median": scores.median(), "median_mcse": median_mcse(scores)}
    summary = _stack_measures(means).join(groups["failed"].sum()).reset_index()
    summary = summary.join(_stack_measures(medians), on=["scenario", "method", "metric"])

    # One fit has no empirical SE. It is given a pseudo-value, so that the mean over fits is the
    # empirical SE. The sd and the median of those values mean nothing.
    is_linearised = [split_term(name)[0] == "empirical_se" for name in summary["metric"]]
    summary.loc[is_linearised, ["sd", *medians]] = np.nan

    always_listed = {*_usual_metrics(study), *(study.metrics or ())}
    summary = summary[(summary["replicates"] > 0) | summary["metric"].isin(always_listed)]

    # The medians' columns come last, and give way to a user's setting of the same name.
    median_columns = [name for name in medians if name not in fits.attrs["settings"]]
    table = _add_settings(summary.drop(columns=list(medians)), fits)
    return table.join(summary[median_columns])


def _stack_measures(statistics: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Turn tables with a column per measure into one with a column per table.

    The measure's name becomes the last level of the index, `metric`.
    """
    columns = {}
    for name, table in statistics.items():
        columns[name] = table.rename_axis(columns="metric").stack(future_stack=True)
    return pd.DataFrame(columns)


def _add_settings(table: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """Return a table of scenarios and methods with columns for their settings.

    n, p, s, rho and noise come first, and the scenario's name and the other settings last.
    """
    other_settings = fits.attrs["settings"]
    key = ["scenario", "method"]
    settings = fits.groupby(key, sort=False)[[*KEY_COLUMNS, *other_settings]].first()
    results = [column for column in table.columns if column != "scenario"]
    return table.join(settings, on=key)[[*KEY_COLUMNS, *results, "scenario", *other_settings]]


def median_mcse(groups: Any) -> pd.DataFrame:
    """Return the MCSE of the median of each column, for each group of a pandas `groupby`.

    It is McKean and Schrader's (1984): the width of the median's distribution-free 95% interval,
    over that of a standard normal's. It is NaN for fewer than two values.
    """
    counts = groups.count()
    rows = []
    for _, group in groups:
        ordered = np.sort(group.to_numpy(float), axis=0)  # NaN sorts last
        n = group.count().to_numpy()
        # In each column, the interval runs from the k-th smallest value to the k-th largest.
        k = np.maximum(np.round((n + 1) / 2 - Z_95 / 2 * np.sqrt(n)), 1).astype(int)
        columns = np.arange(len(n))
        low = ordered[k - 1, columns]
        high = ordered[np.maximum(n - k, 0), columns]
        with np.errstate(invalid="ignore"):
            rows.append(np.where(n > 1, (high - low) / (2 * Z_95), np.nan))
    return pd.DataFrame(rows, index=counts.index, columns=counts.columns, dtype=float)


def with_shown_average(summary: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return the summary with the study's chosen average as `centre`, and its MCSE as `error`.

    That average is the mean or the median, measure by measure.
    """
    shown_by_median = [name for name in study.measures if shows_median(study, name)]
    is_median = summary["metric"].isin(shown_by_median)
    if not is_median.any():
        return summary.assign(centre=summary["mean"], error=summary["mcse"])
    return summary.assign(
        centre=summary["mean"].mask(is_median, summary["median"]),
        error=summary["mcse"].mask(is_median, summary["median_mcse"]),
    )


def find_incomplete_means(
    table: pd.DataFrame, study: Study, count: str = "replicates"
) -> pd.DataFrame:
    """Return the rows of a summary whose means rest on some of the replicates, but not on all.

    `count` names the column that counts the values in a mean. The result gains the column
    `wanted`, which is the scenario's number of replicates.
    """
    table = table.assign(wanted=table["scenario"].map(study.counts).astype(int))
    return table[(table[count] > 0) & (table[count] < table["wanted"])]


def loss(values: pd.Series, measure: Measure) -> pd.Series:
    """Return a measure's values on a scale where lower is better, or NaN if neither way is."""
    if measure.better is None:
        return values * np.nan
    if isinstance(measure.better, str):
        return values if measure.better == "lower" else -values
    ideal = measure.better
    return (values - ideal).abs()


def paired_differences(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return each method's mean less that of the study's first method, by scenario and measure.

    Each difference is over the replicates on which both methods have a value, and comes with a 95%
    interval and a verdict.
    """
    not_built_in = [
        name for name, measure in study.measures.items() if measure != BUILT_IN_MEASURES.get(name)
    ]
    names = [*ALWAYS_PAIRED, *(study.metrics or ()), *(study.plot_metrics or ()), *not_built_in]
    metrics = list(dict.fromkeys(names))

    baseline = study.methods[0].name
    others = fits[fits["method"] != baseline]
    baseline_scores = _match_baseline(fits, others, baseline, metrics)
    table = _compare(others, baseline_scores, study, "mean")
    table.insert(2, "baseline", baseline)  # after the scenario and the method
    return _add_settings(table, fits)


def find_leaders(fits: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return the leading methods of each scenario, on each measure in the study's table.

    The method with the best average comes first, and then those that are not clearly worse. The
    columns are `scenario`, `metric` and `method`.
    """
    columns = ["scenario", "metric", "method"]
    parts = [pd.DataFrame(columns=columns)]
    for metric in shown_metrics(study):
        average = "median" if shows_median(study, metric) else "mean"
        ranking = _rank_methods(fits, metric, study.measures[metric], average)
        if ranking.empty:
            continue
        best_method = ranking.drop_duplicates("scenario").set_index("scenario")["method"]
        rows = fits[fits["scenario"].isin(best_method.index)]
        best_scores = _match_baseline(fits, rows, rows["scenario"].map(best_method), [metric])
        verdicts = _compare(rows, best_scores, study, average)
        not_worse = verdicts[verdicts["verdict"] != "worse"]
        parts.append(ranking.merge(not_worse)[columns])
    return pd.concat(parts, ignore_index=True)


def _rank_methods(fits: pd.DataFrame, metric: str, measure: Measure, average: str) -> pd.DataFrame:
    """Return the pairs of `scenario` and `method`, from the best average of a measure to the worst.

    A scenario is left out unless two methods or more have a value, since one alone wins nothing.
    """
    averages = fits.groupby(["scenario", "method"], sort=False)[metric].agg(average)
    losses = loss(averages, measure).dropna().sort_values(kind="stable").reset_index()
    has_rival = losses.duplicated("scenario", keep=False)
    return losses.loc[has_rival, ["scenario", "method"]]


def _match_baseline(
    fits: pd.DataFrame, rows: pd.DataFrame, baseline: pd.Series | str, metrics: list[str]
) -> pd.DataFrame:
    """Return the baseline method's scores on the same data as each of `rows`, with their index.

    `baseline` is a method's name, or a name for each row.
    """
    baseline_fits = rows[["scenario", "replicate"]].assign(method=baseline)
    scores = fits.set_index(["scenario", "replicate", "method"])[metrics]
    return scores.reindex(pd.MultiIndex.from_frame(baseline_fits)).set_axis(rows.index)


def _compare(
    rows: pd.DataFrame, baseline_scores: pd.DataFrame, study: Study, average: str
) -> pd.DataFrame:
    """Compare some fits with a baseline's scores on the same data, which has a column per measure.

    The result has a row for each scenario, method and measure. `difference` is the `average`
    ("mean" or "median") of the paired differences, and `lower` and `upper` its 95% t interval.
    The verdict is "better" or "worse" where the interval settles that. Otherwise it is "higher" or
    "lower" if the interval excludes 0, and UNCLEAR if it does not.
    """
    table = _average_differences(rows, baseline_scores, average)
    from scipy.special import stdtrit  # slow to import, and most jobs compare nothing

    t_quantiles = stdtrit(table["pairs"].to_numpy(float) - 1, 0.975)
    margin = t_quantiles * table["mcse"]
    margin = margin.mask(np.isinf(table["difference"]), 0.0)  # one infinite score settles the mean
    table["lower"] = table["difference"] - margin
    table["upper"] = table["difference"] + margin
    table["verdict"] = np.select(
        [table["lower"] > 0, table["upper"] < 0], ["higher", "lower"], default=UNCLEAR
    )

    for name, clear in table[table["verdict"] != UNCLEAR].groupby("metric"):
        measure = study.measures[str(name)]
        # On either side of an ideal value, two means may differ and be equally good. So both ends
        # of the interval must agree.
        gain_at_lower = _compute_gain(clear, clear["lower"], measure)
        gain_at_upper = _compute_gain(clear, clear["upper"], measure)
        is_better = (gain_at_lower > 0) & (gain_at_upper > 0)
        is_worse = (gain_at_lower < 0) & (gain_at_upper < 0)
        table.loc[clear.index[is_better], "verdict"] = "better"
        table.loc[clear.index[is_worse], "verdict"] = "worse"
    return table.drop(columns=["baseline_average", "method_average"])


def _average_differences(
    rows: pd.DataFrame, baseline_scores: pd.DataFrame, average: str
) -> pd.DataFrame:
    """Return the average paired difference and its MCSE, by scenario, method and measure.

    `pairs` counts the replicates on which both have a value. `baseline_average` and
    `method_average` are over those replicates alone.
    """
    scores = rows[baseline_scores.columns]
    differences = scores - baseline_scores
    differences = differences.mask(scores == baseline_scores, 0.0)  # two infinite scores are a tie
    is_paired = differences.notna()

    by = [rows["scenario"], rows["method"]]
    groups = differences.groupby(by, sort=False)
    statistics = {
        "difference": groups.agg(average),
        "mcse": groups.sem() if average == "mean" else median_mcse(groups),
        "pairs": groups.count(),
        "baseline_average": baseline_scores.where(is_paired).groupby(by, sort=False).agg(average),
        "method_average": scores.where(is_paired).groupby(by, sort=False).agg(average),
    }
    table = _stack_measures(statistics)
    return table[table["pairs"] > 0].reset_index()


def _compute_gain(comparisons: pd.DataFrame, difference: pd.Series, measure: Measure) -> pd.Series:
    """Return how much better than the baseline each method is, if that is its true difference.

    Nothing can be added to an infinite baseline, so there the method's own average is used.
    """
    baseline = comparisons["baseline_average"]
    method = comparisons["method_average"].where(np.isinf(baseline), baseline + difference)
    return loss(baseline, measure) - loss(method, measure)
