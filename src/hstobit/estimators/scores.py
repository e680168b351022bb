"""Scores from the likelihood, which need no made-up value for a censored row."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats
from hstobit.estimators.rows import checked_weights


def log_score(
    model: Any,
    X: ArrayLike | None,
    y: ArrayLike,
    *,
    sample_weight: ArrayLike | None = None,
    groups: ArrayLike | None = None,
) -> float:
    """The mean log predictive density of the observed rows, or probability of the censored ones. Higher is better.

    A sampler's is averaged over its posterior. `model` may be a pipeline or a search that ends in one of hstobit's
    estimators, and this function is a scikit-learn scorer: `cross_val_score(model, X, y, scoring=log_score)`.
    """
    if hasattr(model, "best_estimator_"):
        return log_score(model.best_estimator_, X, y, sample_weight=sample_weight, groups=groups)
    if hasattr(model, "steps") and isinstance(model.steps, list):
        X = model[:-1].transform(X) if len(model.steps) > 1 else X
        return log_score(model[-1], X, y, sample_weight=sample_weight, groups=groups)
    if not hasattr(model, "_scored_rows"):
        raise TypeError(
            f"log_score needs one of hstobit's estimators, not a {type(model).__name__}."
        )
    design, bounds, _ = model._scored_rows(X, y)
    scores = model._parameters().log_predictive(
        design, bounds, model._known_groups(groups, len(design))
    )
    weights = checked_weights(1 if sample_weight is None else sample_weight, len(design))
    return float(np.average(scores, weights=weights))


def likelihood_r2(log_predictive: Floats, bounds: Bounds, weights: Any) -> float:
    """1 − (L₀/L)^(2/n), where L₀ is that of the best constant mean and σ for these rows. Uncensored, that is R²."""
    from scipy.optimize import minimize

    centre, scale = bounds.centre_and_scale()

    def loss(point: Floats) -> float:
        constant = Normal(
            np.full((len(log_predictive), 1), centre + scale * point[0]), scale * np.exp(point[1:])
        )
        return float(
            np.average(log_predictive - constant.log_likelihood(bounds)[:, 0], weights=weights)
        )

    gain = minimize(loss, np.zeros(2), method="L-BFGS-B", bounds=[(-1e3, 1e3), (-12, 8)]).fun
    with np.errstate(over="ignore"):
        return float(-np.expm1(-2 * gain))
