"""The check `shape`: is the noise skewed, or are its tails wrong?

It refits the working model with other noise, going along a *ladder* of ever stronger departures for
as long as the likelihood rises. The first rung is the least departure that matters. A *suspect* is
the working model at the best rung.
"""

from collections.abc import Sequence

import numpy as np

from hstobit.estimators.checks import comparison
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.comparison import Suspect
from hstobit.estimators.checks.noise import Noise
from hstobit.estimators.checks.working import WorkingFit

ALL_CLEAR = "The noise shows no skew, and no tails that the model does not allow for."
WHY_IT_MATTERS = (
    "What lies beyond a limit is inferred from that shape, so the estimates may be biased."
)

SKEWS = (0.25, 0.5, 1.0)  # normal noise so skewed has a skewness of about 0.4, 0.7 and 1.2
DFS = (2.0, 4.0, 8.0, 16.0, np.inf)  # heaviest tails first
LEAST_DF_RATIO = 1.5  # between a fixed df and a rung that is worth trying
SMALL_STEP = 0.01  # as a share of the way to the first rung
N_TESTS = 2  # of skew, and of tails

ESTIMATE_DF = "Let the data choose the tails, with df='estimate' (--df estimate)."
ESTIMATE_DF_ELSEWHERE = (
    "Use a model that allows for such tails, as AdaptiveTobit (--model adaptive) does."
)
NO_SKEWED_MODEL = (
    "No model here has skewed noise. Look for a missing column, or for a transformation of the "
    "response and its limits that makes it symmetric."
)


def find_suspect(case: Case, fit: WorkingFit) -> Suspect | None:
    """Return the other noise that fits best, or None if none is better than the model's own."""
    df, skew = fit.model.noise
    suspects = []
    if not skew:
        for sign, side in ((1, "right"), (-1, "left")):
            ladder = [Noise(df, sign * size) for size in SKEWS]
            seen = f"The noise is skewed to the {side}, or is cut short on the other side."
            suspects.append(_find_best_rung(fit, ladder, seen, NO_SKEWED_MODEL))

    tails_were_changed = df != case.fit.df
    if case.fit.requested_df != "estimate" and not tails_were_changed:
        mend = ESTIMATE_DF_ELSEWHERE if case.fit.is_penalised else ESTIMATE_DF
        heavier = [Noise(rung, skew) for rung in DFS[::-1] if rung * LEAST_DF_RATIO < df]
        lighter = [Noise(rung, skew) for rung in DFS if rung > LEAST_DF_RATIO * df]
        for ladder, weight in ((heavier, "heavier"), (lighter, "lighter")):
            seen = f"The noise has {weight} tails than the model allows for."
            suspects.append(_find_best_rung(fit, ladder, seen, mend))
    return comparison.choose_strongest(suspects)


def advise(case: Case, suspects: Sequence[Suspect]) -> list[str]:
    """Return the sentences that say how to allow for this noise."""
    return [suspect.mend for suspect in suspects]


def _find_best_rung(
    fit: WorkingFit, ladder: Sequence[Noise], seen: str, mend: str
) -> Suspect | None:
    """Return the suspect at a ladder's best rung, or None if that is not much better than `fit`."""
    if not ladder or not _is_promising(fit, ladder[0]):
        return None
    best = fit
    for noise in ladder:
        trial = best.change_noise(noise)
        if trial is None or comparison.measure_gain(best, trial) <= 0:
            break
        best = trial
    if not comparison.is_material(fit, best):
        return None
    p_value = N_TESTS * comparison.find_p_value(fit, best)
    return Suspect(best, comparison.measure_gain(fit, best), p_value, (), seen, mend)


def _is_promising(fit: WorkingFit, rung: Noise) -> bool:
    """Return whether the score test favours a small step towards that noise."""
    df, skew = fit.model.noise
    inverse_df = 1 / df + SMALL_STEP * (1 / rung.df - 1 / df)
    nearby = Noise(1 / inverse_df if inverse_df else np.inf, skew + SMALL_STEP * (rung.skew - skew))
    moved = WorkingFit(fit.model._replace(noise=nearby), fit.theta)
    scores = moved.row_log_likelihoods - fit.row_log_likelihoods
    z = comparison.compute_score_statistics(fit, scores[None])[0]
    # A few far rows can show heavy tails beyond doubt, and yet give this test a small z.
    return z > 0 if rung.df < df else z > np.sqrt(comparison.find_least_promise(fit))
