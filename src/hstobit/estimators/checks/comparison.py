"""Say whether a working model with one thing added fits better than chance allows.

A *working model* is a regression by maximum likelihood, and a *suspect* is one with a suspected
fault added. Its *gain* is twice the rise in the log-likelihood. An *informative* row is one that
says something of σ. A *cluster* is a group of rows, or a single row of a survey.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from hstobit.core.arrays import Floats
from hstobit.estimators.checks.working import Response, WorkingFit

LEAST_GAIN_PER_ROW = 0.01
"""A fault that gains less for each informative row is too small to matter, however certain it is.

Such a bend explains under 1% of the noise's variance. Two equal arms' σ differ by under 15%.
"""

LEAST_MOVE = 2.0
"""An estimate *moves far* if allowing for a fault changes it by so many standard errors."""

# A candidate column is fitted only if it is among the best few by the score test, and is not
# hopeless. That test is quick, but with censored rows its p-value cannot be trusted.
MOST_FITTED_CANDIDATES = 3
RIVAL_SHARE = 0.6  # of the best one's statistic
LEAST_SCORE_STATISTIC = 4.0
PROMISED_SHARE = 0.25  # of the least gain that matters

CANDIDATES_AT_ONCE = 32  # so many are made at a time, to bound memory

LEAST_NEW_SHARE = 1e-6
"""A candidate is in the model already if the model's scores leave less than this of its own."""


class Suspect(NamedTuple):
    """A working model that allows for one fault, and the evidence for that fault."""

    fit: WorkingFit
    gain: float
    p_value: float  # after allowing for the other candidates that the same check tried
    terms: tuple[str, ...]  # the columns concerned
    seen: str  # a sentence
    mend: str = ""  # a sentence, if this fault has a mend of its own


class Candidate(NamedTuple):
    """A column that might be added to a working model. Its values are made only when needed."""

    make_values: Callable[[], Floats]
    terms: tuple[str, ...]  # the columns of X from which it is made
    subject: str  # what a sentence calls it


def choose_strongest(suspects: Iterable[Suspect | None]) -> Suspect | None:
    """Return the suspect with the least p-value, or None if there is no suspect."""
    found = [suspect for suspect in suspects if suspect is not None]
    return min(found, key=lambda suspect: (suspect.p_value, -suspect.gain), default=None)


def shortlist(fit: WorkingFit, candidates: Sequence[Candidate], slopes: Floats) -> list[Candidate]:
    """Return the few candidates that are worth fitting, by the score test of each.

    `slopes` holds the derivative of each row's log-likelihood in what the candidate would be added
    to: the mean, or log σ.
    """
    statistics = np.zeros(len(candidates))
    for start in range(0, len(candidates), CANDIDATES_AT_ONCE):
        strip = slice(start, start + CANDIDATES_AT_ONCE)
        values = np.array([candidate.make_values() for candidate in candidates[strip]])
        statistics[strip] = compute_score_statistics(fit, values * slopes) ** 2
    best = np.argsort(-statistics)[:MOST_FITTED_CANDIDATES]
    least = max(find_least_promise(fit), RIVAL_SHARE * statistics.max(initial=0.0))
    return [candidates[place] for place in best if statistics[place] > least]


def compute_score_statistics(fit: WorkingFit, scores: Floats) -> Floats:
    """Return the score test's z for each of k new parameters, given their (k, n) rows' scores.

    The scores' variance is estimated by their sum of squares, after the model's own are regressed
    out. The result is 0 for a parameter that the model has already.
    """
    weights = fit.model.response.weights
    weighted = scores * weights
    with_own = weighted @ fit.scores
    coefficients = with_own @ fit.inverse_score_products
    totals = weighted.sum(axis=1) - coefficients @ fit.gradient
    sums_of_squares = np.einsum("kn,kn->k", weighted, scores)
    variances = sums_of_squares - np.einsum("kj,kj->k", coefficients, with_own)
    is_new = variances > LEAST_NEW_SHARE * sums_of_squares
    return totals / np.sqrt(np.where(is_new, variances, np.inf))


