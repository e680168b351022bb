"""Bias, empirical SE and coverage of each coefficient, as Morris, White and Crowther (2019) define them."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from hstobit.core.arrays import Floats
from hstobit.study.score.collecting import FIT_KEY
from hstobit.study.spec.definitions import Study, wanted_fits
from hstobit.study.spec.measures import split_term
from hstobit.study.store.estimates import Estimates, read_estimates

COLUMNS = ["scenario", "method", "term", "truth", "replicates"]
COLUMNS += [
    f"{name}{suffix}" for name in ("bias", "empirical_se", "coverage") for suffix in ("", "_mcse")
]


def _covered(group: Estimates) -> Floats:
    return np.where(
        np.isnan(group.lower), np.nan, (group.lower <= group.truth) & (group.truth <= group.upper)
    )


def coefficient_table(group: Estimates) -> pd.DataFrame:
    error, count = group.estimate - group.truth, len(group.replicates)
    with warnings.catch_warnings(
        action="ignore", category=RuntimeWarning
    ):  # one replicate has no spread
        sd, coverage = error.std(axis=0, ddof=1), _covered(group).mean(axis=0)
        columns = (group.scenario, group.method, group.terms, group.truth.mean(axis=0), count)
        bias, spread = (
            (error.mean(axis=0), sd / np.sqrt(count)),
            (sd, sd / np.sqrt(2 * (count - 1))),
        )
    values = (*columns, *bias, *spread, coverage, np.sqrt(coverage * (1 - coverage) / count))
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))


def per_replicate(group: Estimates, name: str) -> Floats:
    """Values whose mean is the measure, so that it is summarised and compared as any other is.

    The empirical SE is no mean, so its values are those of its linearisation: their standard error is its MCSE.
    """
    (base, term), error, count = (
        split_term(name),
        group.estimate - group.truth,
        len(group.replicates),
    )
    chosen = (
        group.truth != 0 if term is None else np.tile(np.array(group.terms) == term, (count, 1))
    )

    def average(values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.where(chosen, values, 0).sum(axis=1) / chosen.sum(axis=1)

    if base == "coverage":
        return average(_covered(group))
    if base == "bias":
        return average(error * np.sign(group.truth) if term is None else error)
    squares = average((error - error.mean(axis=0)) ** 2) * (
        count / (count - 1) if count > 1 else np.nan
    )
    sd = np.sqrt(squares.mean())
    return squares if sd == 0 else sd + (squares - sd**2) / (2 * sd)


def with_coefficient_measures(
    fits: pd.DataFrame,
    study: Study,
    batches: Iterable[Path],
    keep: Callable[[pd.DataFrame], object] | None = None,
) -> pd.DataFrame:
    """`fits` with a column for each such measure that the study names. `keep` gets the coefficients' tables."""
    names, parts = [name for name, measure in study.measures.items() if not measure.function], []
    for group in read_estimates(batches, wanted_fits([study])) if names or keep else ():
        if np.isnan(group.truth).any():
            continue
        if keep and group.terms:
            keep(coefficient_table(group))
        if names:
            identity = {
                "scenario": group.scenario,
                "method": group.method,
                "replicate": group.replicates,
            }
            parts.append(
                pd.DataFrame(identity | {name: per_replicate(group, name) for name in names})
            )
    joined = (
        fits.merge(pd.concat(parts), on=FIT_KEY, how="left")
        if parts
        else fits.reindex(columns=[*fits, *names])
    )
    joined.attrs = fits.attrs
    return joined
