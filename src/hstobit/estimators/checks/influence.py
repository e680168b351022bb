"""The check `influence`: does one row decide an estimate?

A *suspect* is a working model in which a few rows have a mean of their own, which is as good as
leaving them out. Those rows are one that pulls hard on the estimates, or all that share a *stray
value*: a column's greatest or least, far from its others, as a code such as 999 is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats
from hstobit.estimators.checks import comparison
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.comparison import LEAST_MOVE, Suspect
from hstobit.estimators.checks.findings import LEVEL, name_some
from hstobit.estimators.checks.working import WorkingFit, invert

ALL_CLEAR = "No row decides an estimate."
WHY_IT_MATTERS = "One mistaken entry can hide an effect, or make one."

LEAST_WIDENING = 4.0  # of a standard error, when the rows of a stray value are set aside
STRAY_REACH = 1.0  # beyond the middle 80% of a column, in widths of that; about 4 sds if normal
MOST_STRAY_VALUES = 3  # that are tried
MOST_DECIMALS_OF_CODE = 2  # as in 99.99
LEAST_LEVERAGE = 0.1  # of the rows of a stray value, for them to be tried
MOST_LEVERAGE = 0.999  # a row with more has a coefficient to itself, whose interval allows for that
LEAST_PULLING_RESIDUAL = 2.5  # in sds: a row with less is no outlier, and is not tried


class Doubted(NamedTuple):
    """Some rows that may be mistaken."""

    is_among: Booleans
    n_comparisons: float  # the number of such sets of rows, of which this one was picked
    stray_value: float | None = None  # if they share one
    stray_term: str | None = None  # the column that holds it, or None for the response


def find_suspect(case: Case, fit: WorkingFit) -> Suspect | None:
    """Return the rows that most clearly decide an estimate, or None if there are none."""
    leverage = _measure_leverage(fit)
    stray = [
        rows for rows in _find_stray_values(case) if leverage[rows.is_among].sum() > LEAST_LEVERAGE
    ]
    stray += _find_stray_responses(fit.model.response.bounds)
    pulling = [
        row
        for row in _find_pulling_rows(fit, leverage)
        if not any((row.is_among == rows.is_among).all() for rows in stray)
    ]
    suspects = [_set_aside(case, fit, doubted) for doubted in [*stray, *pulling]]
    return comparison.choose_strongest(suspects)


def advise(case: Case, suspects: Sequence[Suspect]) -> list[str]:
    """Return the sentences that say what to do about these rows."""
    return [suspect.mend for suspect in suspects]


def _find_stray_values(case: Case) -> list[Doubted]:
    """Return the rows of each of the few stray values of X that lie farthest out."""
    found = [
        (distance, int(column), value)
        for column in case.working_columns
        for distance, value in _list_strays(case.X[:, column])
    ]
    farthest = sorted(found, reverse=True)[:MOST_STRAY_VALUES]
    return [
        Doubted(case.X[:, column] == value, 2 * len(farthest), value, case.names[column])
        for _, column, value in farthest
    ]


def _find_stray_responses(bounds: Bounds) -> list[Doubted]:
    """Return the rows of any stray value that several observed responses share."""
    found = []
    for _, value in _list_strays(bounds.recorded()):
        is_among = bounds.observed & (bounds.lower == value)
        if is_among.sum() > 1:
            found.append(Doubted(is_among, len(is_among), value))
    return found


def _list_strays(values: Floats) -> list[tuple[float, float]]:
    """Return how far out the least and the greatest value lie, with the value, if they stray."""
    low, high = Bounds(values, values).fences(STRAY_REACH)
    strays = []
    for extreme in (values.min(), values.max()):
        excess = max(low - extreme, extreme - high)
        if excess > 0:
            strays.append((excess / (high - low), extreme))
    return strays


def _measure_leverage(fit: WorkingFit) -> Floats:
    """Return each row's share in deciding its own fitted mean, from 0 to 1."""
    design = fit.model.mean_design
    curvature = np.maximum(fit.derivatives.mean_curvature, 0)
    return curvature * np.einsum("ij,ij->i", design @ invert(fit.positive_information), design)


def _find_pulling_rows(fit: WorkingFit, leverage: Floats) -> list[Doubted]:
    """Return the row with the greatest Cook's distance, and that with the greatest residual.

    A row of high leverage is one of few, so less evidence is asked of it than of the others.
    """
    is_tested = leverage < MOST_LEVERAGE
    freedom = np.where(is_tested, 1 - leverage, np.inf)
    residuals = np.abs(fit.derivatives.by_mean) * np.exp(fit.log_sigma) / np.sqrt(freedom)
    distances = residuals**2 * leverage / freedom

    n_rows, n_terms = fit.model.mean_design.shape
    # These are rough, in standard errors. The sd of log σ's estimate is about 1/√(2n).
    coefficient_moves = np.sqrt(distances)
    sigma_moves = residuals**2 / np.sqrt(2 * fit.model.response.count_informative())
    could_decide = np.maximum(coefficient_moves, sigma_moves) > LEAST_MOVE / 2

    found = []
    for row in {int(distances.argmax()), int(residuals.argmax())}:
        if could_decide[row] and residuals[row] > LEAST_PULLING_RESIDUAL:
            # These shares of the check's level sum to ½ over the rows. Stray values have the rest.
            share = (leverage[row] / max(n_terms, 1) + 1 / n_rows) / 4
            found.append(Doubted(np.arange(n_rows) == row, 1 / share))
    return found


