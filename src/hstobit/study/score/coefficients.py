"""The bias, empirical SE and coverage of each coefficient.

They are defined as in Morris, White and Crowther (2019). Each of these *measures* needs all the
fits of one method to one *scenario* (a way to make data), with a fit for each *replicate* (a data
set made in that way). The fits come as `Estimates`: arrays of shape (replicates, p) that hold the
truth, the estimate and the ends of its interval, with NaN for what is unknown. A *term* is a
coefficient's name, and MCSE is the Monte Carlo standard error.
"""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from hstobit.core.arrays import Booleans, Floats
from hstobit.study.score.collecting import FIT_KEY
from hstobit.study.spec.definitions import Study, count_wanted_fits
from hstobit.study.spec.measures import split_term
from hstobit.study.store.estimates import Estimates, read_estimates

COLUMNS = [
    "scenario",
    "method",
    "term",
    "truth",
    "replicates",
    "bias",
    "bias_mcse",
    "empirical_se",
    "empirical_se_mcse",
    "coverage",
    "coverage_mcse",
]


def _indicate_coverage(estimates: Estimates) -> Floats:
    """Return 1 where an interval holds the truth, 0 where it misses, and NaN if there is none."""
    is_covered = (estimates.lower <= estimates.truth) & (estimates.truth <= estimates.upper)
    return np.where(np.isnan(estimates.lower), np.nan, is_covered)


def tabulate_coefficients(estimates: Estimates) -> pd.DataFrame:
    """Return a row for each coefficient, with its three measures and their Monte Carlo SEs."""
    errors = estimates.estimate - estimates.truth
    count = len(estimates.replicates)
    # One replicate has no spread, and NumPy would warn of the NaN.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        sd = errors.std(axis=0, ddof=1)
        coverage = _indicate_coverage(estimates).mean(axis=0)
        columns = {
            "scenario": estimates.scenario,
            "method": estimates.method,
            "term": estimates.terms,
            "truth": estimates.truth.mean(axis=0),
            "replicates": count,
            "bias": errors.mean(axis=0),
            "bias_mcse": sd / np.sqrt(count),
            "empirical_se": sd,
            "empirical_se_mcse": sd / np.sqrt(2 * (count - 1)),
            "coverage": coverage,
            "coverage_mcse": np.sqrt(coverage * (1 - coverage) / count),
        }
    return pd.DataFrame({name: columns[name] for name in COLUMNS})


def score_replicates(estimates: Estimates, name: str) -> Floats:
    """Return a value for each replicate, such that their mean is the measure `name`.

    The measure can then be summarised and compared like any score of a single fit. A name such as
    `bias[x3]` is of one coefficient. A bare one such as `bias` is averaged over the non-zero
    coefficients.
    """
    measure, term = split_term(name)
    errors = estimates.estimate - estimates.truth
    if term is None:
        is_chosen = estimates.truth != 0
    else:
        is_term = np.array(estimates.terms) == term
        is_chosen = np.tile(is_term, (len(errors), 1))

    if measure == "coverage":
        return _average_chosen(_indicate_coverage(estimates), is_chosen)
    if measure == "bias":
        if term is None:  # so that shrinkage is negative, and does not cancel between signs
            errors = errors * np.sign(estimates.truth)
        return _average_chosen(errors, is_chosen)
    return _linearise_empirical_se(errors, is_chosen)


def _average_chosen(values: Floats, is_chosen: Booleans) -> Floats:
    """Return each row's mean over its chosen columns, or NaN if it has none."""
    with np.errstate(invalid="ignore"):
        return np.where(is_chosen, values, 0).sum(axis=1) / is_chosen.sum(axis=1)


def _linearise_empirical_se(errors: Floats, is_chosen: Booleans) -> Floats:
    """Return a value for each replicate, whose mean is the empirical SE and whose SE is its MCSE.

    The empirical SE is not a mean, but the square root of one. So each replicate's squared
    deviation is put through the tangent to the square root at that mean (the delta method).
    """
    count = len(errors)
    bessel_correction = count / (count - 1) if count > 1 else np.nan
    deviations = errors - errors.mean(axis=0)
    squares = _average_chosen(deviations**2, is_chosen) * bessel_correction
    sd = np.sqrt(squares.mean())
    if sd == 0:
        return squares
    return sd + (squares - sd**2) / (2 * sd)


def with_coefficient_measures(
    fits: pd.DataFrame,
    study: Study,
    batches: Iterable[Path],
    keep: Callable[[pd.DataFrame], object] | None = None,
) -> pd.DataFrame:
    """Return `fits` with a column for each measure of single coefficients that the study names.

    `fits` has a row per fit, and `batches` are the files that store their estimates. If `keep` is
    given, it is called with the table of coefficients of each scenario and method in turn, since
    together they may not fit in memory. A scenario whose truth is unknown is passed over.
    """
    names = [name for name, measure in study.measures.items() if not measure.function]
    score_tables = []
    if names or keep:
        for estimates in read_estimates(batches, count_wanted_fits([study])):
            if np.isnan(estimates.truth).any():
                continue
            if keep and estimates.terms:
                keep(tabulate_coefficients(estimates))
            if names:
                score_tables.append(_tabulate_replicates(estimates, names))

    if score_tables:
        joined = fits.merge(pd.concat(score_tables), on=FIT_KEY, how="left")
    else:
        joined = fits.reindex(columns=[*fits.columns, *names])
    joined.attrs = fits.attrs
    return joined


def _tabulate_replicates(estimates: Estimates, names: list[str]) -> pd.DataFrame:
    """Return a row for each fit: its scenario, method and replicate, and each named measure."""
    key = {
        "scenario": estimates.scenario,
        "method": estimates.method,
        "replicate": estimates.replicates,
    }
    scores = {name: score_replicates(estimates, name) for name in names}
    return pd.DataFrame(key | scores)
