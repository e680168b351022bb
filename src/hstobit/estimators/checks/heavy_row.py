"""Part of the check `influence`: does one row hold much of a survey's weight?

Robust standard errors cannot see how such a row varies, since the fit passes close to it.
"""

from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.findings import Finding, doubt
from hstobit.estimators.checks.influence import name_rows

# A row is heavy if it has more than this share of the weight, and this many times an equal share.
MOST_SHARE = 0.2
MOST_TIMES_EQUAL = 10


def find_heavy_row(case: Case) -> Finding | None:
    """Return a doubt about the row with the most weight, or None if that is not much."""
    if not case.fit.has_survey_weights:
        return None
    weights = case.response.weights  # their mean is 1
    share = weights.max() / len(weights)
    if share < MOST_SHARE or weights.max() < MOST_TIMES_EQUAL:
        return None
    rows = name_rows(case, weights == weights.max())
    return doubt(
        [],
        f"The weight of {rows} is {share:.0%} of the total.",
        "So it decides the estimates, and their standard errors do not show that.",
        "Check that weight. If it is right, trim it to the size of the others, and compare.",
    )