def _set_aside(case: Case, fit: WorkingFit, doubted: Doubted) -> Suspect | None:
    """Give some rows a mean of their own. Return the suspect, or None if they decide nothing."""
    residuals = nearest_residuals(fit.model.response.bounds, fit.mean)
    start = float(np.median(residuals[doubted.is_among]))
    extended = fit.add_to_mean(doubted.is_among.astype(float), start)
    if extended is None:
        return None
    gain = comparison.measure_gain(fit, extended)
    moved = _find_most_moved(case, fit, extended)
    if moved is not None:
        # The gain from one row has a longer tail under t noise, by this factor.
        share = 1 / (1 + 1 / fit.model.noise.df)
        p_value = doubted.n_comparisons * comparison.find_p_value(fit, extended, share=share)
        if p_value < LEVEL:
            return Suspect(extended, gain, p_value, *_describe(case, doubted, *moved))

    # A stray value may be all that is known of its column. No other row can then contradict it.
    if doubted.stray_term is not None:
        widening = _measure_widening(case, fit, extended, doubted.stray_term)
        if widening > LEAST_WIDENING:
            effect = f"the standard error of its effect is {widening:.0f} times as large"
            return Suspect(extended, gain, 0.0, *_describe(case, doubted, (), effect))
    return None


def _measure_widening(case: Case, fit: WorkingFit, extended: WorkingFit, term: str) -> float:
    """Return how many times larger a term's standard error is in `extended` than in `fit`."""
    place = case.names_of(case.working_columns).index(term)
    return float(np.sqrt(extended.covariance[place, place] / fit.covariance[place, place]))


def _describe(
    case: Case, doubted: Doubted, terms: tuple[str, ...], effect: str
) -> tuple[tuple[str, ...], str, str]:
    """Return the columns concerned, a sentence on what was seen, and the mend.

    `effect` is a phrase on what happens without the rows, to the estimates of `terms`.
    """
    rows = name_rows(case, doubted.is_among)
    them = "it" if doubted.is_among.sum() == 1 else "them"
    mend = f"Check {rows}. Correct any mistake, or else report the fit with and without {them}."
    value = doubted.stray_value
    if value is None:
        return terms, f"Without {rows}, {effect}.", mend

    subject = "The response"
    if doubted.stray_term is not None:
        subject = repr(doubted.stray_term)
        terms = (doubted.stray_term, *terms)
    elif case.is_logged:
        value = float(f"{np.exp(value):.12g}")
    could_be_code = value == np.round(value, MOST_DECIMALS_OF_CODE)
    text = f"{value:.12g}" if could_be_code else f"{value:.4g}"
    if could_be_code:
        mend += (
            f" If {text} is a code for a missing value, leave {them} out (--missing={text}, which "
            "acts on every column)."
        )
    seen = f"{subject} is {text} in {rows}, far from its other values. Without {them}, {effect}."
    return terms, seen, mend


def _find_most_moved(
    case: Case, fit: WorkingFit, extended: WorkingFit
) -> tuple[tuple[str, ...], str] | None:
    """Return the term whose estimate moves most and a phrase on it, or None if none moves far.

    σ is named only if no coefficient moves far.
    """
    columns = case.working_columns
    moves = comparison.measure_moves(fit, extended, len(columns))
    if moves.max(initial=0.0) > LEAST_MOVE:
        place = int(moves.argmax())
        name = case.names[columns[place]]
        scale = case.scales_of(columns)[place]
        before = fit.theta[place] / scale
        after = extended.theta[place] / scale
        return (name,), f"the unshrunk effect of {name!r} goes from {before:.2g} to {after:.2g}"

    log_before = fit.theta[fit.model.n_mean_terms]
    place = extended.model.n_mean_terms
    log_after = extended.theta[place]
    error = np.sqrt(comparison.estimate_covariance(extended)[place, place])
    if abs(log_after - log_before) > LEAST_MOVE * error:
        return (), f"σ goes from {np.exp(log_before):.2g} to {np.exp(log_after):.2g}"
    return None


def nearest_residuals(bounds: Bounds, mean: Floats) -> Floats:
    """Return the distance from each row's mean to the nearest point within its bounds."""
    return np.clip(mean, bounds.lower, bounds.upper) - mean


def name_rows(case: Case, is_among: Booleans) -> str:
    """Return a phrase such as "rows 4, 17"."""
    labels = [case.row_labels[row] for row in np.flatnonzero(is_among).tolist()]
    noun = "row" if len(labels) == 1 else "rows"
    return f"{noun} {name_some(labels)}"
