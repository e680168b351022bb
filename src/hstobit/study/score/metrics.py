"""The built-in metrics, each of which gives one number that scores one fit in a study.

Each is a `metric(fit, data)`, just as a user's is. `fit` holds a method's estimates, with any
further values in `fit.extras`. `data` holds the training rows, the test rows and any known truth. A
row's *recorded* value is its response if that was observed, and otherwise its censoring limit or
the middle of its interval.

A metric returns None where it does not apply, as when the method gives no intervals or the truth
is unknown. Its name is its column in the outputs, and spec/measures.py has its heading.
"""

from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats
from hstobit.models import LEAST_ESS
from hstobit.study.contracts import Fit, Limits, Replicate

Score = Any  # a number, or None


def l2_y(fit: Fit, data: Replicate) -> Score:
    """Return the mean squared error of the clipped prediction on the training rows."""
    return _prediction_error(fit.fitted, data.bounds, data.limits)


def l2_y_test(fit: Fit, data: Replicate) -> Score:
    """Return the mean squared error of the clipped prediction on the test rows."""
    return _prediction_error(fit.predicted, data.bounds_test, data.limits_test)


def l2_y_test_intercept(fit: Fit, data: Replicate) -> Score:
    """Return `l2_y_test` with any intercept that was fitted but left out of the predictions.

    The Lasso and SCAD have such an intercept under `intercept: false`.
    """
    prediction = fit.predicted + fit.extras.get("uncounted_intercept", 0.0)
    return _prediction_error(prediction, data.bounds_test, data.limits_test)


def _prediction_error(prediction: Floats | None, bounds: Bounds, limits: Limits) -> Score:
    """Return the mean squared gap between the recorded response and a latent prediction.

    The prediction is first clipped to the censoring limits, and one that lies within its row's
    bounds counts as exact.
    """
    assert prediction is not None
    return np.mean((bounds.recorded() - bounds.clip(prediction, *limits)) ** 2)


def l2_beta(fit: Fit, data: Replicate) -> Score:
    """Return ‖β̂ − β₀‖²/p, the mean squared error of the coefficients."""
    if fit.coef is None or data.beta is None:
        return None
    return np.mean((fit.coef - data.beta) ** 2)


def l2_xbeta(fit: Fit, data: Replicate) -> Score:
    """Return the mean squared error of the training rows' latent means, intercept included."""
    if fit.coef is None or data.beta is None:
        return None
    errors = data.X @ (fit.coef - data.beta) + (fit.intercept - data.intercept)
    return np.mean(errors**2)


def tpr(fit: Fit, data: Replicate) -> Score:
    """Return the share of the non-zero coefficients that are selected."""
    return _mean_over(fit.selected, data, nonzero=True)


def fdr(fit: Fit, data: Replicate) -> Score:
    """Return the share of the selected coefficients that are truly 0, or 0 if none is selected."""
    if fit.selected is None or data.beta is None:
        return None
    n_false = (fit.selected & (data.beta == 0)).sum()
    return n_false / max(fit.selected.sum(), 1)


def coverage_nonzero(fit: Fit, data: Replicate) -> Score:
    """Return the share of the non-zero coefficients that lie within their intervals."""
    return _mean_over(_is_covered(fit, data), data, nonzero=True)


def coverage_zero(fit: Fit, data: Replicate) -> Score:
    """Return the share of the zero coefficients that lie within their intervals."""
    return _mean_over(_is_covered(fit, data), data, nonzero=False)


def length_nonzero(fit: Fit, data: Replicate) -> Score:
    """Return the mean length of the non-zero coefficients' intervals."""
    return _mean_over(_interval_lengths(fit), data, nonzero=True)


def length_zero(fit: Fit, data: Replicate) -> Score:
    """Return the mean length of the zero coefficients' intervals."""
    return _mean_over(_interval_lengths(fit), data, nonzero=False)


def _mean_over(values: Floats | Booleans | None, data: Replicate, nonzero: bool) -> Score:
    """Return the mean of `values` over the truly non-zero coefficients, or over the zero ones."""
    if values is None or data.beta is None:
        return None
    is_counted = data.beta != 0 if nonzero else data.beta == 0
    if not is_counted.any():
        return None
    return values[is_counted].mean()