def find_least_promise(fit: WorkingFit) -> float:
    """Return the squared z of the score test, below which a suspect is not worth fitting."""
    n_informative = fit.model.response.count_informative()
    return max(LEAST_SCORE_STATISTIC, PROMISED_SHARE * LEAST_GAIN_PER_ROW * n_informative)


def measure_gain(fit: WorkingFit, extended: WorkingFit) -> float:
    """Return twice the rise in the log-likelihood, from `fit` to `extended`.

    Where only the noise differs, it is that of the restricted likelihood.
    """
    if extended.model.n_mean_terms == fit.model.n_mean_terms:
        return 2 * (extended.restricted_log_likelihood - fit.restricted_log_likelihood)
    return 2 * (extended.log_likelihood - fit.log_likelihood)


def is_material(fit: WorkingFit, extended: WorkingFit) -> bool:
    """Return whether the fault that `extended` allows for is large enough to matter."""
    n_informative = fit.model.response.count_informative()
    return measure_gain(fit, extended) > LEAST_GAIN_PER_ROW * n_informative


def measure_moves(fit: WorkingFit, extended: WorkingFit, n_columns: int) -> Floats:
    """Return how many standard errors each column's coefficient moves, from `fit` to `extended`."""
    errors = np.sqrt(estimate_covariance(extended).diagonal()[:n_columns])
    return np.abs(extended.theta[:n_columns] - fit.theta[:n_columns]) / errors


def find_p_value(
    fit: WorkingFit, extended: WorkingFit, n_informative: float | None = None, share: float = 1.0
) -> float:
    """Return the chance of so large a gain from one more parameter, if `fit`'s model is right.

    The gain is turned into an F statistic by the relation that is exact for least squares, so few
    rows do not make it too eager. `n_informative` is the number of rows that tell of the new
    parameter, if that is not all of them. Only `share` of the gain is counted.
    """
    response = fit.model.response
    freedom = extended.model.freedom
    if n_informative is None:
        n_informative = response.count_informative()
    else:
        n_informative = min(n_informative, response.count_informative())
        freedom *= n_informative / response.count_informative()

    row_gains = extended.row_log_likelihoods - fit.row_log_likelihoods
    gain = share * measure_gain(fit, extended) / estimate_design_effect(response, row_gains)
    if gain <= 0 or freedom < 1:
        return 1.0
    with np.errstate(over="ignore"):
        statistic = freedom * np.expm1(gain / n_informative)
    return float(fdtrc(1, limit_by_clusters(response, freedom), statistic))


def estimate_design_effect(response: Response, values: Floats) -> float:
    """Return how many times the clusters inflate the variance of a weighted sum over the rows.

    Dividing a gain by this is the correction of Rao and Scott (1984). It is never below 1.
    """
    if response.clusters is None:
        return 1.0
    deviations = values - np.average(values, weights=response.weights)
    if_independent = response.weights @ deviations**2
    cluster_sums = np.bincount(response.clusters, response.weights * deviations)
    if cluster_sums @ cluster_sums <= if_independent:
        return 1.0
    return float(cluster_sums @ cluster_sums / if_independent)


def limit_by_clusters(response: Response, freedom: float) -> float:
    """Return the degrees of freedom of a test, which are fewer than the clusters."""
    if response.clusters is None:
        return freedom
    return min(freedom, max(int(response.clusters.max()), 1))


def estimate_covariance(fit: WorkingFit) -> Floats:
    """Return the covariance of a fit's θ, widened for few rows and for any clusters."""
    response = fit.model.response
    covariance = fit.covariance * response.count_informative() / fit.model.freedom
    if response.clusters is None:
        return covariance
    influences = fit.scores @ fit.covariance
    inflations = [estimate_design_effect(response, values) for values in influences.T]
    return covariance * np.sqrt(np.outer(inflations, inflations))
