"""The check `together`: does a set of correlated columns matter, though none is selected?

The data cannot tell which of several like columns has an effect, so each one's interval may hold 0.
A *set* is a *seed*, which is one of the fit's largest effects, with the columns that are correlated
with it. Its *joint effect* is the change in the mean when each moves with the seed by one sd.
"""

from typing import NamedTuple

import numpy as np

from hstobit.censoring.parameters import Parameters
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.findings import LEVEL, Finding, doubt, name_some, not_checked, ok

MOST_SEEDS = 20
LEAST_CORRELATION = 0.7
MOST_DESCRIBED_SETS = 2
SHOWN_LEVEL = 0.95  # of the intervals that select a column, and that the sentence gives


class CorrelatedSet(NamedTuple):
    """Some columns that move together."""

    columns: Integers
    signs: Floats  # of each one's correlation with the seed


def check_together(case: Case) -> Finding:
    """Look for sets of correlated columns that matter as a whole, and have none selected."""
    if case.fit.is_penalised:
        return not_checked("A penalised fit picks one of several like columns, with no intervals.")
    sets = _find_sets(case)
    if not sets:
        return ok("No column with a large estimate is strongly correlated with another.")

    terms = []
    sentences = []
    for correlated in sets:
        joint = _summarise_joint_effect(case, correlated, 1 - LEVEL / len(sets))
        if not _excludes_zero(joint)[0] or _is_any_selected(case, correlated.columns):
            continue
        terms += case.names_of(correlated.columns)
        sentences.append(_describe(case, correlated))
    if not terms:
        return ok("Wherever correlated columns matter together, one of them is selected.")
    return doubt(
        terms,
        *sentences[:MOST_DESCRIBED_SETS],
        "The data cannot tell which of them has the effect, so do not conclude that none has.",
        f"Report the joint effect, or refit with one column in their place, such as {terms[0]!r}.",
    )


def _find_sets(case: Case) -> list[CorrelatedSet]:
    """Return the sets about the fit's largest effects. No set's seed is in an earlier set."""
    means, sds = case.moments
    seeds = case.rank(np.flatnonzero(sds > 0))[:MOST_SEEDS]
    standardised_seeds = (case.X[:, seeds] - means[seeds]) / sds[seeds]
    covariances = standardised_seeds.T @ case.X / (len(case.X) - 1)
    correlations = covariances / np.where(sds > 0, sds, np.inf)

    sets = []
    is_taken = np.zeros(len(sds), bool)
    for seed, with_seed in zip(seeds, correlations, strict=True):
        others = np.flatnonzero(np.abs(with_seed) > LEAST_CORRELATION)
        others = others[others != seed]
        if len(others) and not is_taken[seed]:
            columns = np.append(seed, case.rank(others))
            sets.append(CorrelatedSet(columns, np.sign(with_seed[columns])))
            is_taken[columns] = True
    return sets


def _summarise_joint_effect(
    case: Case, correlated: CorrelatedSet, level: float
) -> dict[str, Floats]:
    """Return the "estimate" of a set's joint effect, and its "lower" and "upper" ends."""
    steps = correlated.signs * case.sds[correlated.columns]

    def joint_effect(parameters: Parameters) -> Floats:
        return parameters.coef[:, correlated.columns] @ steps[:, None]

    return case.fit.summarise_derived(joint_effect, level, n_functions=1)


def _is_any_selected(case: Case, columns: Integers) -> bool:
    """Return whether the fit's summary selects any of those columns, or shows it clear of 0."""
    if case.fit.has_inclusion_probabilities:
        return bool((case.fit.model.inclusion_probability_[columns] > 0.5).any())
    coefficients = case.fit.summarise_derived(
        lambda parameters: parameters.coef[:, columns], SHOWN_LEVEL, len(columns)
    )
    return bool(_excludes_zero(coefficients).any())


def _excludes_zero(summary: dict[str, Floats]) -> Booleans:
    return (summary["lower"] > 0) | (summary["upper"] < 0)


def _describe(case: Case, correlated: CorrelatedSet) -> str:
    joint = _summarise_joint_effect(case, correlated, SHOWN_LEVEL)
    estimate, lower, upper = (joint[name][0] for name in ("estimate", "lower", "upper"))
    names = case.names_of(correlated.columns)
    return (
        f"None of the correlated columns {name_some(names)} is selected, but they matter together: "
        f"when each moves by one sd, as it tends to when {names[0]!r} rises, the mean changes by "
        f"{estimate:.2g} (95% interval {lower:.2g} to {upper:.2g})."
    )