def _is_covered(fit: Fit, data: Replicate) -> Booleans | None:
    """Return whether each true coefficient lies within its interval."""
    if fit.lower is None or fit.upper is None or data.beta is None:
        return None
    return (fit.lower <= data.beta) & (data.beta <= fit.upper)


def _interval_lengths(fit: Fit) -> Floats | None:
    """Return the length of each coefficient's interval."""
    if fit.lower is None or fit.upper is None:
        return None
    return fit.upper - fit.lower


def sigma_error(fit: Fit, data: Replicate) -> Score:
    """Return σ̂ minus the noise's standard deviation."""
    if fit.sigma is None or np.isnan(data.sigma):
        return None
    return fit.sigma - data.sigma


def sigma_ratio(fit: Fit, data: Replicate) -> Score:
    """Return σ̂ over the noise's standard deviation."""
    if fit.sigma is None or np.isnan(data.sigma) or data.sigma <= 0:
        return None
    return fit.sigma / data.sigma


def coverage_sigma(fit: Fit, data: Replicate) -> Score:
    """Return whether the noise's standard deviation lies within σ's interval."""
    if fit.sigma_interval is None or np.isnan(data.sigma):
        return None
    lower, upper = fit.sigma_interval
    return lower <= data.sigma <= upper


def coverage_new(fit: Fit, data: Replicate) -> Score:
    """Return the share of the test rows' latent responses within their predictive intervals."""
    if fit.predicted_interval is None or data.latent_test is None:
        return None
    lower, upper = fit.predicted_interval.T
    return np.mean((lower <= data.latent_test) & (data.latent_test <= upper))


def log_score_test(fit: Fit, data: Replicate) -> Score:
    """Return the test rows' mean log-likelihood at the estimates.

    The noise is the fit's Student t if it has one, and otherwise normal. The effect of a test
    row's group is integrated out. If the fit's σ depends on columns, each row has its own.
    """
    scale = fit.extras.get("t_scale", fit.sigma)
    if not scale or fit.predicted is None:
        return None
    from hstobit.censoring.parameters import Parameters  # it loads SciPy, which no other needs

    group_sd = None
    if "group_sd_estimate" in fit.extras:
        group_sd = np.array([fit.extras["group_sd_estimate"]])
    # The predictions need not be xβ̂, so they stand as the first column of X, with coefficient 1.
    # The second is the logarithm of each row's σ over the fit's.
    X = np.column_stack([fit.predicted, _log_sigma_ratios(fit, data.X_test)])
    estimate = Parameters(
        coef=np.array([[1.0, 0.0]]),
        intercept=np.zeros(1),
        sigma=np.array([scale]),
        df=np.array([fit.extras.get("t_df", np.inf)]),
        group_sd=group_sd,
    )
    if X[:, 1].any():
        estimate = estimate.with_scale_columns(np.array([1]), np.ones((1, 1)), np.zeros(1))
    return estimate.log_predictive(X, data.bounds_test).mean()


def _log_sigma_ratios(fit: Fit, X: Floats) -> Floats:
    """Return the logarithm of each row's σ over the fit's, which is 0 if the rows share one."""
    if "log_sigma_columns" not in fit.extras:
        return np.zeros(len(X))
    columns = fit.extras["log_sigma_columns"].astype(int)
    return (X[:, columns] - fit.extras["log_sigma_centre"]) @ fit.extras["log_sigma_slopes"]


def log_predictive(fit: Fit, data: Replicate) -> Score:
    """Return the test rows' mean log predictive density.

    A sampler's is over its posterior, and was stored with the fit. Any other is at the estimates.
    """
    if "log_predictive" in fit.extras:
        return fit.extras["log_predictive"]
    return log_score_test(fit, data)


def seconds(fit: Fit, data: Replicate) -> Score:
    """Return the CPU time of the fit."""
    return fit.extras["seconds"]


def ess_median(fit: Fit, data: Replicate) -> Score:
    """Return the median effective sample size of the non-zero, or else largest, coefficients."""
    return fit.extras.get("ess_median")


def ess_min(fit: Fit, data: Replicate) -> Score:
    """Return the least effective sample size of σ and of the coefficients in `ess_median`."""
    return fit.extras.get("ess_min")


def poorly_mixed(fit: Fit, data: Replicate) -> Score:
    """Return whether the least effective sample size is under LEAST_ESS."""
    if "ess_min" not in fit.extras:
        return None
    return fit.extras["ess_min"] < LEAST_ESS
