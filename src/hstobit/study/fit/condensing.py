"""Reduce a method's checked result to the `Fit` that is stored.

Posterior draws are too large to store, so all that scoring will need of them is worked out here.
`fields` is the result as a dict, and its *extras* are further named values that have no place of
their own in a `Fit`. ESS is the effective sample size.
"""

from typing import Any

import numpy as np

from hstobit.core.arrays import Booleans, Floats, evenly_spaced_positions, quantiles_of_sorted
from hstobit.study.contracts import Fit, Replicate
from hstobit.study.fit.contract import MATCHING_DRAWS
from hstobit.study.fit.predictive import TAILS, predict_from_draws

DRAW_FIELDS = ("draws", "sigma_draws", *MATCHING_DRAWS)
# Where no true coefficient is known to be non-zero, the ESS is of this many of the largest.
LARGEST_WATCHED = 10


def condense(fields: dict[str, Any], data: Replicate, keep_draws: int | None = None) -> Fit:
    """Return the `Fit` to store, given the `fields` of a method's checked result.

    Any draws give way to intervals, effective sample sizes and predictions, but an interval or a
    prediction that the method gave itself stands. `keep_draws` evenly spaced draws are kept.
    If the method selected no coefficients itself, a selection is made for it.
    """
    fields = fields | predict_from_draws(fields, data)
    extras = fields.pop("extras", {})
    if "log_predictive" in fields:  # an extra of that name, which is the method's own, stands
        extras = {"log_predictive": fields.pop("log_predictive")} | extras

    all_draws = {key: fields.pop(key) for key in DRAW_FIELDS if key in fields}
    if keep_draws:
        for key, values in all_draws.items():
            if key in Fit._fields:
                fields[key] = values[evenly_spaced_positions(len(values), keep_draws)]

    draws = all_draws.get("draws")
    sigma_draws = all_draws.get("sigma_draws")
    if draws is not None and "coef" in fields:
        extras = extras | _measure_mixing(fields["coef"], draws, sigma_draws, data.beta)
        if "lower" not in fields:
            fields["lower"], fields["upper"] = _credible_intervals(draws)
    if sigma_draws is not None and "sigma_interval" not in fields:
        fields["sigma_interval"] = np.quantile(sigma_draws, TAILS)
    if "selected" not in fields:
        fields["selected"] = _select_coefficients(fields)
    return Fit(**fields, extras=extras)


def _credible_intervals(draws: Floats) -> Any:
    """Return the lower and the upper ends of the central 95% interval of each column of draws."""
    ordered = np.sort(np.ascontiguousarray(draws.T))
    return quantiles_of_sorted(lambda ranks: ordered[:, ranks], len(draws), TAILS)


def _select_coefficients(fields: dict[str, Any]) -> Booleans | None:
    """Return which coefficients a fit takes to differ from 0, by the best evidence that it has."""
    if "inclusion" in fields:
        return fields["inclusion"] > 0.5
    if "lower" in fields:
        return (fields["lower"] > 0) | (fields["upper"] < 0)
    if "coef" in fields:
        return fields["coef"] != 0
    return None


def _measure_mixing(
    coef: Floats, draws: Floats, sigma_draws: Floats | None, beta: Floats | None
) -> dict[str, float]:
    """Return the median and the least bulk effective sample size, or {} if none is defined.

    They are of the coefficients that are truly not 0, or else of the largest estimates. The least
    takes in σ as well.
    """
    # This loads the compiler, which scoring and many methods do without.
    from hstobit.diagnostics import bulk_ess

    if beta is not None and beta.any():
        watched = np.flatnonzero(beta)
    else:
        watched = np.argsort(-np.abs(coef))[:LARGEST_WATCHED]
    coef_ess = bulk_ess(draws[None, :, watched])  # the first axis counts the chains
    if np.isnan(coef_ess).all():
        return {}
    sigma_ess = np.nan if sigma_draws is None else bulk_ess(sigma_draws[None])
    return {
        "ess_median": float(np.nanmedian(coef_ess)),
        "ess_min": float(np.nanmin(np.append(coef_ess, sigma_ess))),
    }
