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
from hstobit.estimators.checks.comparison import Suspect
from hstobit.estimators.checks.findings import name_some
from hstobit.estimators.checks.working import WorkingFit, invert

ALL_CLEAR = "No row decides an estimate."
WHY_IT_MATTERS = "One mistaken entry can hide an effect, or make one."

LEAST_MOVE = 2.0  # in standard errors: an estimate that moves less is not decided by the rows
STRAY_REACH = 1.0  # beyond the middle 80% of a column, in widths of that; about 4 sds if normal
MOST_STRAY_VALUES = 3  # that are tried
MOST_LEVERAGE = 0.999  # a row with more has a coefficient to itself, whose interval allows for that
LEAST_PULLING_RESIDUAL = 2.5  # in sds: a row with less is no outlier, and is not tried


class Doubted(NamedTuple):
    """Some rows that may be mistaken."""

    is_among: Booleans
    n_alike: float  # the number of such sets of rows, of which this one was picked
    stray_column: int | None = None  # where they share a stray value


def find_suspect(case: Case, fit: WorkingFit) -> Suspect | None:
    """Return the rows that most clearly decide an estimate, or None if there are none."""
    stray = _find_stray_values(case)
    pulling = [
        row
        for row in _find_pulling_rows(fit)
        if not any((row.is_among == rows.is_among).all() for rows in stray)
    ]
    suspects = [_set_aside(case, fit, doubted) for doubted in [*stray, *pulling]]
    return comparison.choose_strongest(suspects)


def advise(case: Case, suspects: Sequence[Suspect]) -> list[str]:
    """Return the sentences that say what to do about these rows."""
    return [suspect.mend for suspect in suspects]


def _find_stray_values(case: Case) -> list[Doubted]:
    """Return the rows of each of the few stray values that lie farthest out."""
    found = []
    for column in case.working_columns:
        values = case.X[:, column]
        low, high = Bounds(values, values).fences(STRAY_REACH)
        for extreme in (values.min(), values.max()):
            excess = max(low - extreme, extreme - high)
            if excess > 0:
                found.append((excess / (high - low), int(column), extreme))
    farthest = sorted(found, reverse=True)[:MOST_STRAY_VALUES]
    return [
        Doubted(case.X[:, column] == extreme, 2 * len(farthest), column)
        for _, column, extreme in farthest
    ]


def _find_pulling_rows(fit: WorkingFit) -> list[Doubted]:
    """Return the row with the greatest Cook's distance, and that with the greatest residual.

    A row of high leverage is one of few, so less evidence is asked of it than of the others.
    """
    design = fit.model.mean_design
    curvature = np.maximum(fit.derivatives.mean_curvature, 0)
    information = design.T @ ((fit.model.response.weights * curvature)[:, None] * design)
    leverage = curvature * np.einsum("ij,ij->i", design @ invert(information), design)
    is_tested = leverage < MOST_LEVERAGE
    freedom = np.where(is_tested, 1 - leverage, np.inf)
    residuals = np.abs(fit.derivatives.by_mean) * np.exp(fit.log_sigma) / np.sqrt(freedom)
    distances = residuals**2 * leverage / freedom

    n_rows = len(design)
    found = []
    for row in {int(distances.argmax()), int(residuals.argmax())}:
        if residuals[row] > LEAST_PULLING_RESIDUAL:
            # These shares of the check's level sum to ½ over the rows. Stray values have the rest.
            share = (leverage[row] / max(design.shape[1], 1) + 1 / n_rows) / 4
            found.append(Doubted(np.arange(n_rows) == row, 1 / share))
    return found


def _set_aside(case: Case, fit: WorkingFit, doubted: Doubted) -> Suspect | None:
    """Give some rows a mean of their own. Return the suspect, or None if they decide nothing."""
    residuals = nearest_residuals(fit.model.response.bounds, fit.mean)
    start = float(np.median(residuals[doubted.is_among]))
    extended = fit.add_to_mean(doubted.is_among.astype(float), start)
    if extended is None:
        return None
    moved = _find_most_moved(case, fit, extended)
    if moved is None:
        return None

    # The gain from one row has a longer tail under t noise, by this factor.
    share = 1 / (1 + 1 / fit.model.noise.df)
    p_value = doubted.n_alike * comparison.find_p_value(fit, extended, share=share)
    terms, effect = moved
    rows = name_rows(case, doubted.is_among)
    if doubted.stray_column is None:
        seen = f"Without {rows}, {effect}."
        mend = f"Check {rows}. Correct it if it is mistaken, or else report the fit without it too."
    else:
        name = case.names[doubted.stray_column]
        value = case.X[doubted.is_among, doubted.stray_column][0]
        terms = (name, *terms)
        seen = f"{name!r} is {value:g} in {rows}, far from the rest. Without that, {effect}."
        mend = (
            f"If {value:g} is a code for a missing value, leave out {rows} (--missing={value:g}). "
            "If it is real, report the fit both ways."
        )
    return Suspect(extended, comparison.measure_gain(fit, extended), p_value, terms, seen, mend)


def _find_most_moved(
    case: Case, fit: WorkingFit, extended: WorkingFit
) -> tuple[tuple[str, ...], str] | None:
    """Return the term whose estimate moves most and a phrase on it, or None if none moves far.

    σ is named only if no coefficient moves far.
    """
    errors = np.sqrt(comparison.estimate_covariance(extended).diagonal())
    columns = case.working_columns
    n_columns = len(columns)
    moves = np.abs(extended.theta[:n_columns] - fit.theta[:n_columns]) / errors[:n_columns]
    if moves.max(initial=0.0) > LEAST_MOVE:
        place = int(moves.argmax())
        name = case.names[columns[place]]
        scale = case.scales_of(columns)[place]
        before = fit.theta[place] / scale
        after = extended.theta[place] / scale
        return (name,), f"the unshrunk effect of {name!r} goes from {before:.2g} to {after:.2g}"

    log_before = fit.theta[fit.model.n_mean_terms]
    log_after = extended.theta[extended.model.n_mean_terms]
    if abs(log_after - log_before) > LEAST_MOVE * errors[extended.model.n_mean_terms]:
        return (), f"σ goes from {np.exp(log_before):.2g} to {np.exp(log_after):.2g}"
    return None


def nearest_residuals(bounds: Bounds, mean: Floats) -> Floats:
    """Return the distance from each row's mean to the nearest point within its bounds."""
    return np.clip(mean, bounds.lower, bounds.upper) - mean


def name_rows(case: Case, is_among: Booleans) -> str:
    """Return a phrase such as "rows 4, 17"."""
    labels = [case.row_labels[row] for row in np.flatnonzero(is_among)]
    noun = "row" if len(labels) == 1 else "rows"
    return f"{noun} {name_some(labels)}"
