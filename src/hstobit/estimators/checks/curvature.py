"""The check `curvature`: does the mean bend?

It tries adding to the working model's mean the square of a column, its logarithm, the product of
two columns, and the square of the fitted mean, which is the test of Ramsey (1969). A *suspect* is a
working model with one of those added.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from hstobit.core.arrays import Floats, find_two_valued_columns
from hstobit.estimators.checks import comparison
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.comparison import Candidate, Suspect
from hstobit.estimators.checks.findings import FITTED_MEAN, name_some
from hstobit.estimators.checks.working import WorkingFit
from hstobit.estimators.view import Kind

ALL_CLEAR = "No square, logarithm or product of the columns clearly improves the fit."
WHY_IT_MATTERS = "A straight line misstates such an effect, and can miss it altogether."

CENTRE_FIRST = (
    "Centre a column before squaring or multiplying it, or shrinkage may hide the effect."
)

MOST_MULTIPLIED_COLUMNS = 8  # products are tried among this many of the strongest columns

LEAST_LOGGED_RATIO = 5
"""A column's logarithm is tried if its values differ this many times. Otherwise a square serves."""


def find_suspect(case: Case, fit: WorkingFit) -> Suspect | None:
    """Return the likeliest bend, or None if there is no sign of one."""
    candidates = _list_candidates(case, fit)
    suspects = []
    for candidate in comparison.shortlist(fit, candidates, fit.derivatives.by_mean):
        values = candidate.make_values()
        extended = fit.add_to_mean(values / values.std())
        if extended is None or not comparison.is_material(fit, extended):
            continue
        gain = comparison.measure_gain(fit, extended)
        p_value = len(candidates) * comparison.find_p_value(fit, extended)
        suspects.append(Suspect(extended, gain, p_value, candidate.terms, *_describe(candidate)))
    return comparison.choose_strongest(suspects)


def advise(case: Case, suspects: Sequence[Suspect]) -> list[str]:
    """Return the sentences that say how to allow for these bends."""
    mends = [suspect.mend for suspect in suspects]
    return mends if case.fit.kind is Kind.MAXIMUM_LIKELIHOOD else [*mends, CENTRE_FIRST]


def _list_candidates(case: Case, fit: WorkingFit) -> list[Candidate]:
    """List the curves that could be added to the mean."""
    columns = case.working_columns
    low, high, has_two_values = find_two_valued_columns(case.X[:, columns])
    candidates = []
    for place, column in enumerate(columns):
        if has_two_values[place] or low[place] == high[place]:
            continue
        values = case.X[:, column]
        name = case.names[column]
        square = functools.partial(_multiply_centred, values, values)
        candidates.append(Candidate(square, (name,), f"the square of {name!r}"))
        if 0 < LEAST_LOGGED_RATIO * low[place] < high[place]:
            logarithm = functools.partial(_centred_logarithm, values)
            candidates.append(Candidate(logarithm, (name,), f"the logarithm of {name!r}"))

    strongest = sorted(case.rank(columns)[:MOST_MULTIPLIED_COLUMNS])
    for pair in itertools.combinations(strongest, 2):
        first, second = case.names_of(pair)
        product = functools.partial(_multiply_centred, *case.X[:, pair].T)
        subject = f"the product of {first!r} and {second!r}"
        candidates.append(Candidate(product, (first, second), subject))

    if len(columns) > 1:
        square = functools.partial(_multiply_centred, fit.mean, fit.mean)
        candidates.append(Candidate(square, case.leading_terms, FITTED_MEAN))
    return candidates


def _multiply_centred(first: Floats, second: Floats) -> Floats:
    product = (first - first.mean()) * (second - second.mean())
    return product - product.mean()


def _centred_logarithm(values: Floats) -> Floats:
    return np.log(values) - np.log(values).mean()


def _describe(candidate: Candidate) -> tuple[str, str]:
    """Return a sentence on what was seen, and one on its mend."""
    if candidate.subject == FITTED_MEAN:
        curves = "squares and products" if len(candidate.terms) > 1 else "square"
        return (
            "The residuals bend as the fitted mean rises.",
            f"Add the {curves} of {name_some(candidate.terms)} to the columns.",
        )
    return (
        f"The mean bends: {candidate.subject} fits the data far better than chance would.",
        f"Add {candidate.subject} as a column.",
    )
