"""The method and the measures of checks.yaml, which asks how often `model.check` raises a doubt.

The data come from right_models.py and wrong_models.py.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import hstobit

SURVEY_WEIGHT_SD = 0.7  # of the weights' logarithms


def fit_and_check(
    X: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    rng: np.random.Generator,
    estimator: str,
    groups: np.ndarray | None = None,
    weights: str | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Fit one of hstobit's estimators, and check it. With `weights: counts`, equal rows are first
    merged and counted. With `weights: survey`, each row gets a random lognormal weight.
    """
    y = np.column_stack(bounds)
    sample_weight = None
    if weights == "counts":
        table, sample_weight = np.unique(np.hstack([X, y]), axis=0, return_counts=True)
        X, y = table[:, :-2], table[:, -2:]
    elif weights == "survey":
        sample_weight = rng.lognormal(0, SURVEY_WEIGHT_SD, len(X))

    model = getattr(hstobit, estimator)(**options)
    for name, value in {"random_state": rng, "n_jobs": 1}.items():
        if name in model.get_params():
            model.set_params(**{name: value})
    model.fit(X, y, sample_weight, groups)

    start = time.process_time()
    verdicts = model.check(X, y, groups, sample_weight)["verdict"]
    return {
        "coef": model.coef_,
        "intercept": model.intercept_,
        "check_seconds": time.process_time() - start,
        **{f"verdict_{name}": verdict for name, verdict in verdicts.items()},
    }


def any_doubt(fit: Any, data: Any) -> bool:
    """Return whether any check raised a doubt."""
    return "doubt" in fit.extras.values()


def noise_checked(fit: Any, data: Any) -> bool:
    """Return whether there were enough uncensored rows to check the noise."""
    return fit.extras["verdict_shape"] != "not checked"


def measure_doubts(check: str) -> Callable[[Any, Any], bool]:
    """Return the measure of how often one check raises a doubt."""

    def has_doubt(fit: Any, data: Any) -> bool:
        """Return whether this check raised a doubt."""
        return fit.extras[f"verdict_{check}"] == "doubt"

    return has_doubt


shrinkage = measure_doubts("shrinkage")
spread = measure_doubts("spread")
curvature = measure_doubts("curvature")
shape = measure_doubts("shape")
groups = measure_doubts("groups")
influence = measure_doubts("influence")
together = measure_doubts("together")
