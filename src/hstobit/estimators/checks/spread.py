"""The check `spread`: does σ change with a column, or with the fitted mean?

It tries making the working model's log σ linear in the ranks of each, so that a few extreme values
cannot decide the matter. A *suspect* is a working model with one such term. An *informative* row is
one that says something of σ, as one that is not censored does.
"""

import functools
from collections.abc import Sequence

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.estimators.checks import comparison
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.comparison import Candidate, Suspect
from hstobit.estimators.checks.findings import FEW_COLUMNS, FITTED_MEAN, name_some, spell_for_flag
from hstobit.estimators.checks.working import Response, WorkingFit

ALL_CLEAR = (
    "The noise's spread shows no marked rise or fall with a column, or with the fitted mean."
)
WHY_IT_MATTERS = (
    "With censoring, assuming a single σ biases the effects, and can create a false one."
)

FEWEST_ROWS_ON_A_SIDE = 5
"""A column is tried only if this many informative rows could have each of two values of σ."""

MOST_SKEWNESS = 2.0  # of a column that can serve as a scale column as it is
QUOTED_QUANTILES = (0.1, 0.9)  # of a column, at which a sentence compares σ


def find_suspect(case: Case, fit: WorkingFit) -> Suspect | None:
    """Return the likeliest change of σ, or None if there is no sign of one."""
    candidates = _list_candidates(case, fit)
    suspects = []
    for candidate in comparison.shortlist(fit, candidates, fit.derivatives.by_scale):
        ranks = candidate.make_values()
        n_on_a_side = _count_smaller_side(fit.model.response, ranks)
        if n_on_a_side < FEWEST_ROWS_ON_A_SIDE:
            continue
        extended = fit.add_to_scale(ranks)
        if extended is None:
            continue
        if not comparison.is_material(fit, extended) and not _moves_an_effect(case, fit, extended):
            continue
        gain = comparison.measure_gain(fit, extended)
        p_value = len(candidates) * comparison.find_p_value(fit, extended, 2 * n_on_a_side)
        seen = _describe(candidate.subject, ranks, slope=extended.theta[-1])
        suspects.append(Suspect(extended, gain, p_value, candidate.terms, seen))
    return comparison.choose_strongest(suspects)


def advise(case: Case, suspects: Sequence[Suspect]) -> list[str]:
    """Return the sentences that say how to let σ change, with the fit's scale columns kept."""
    old_terms = case.names_of(case.fit.scale_columns)
    new_terms = list(dict.fromkeys(term for suspect in suspects for term in suspect.terms))
    sentences = []
    if set(new_terms) <= set(old_terms):
        not_linear = new_terms
    else:
        not_linear = [term for term in new_terms if _has_long_tail(case, term)]
        terms = list(dict.fromkeys([*old_terms, *new_terms]))
        flags = f"--model mle --scale-columns {spell_for_flag(terms)}"
        where = FEW_COLUMNS if case.is_wide else ""
        sentences.append(f"Let σ change too, with Tobit(scale_columns={terms!r}) ({flags}){where}.")
    if not_linear:
        sentences.append(
            f"log σ is unlikely to be linear in {name_some(not_linear)}. Add the logarithm or the "
            "ranks as a column, and make that the scale column instead."
        )
    return sentences


def _has_long_tail(case: Case, term: str) -> bool:
    """Return whether a column of more than two values is very skewed, as a dose often is."""
    values = case.X[:, case.names.index(term)]
    skewness = np.mean((values - values.mean()) ** 3) / values.std() ** 3
    return len(np.unique(values)) > 2 and abs(skewness) > MOST_SKEWNESS


def _moves_an_effect(case: Case, fit: WorkingFit, extended: WorkingFit) -> bool:
    """Return whether some coefficient moves far. With many rows, a slight change of σ does that."""
    moves = comparison.measure_moves(fit, extended, len(case.working_columns))
    return bool((moves > comparison.LEAST_MOVE).any())


def _list_candidates(case: Case, fit: WorkingFit) -> list[Candidate]:
    """List what σ could change with."""
    columns = case.working_columns
    candidates = []
    for column in columns:
        name = case.names[column]
        ranks = functools.partial(_centred_ranks, case.X[:, column])
        candidates.append(Candidate(ranks, (name,), repr(name)))
    if len(columns) > 1:
        ranks = functools.partial(_centred_ranks, fit.mean)
        candidates.append(Candidate(ranks, case.leading_terms, FITTED_MEAN))
    return candidates


def _centred_ranks(values: Floats) -> Floats:
    """Return the values' ranks, on a scale from −½ to ½. Ties share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    mean_ranks = np.cumsum(counts) - counts / 2
    return mean_ranks[places] / len(values) - 0.5


def _count_smaller_side(response: Response, ranks: Floats) -> float:
    """Return the informative rows on the smaller side, when a column splits them most evenly."""
    is_two_sided = ~response.bounds.one_sided
    middle = np.median(ranks[is_two_sided] if is_two_sided.any() else ranks)
    n_informative = response.count_informative()
    sides = [side for side in (ranks < middle, ranks > middle) if side.any()]
    counts = [response.count_informative(side) for side in sides]
    return max((min(count, n_informative - count) for count in counts), default=0.0)


def _describe(subject: str, ranks: Floats, slope: float) -> str:
    """Say how many times larger σ is at one end of a column than at the other."""
    low, high = np.quantile(ranks, QUOTED_QUANTILES)
    if low == high:  # nearly all the rows share one value
        low, high = ranks.min(), ranks.max()
    ratio = np.exp(abs(slope) * (high - low))
    noisy, quiet = ("high", "low") if slope > 0 else ("low", "high")
    return (
        f"The noise's spread is about {ratio:.1f} times as large where {subject} is {noisy} as "
        f"where it is {quiet}."
    )
