"""Our own metrics, each a `metric(fit, data)` as a user's is. One that does not apply returns None.

spec/measures.py has their headings and definitions.
"""

from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.parameters import Parameters
from hstobit.core.arrays import Booleans, Floats
from hstobit.models import LEAST_ESS
from hstobit.study.contracts import Fit, Limits, Replicate

Score = Any  # a number, or None


def _prediction_error(prediction: Floats | None, bounds: Bounds, limits: Limits) -> Score:
    assert prediction is not None
    return np.mean((bounds.recorded() - bounds.clip(prediction, *limits)) ** 2)


def l2_y(fit: Fit, data: Replicate) -> Score:
    return _prediction_error(fit.fitted, data.bounds, data.limits)


def l2_y_test(fit: Fit, data: Replicate) -> Score:
    return _prediction_error(fit.predicted, data.bounds_test, data.limits_test)


def l2_y_test_intercept(fit: Fit, data: Replicate) -> Score:
    return _prediction_error(
        fit.predicted + fit.extras.get("uncounted_intercept", 0.0),
        data.bounds_test,
        data.limits_test,
    )


def l2_beta(fit: Fit, data: Replicate) -> Score:
    return None if fit.coef is None or data.beta is None else np.mean((fit.coef - data.beta) ** 2)


def l2_xbeta(fit: Fit, data: Replicate) -> Score:
    if fit.coef is None or data.beta is None:
        return None
    return np.mean((data.X @ (fit.coef - data.beta) + (fit.intercept - data.intercept)) ** 2)


def _mean_over(values: Floats | Booleans | None, data: Replicate, nonzero: bool) -> Score:
    if values is None or data.beta is None or not (group := (data.beta != 0) == nonzero).any():
        return None
    return values[group].mean()


def tpr(fit: Fit, data: Replicate) -> Score:
    return _mean_over(fit.selected, data, nonzero=True)


def fdr(fit: Fit, data: Replicate) -> Score:
    if fit.selected is None or data.beta is None:
        return None
    return (fit.selected & (data.beta == 0)).sum() / max(fit.selected.sum(), 1)


def _covered(fit: Fit, data: Replicate) -> Booleans | None:
    if fit.lower is None or fit.upper is None or data.beta is None:
        return None
    return (fit.lower <= data.beta) & (data.beta <= fit.upper)


def _lengths(fit: Fit) -> Floats | None:
    return None if fit.lower is None or fit.upper is None else fit.upper - fit.lower


def coverage_nonzero(fit: Fit, data: Replicate) -> Score:
    return _mean_over(_covered(fit, data), data, nonzero=True)


def coverage_zero(fit: Fit, data: Replicate) -> Score:
    return _mean_over(_covered(fit, data), data, nonzero=False)


def length_nonzero(fit: Fit, data: Replicate) -> Score:
    return _mean_over(_lengths(fit), data, nonzero=True)


def length_zero(fit: Fit, data: Replicate) -> Score:
    return _mean_over(_lengths(fit), data, nonzero=False)


def sigma_error(fit: Fit, data: Replicate) -> Score:
    return None if fit.sigma is None or np.isnan(data.sigma) else fit.sigma - data.sigma


def sigma_ratio(fit: Fit, data: Replicate) -> Score:
    return None if fit.sigma is None or not data.sigma > 0 else fit.sigma / data.sigma


def coverage_sigma(fit: Fit, data: Replicate) -> Score:
    if fit.sigma_interval is None or np.isnan(data.sigma):
        return None
    return fit.sigma_interval[0] <= data.sigma <= fit.sigma_interval[1]


def coverage_new(fit: Fit, data: Replicate) -> Score:
    if fit.predicted_interval is None or data.latent_test is None:
        return None
    lower, upper = fit.predicted_interval.T
    return np.mean((lower <= data.latent_test) & (data.latent_test <= upper))


def log_score_test(fit: Fit, data: Replicate) -> Score:
    if not (scale := fit.extras.get("t_scale", fit.sigma)) or fit.predicted is None:
        return None
    noise = [np.array([value]) for value in (0.0, scale, fit.extras.get("t_df", np.inf))]
    group_sd = (
        np.array([fit.extras["group_sd_estimate"]]) if "group_sd_estimate" in fit.extras else None
    )
    parameters = Parameters(np.ones((1, 1)), noise[0], noise[1], noise[2], group_sd)
    return parameters.log_predictive(fit.predicted[:, None], data.bounds_test).mean()


def log_predictive(fit: Fit, data: Replicate) -> Score:
    return (
        fit.extras["log_predictive"]
        if "log_predictive" in fit.extras
        else log_score_test(fit, data)
    )


def seconds(fit: Fit, data: Replicate) -> Score:
    return fit.extras["seconds"]


def ess_median(fit: Fit, data: Replicate) -> Score:
    return fit.extras.get("ess_median")


def ess_min(fit: Fit, data: Replicate) -> Score:
    return fit.extras.get("ess_min")


def poorly_mixed(fit: Fit, data: Replicate) -> Score:
    return fit.extras["ess_min"] < LEAST_ESS if "ess_min" in fit.extras else None
