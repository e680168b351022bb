"""Say what decided each row's censoring, and at which limits the rows are censored.

*Bounds* are each row's lower and upper bound on its latent response. A left-censored row's *limit*
is its upper bound, and a right-censored row's is its lower bound. Limits are written in the data's
units, even if the response is logged.
"""

from collections.abc import Sequence

import numpy as np

from hstobit.censoring.review import format_in_full
from hstobit.core.arrays import Floats
from hstobit.files.dataset.decisions import Decision
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.prose import count_of, format_share, list_in_prose
from hstobit.report.grid import Grid

MOST_LISTED_LIMITS = 5
LIMIT_DIGITS = 10  # so many hide the rounding error of exp(log(limit))


def tabulate_decisions(decisions: Sequence[Decision]) -> Grid | None:
    """Return the table of the codes, words and limits that decided censoring, if there are any."""
    if not decisions:
        return None
    rows = [[entry.source, entry.code, entry.meaning, f"{entry.n_rows:,}"] for entry in decisions]
    header = ["where", "what stands there", "taken to mean", "rows"]
    note = "Check each line against what you know of the data, since every estimate rests on it."
    return Grid("What decided each row's censoring", header, [("", rows)], note)


def describe_limits(analysis: Analysis) -> list[str]:
    """Return a sentence on each kind of row that was fitted, and on any limit that censors none."""
    bounds = analysis.data.bounds.take(analysis.fitted_rows)
    is_logged = analysis.options.log
    n_rows = len(bounds.lower)

    def count_rows(count: int) -> str:
        verb = "is" if count == 1 else "are"
        return f"{count_of(count, 'row')} ({format_share(count, n_rows)}) {verb}"

    sentences = [f"{count_rows(int(bounds.observed.sum()))} observed exactly."]
    left, right = analysis.data.response.limits
    sides = (
        ("left", "at most", left, bounds.upper[bounds.left_censored]),
        ("right", "at least", right, bounds.lower[bounds.right_censored]),
    )
    for side, relation, stated, limits in sides:
        if len(limits):
            known = f"{relation} {_describe_side(limits, is_logged)}"
            sentences.append(f"{count_rows(len(limits))} {side}-censored: known to be {known}.")
        elif np.isfinite(stated):
            limit = format_limit(stated, is_logged)
            sentences.append(f"The {side} limit of {limit} censors no row.")

    intervals = bounds.take(~bounds.observed & ~bounds.one_sided)
    if len(intervals.lower):
        known = _describe_intervals(np.column_stack(intervals), is_logged)
        sentences.append(
            f"{count_rows(len(intervals.lower))} interval-censored: known to lie {known}."
        )
    if analysis.data.weights is not None:
        sentences.append(_describe_weighted_share(analysis))
    return sentences


def summarise_rows(analysis: Analysis) -> str:
    """Return a phrase such as "200 rows, with 40 (20%) left-censored at 0.5"."""
    bounds = analysis.data.bounds.take(analysis.fitted_rows)
    limits = {
        "left-censored": bounds.upper[bounds.left_censored],
        "right-censored": bounds.lower[bounds.right_censored],
    }
    phrases = []
    for kind, count in bounds.counts().items():
        if kind == "observed" or not count:
            continue
        phrase = f"{count:,} ({format_share(count, len(bounds.lower))}) {kind}"
        if kind in limits:
            phrase += f" at {_describe_range(limits[kind], analysis.options.log)}"
        phrases.append(phrase)
    return f"{count_of(len(bounds.lower), 'row')}, with {list_in_prose(phrases) or 'none censored'}"


def format_limit(limit: float, is_logged: bool) -> str:
    """Write a limit of the fitted response in the data's units."""
    original = np.exp(limit) if is_logged else limit
    return format_in_full(float(f"{original:.{LIMIT_DIGITS}g}"))


def _describe_range(limits: Floats, is_logged: bool) -> str:
    """Return the rows' one limit, or else words such as "limits from 0.5 to 2"."""
    lowest = format_limit(limits.min(), is_logged)
    highest = format_limit(limits.max(), is_logged)
    return lowest if lowest == highest else f"limits from {lowest} to {highest}"


def _describe_side(limits: Floats, is_logged: bool) -> str:
    """Return the one limit of the rows that are censored on a side, or describe their several."""
    distinct, counts = np.unique(limits, return_counts=True)
    if len(distinct) == 1:
        return format_limit(distinct[0], is_logged)
    if len(distinct) > MOST_LISTED_LIMITS:
        several = _describe_range(limits, is_logged)
        return f"each row's own limit, which is one of {len(distinct):,} {several}"
    listed = [
        f"{format_limit(limit, is_logged)} in {count_of(count, 'row')}"
        for limit, count in zip(distinct, counts, strict=True)
    ]
    return f"each row's own limit, which is {list_in_prose(listed)}"


def _describe_intervals(ends: Floats, is_logged: bool) -> str:
    """Say where the interval-censored rows lie, given their (rows, 2) bounds."""

    def describe(lower: float, upper: float) -> str:
        return f"between {format_limit(lower, is_logged)} and {format_limit(upper, is_logged)}"

    distinct, counts = np.unique(ends, axis=0, return_counts=True)
    if len(distinct) == 1:
        return describe(*distinct[0])
    if len(distinct) > MOST_LISTED_LIMITS:
        return f"in one of {len(distinct):,} intervals, all {describe(ends.min(), ends.max())}"
    return ", or ".join(
        f"{describe(*pair)} ({count_of(count, 'row')})"
        for pair, count in zip(distinct, counts, strict=True)
    )


def _describe_weighted_share(analysis: Analysis) -> str:
    """Say what share of the weight is censored, and how many rows have none."""
    weights = analysis.weights
    share = format_share(weights[~analysis.data.bounds.observed].sum(), weights.sum())
    text = "These counts are of the file's rows"
    n_left_out = len(weights) - len(analysis.fitted_rows)
    if n_left_out:
        text += f", without {count_of(n_left_out, 'row')} of weight 0"
    return f"{text}. By weight, {share} are censored."
