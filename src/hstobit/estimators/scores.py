"""Scores from the likelihood, which need no made-up value for a censored row.

*Bounds* are each row's lower and upper bound on its latent response, and are equal if it is
observed. `view_of` gives the interface through which a fit reads new rows. `fill_docstring`
replaces each %(name)s by text from `docstrings.py`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.metadata_routing import MetadataRequest

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.rows import check_weights
from hstobit.estimators.view import is_our_estimator, view_of

# Where the best constant model is sought, in units of the spread of the recorded response.
MEAN_RANGE = (-1e3, 1e3)
LOG_SIGMA_RANGE = (-12, 8)


@fill_docstring
def log_score(
    model: Any,
    X: ArrayLike | None,
    y: ArrayLike,
    *,
    sample_weight: ArrayLike | None = None,
    groups: ArrayLike | None = None,
) -> float:
    """Return the mean log predictive density of some rows, as a scikit-learn scorer.

    A censored row counts by its log probability. A sampler's density is averaged over its
    posterior. Under scikit-learn's metadata routing, the scorer asks for any `sample_weight` and
    `groups`. Groups matter only to a sampler that was fitted with some of the same groups.

    Parameters
    ----------
    model : estimator
        One of hstobit's fitted estimators, or a pipeline or a search that ends in one.
    %(X)s
    %(y)s
    %(sample_weight)s
    %(groups)s

    Returns
    -------
    score : float
        The mean over the rows. Higher is better.

    Examples
    --------
    >>> from sklearn.model_selection import cross_val_score
    >>> from hstobit import Tobit, log_score
    %(example_data)s
    >>> round(log_score(Tobit(left=0).fit(X, y), X, y), 1)
    -1.1
    >>> cross_val_score(Tobit(left=0), X, y, scoring=log_score, cv=3).shape
    (3,)
    """
    model, X = _final_estimator(model, X)
    if not is_our_estimator(model):
        raise TypeError(
            f"log_score needs one of hstobit's estimators, not a {type(model).__name__}."
        )
    fit = view_of(model)
    design, bounds, _ = fit.read_scored_rows(X, y)
    # A cross-validation may hold out whole groups, or pass groups that only its splitter uses.
    group_numbers = None
    if fit.has_effect_of_any(groups, len(design)):
        group_numbers = fit.group_numbers(groups, len(design))
    scores = fit.parameters().log_predictive(design, bounds, group_numbers)
    weights = check_weights(sample_weight, len(design))
    return float(np.average(scores, weights=weights))


def _request_weights_and_groups() -> MetadataRequest:
    """Return what `log_score` asks of scikit-learn's metadata routing."""
    request = MetadataRequest(owner="log_score")
    request.score.add_request(param="sample_weight", alias=True)
    request.score.add_request(param="groups", alias=True)
    return request


# A router asks any object for this method. `log_score` stays a function, which pickles by name.
log_score.get_metadata_routing = _request_weights_and_groups  # type: ignore[attr-defined]


def _final_estimator(model: Any, X: Any) -> tuple[Any, Any]:
    """Return the estimator at the end of any searches and pipelines, and X as it reaches that."""
    is_search = hasattr(model, "best_estimator_")
    if is_search:
        return _final_estimator(model.best_estimator_, X)
    is_pipeline = isinstance(getattr(model, "steps", None), list)  # SCAD's `steps` is a number
    if is_pipeline:
        if len(model.steps) > 1:
            X = model[:-1].transform(X)
        return _final_estimator(model[-1], X)
    return model, X


def likelihood_r2(log_predictive: Floats, bounds: Bounds, weights: Any) -> float:
    """Return Cox and Snell's R², 1 − (L₀/L)^(2/n), from each row's log predictive density.

    L₀ is the likelihood of the best constant mean and σ for these rows. Without censoring, the
    result for least squares is the usual R².
    """
    from scipy.optimize import minimize

    centre, scale = bounds.centre_and_scale()

    def gain_over_constant(point: Floats) -> float:
        """Return log(L/L₀)/n, where `point` is the constant model's standardised mean and log σ."""
        mean = np.full((len(log_predictive), 1), centre + scale * point[0])
        sigma = scale * np.exp(point[1:])
        gains = log_predictive - Normal(mean, sigma).log_likelihood(bounds)[:, 0]
        return float(np.average(gains, weights=weights))

    best = minimize(
        gain_over_constant, np.zeros(2), method="L-BFGS-B", bounds=[MEAN_RANGE, LOG_SIGMA_RANGE]
    )
    with np.errstate(over="ignore"):
        return float(-np.expm1(-2 * best.fun))
