"""Let a simulation study fit and score a scikit-learn regressor.

hstobit's own estimators are given the censoring bounds, and report their uncertainty. Any other
regressor, a *foreign* one, reports its predictions. It is given one number for each row: the
response, or else its censoring limit or the middle of its interval.

A *replicate* is one data set of a study, in training and test rows. Only the fit to it is timed. An
untimed fit to small *toy* data comes first, to load our estimators' *kernels*, which are their
compiled code.
"""

import contextlib
import warnings
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.review import attach_limits
from hstobit.censoring.student import Df
from hstobit.core.arrays import Floats, Integers
from hstobit.estimators.adaptive import AdaptiveTobit
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.view import Kind, view_of
from hstobit.study.contracts import Replicate
from hstobit.study.fit.adapters import Fitter, copy_training_rows, make_toy_data
from hstobit.study.fit.optimised import describe_scale_columns
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.fit.student_noise import with_standard_deviation

# These make a fit to toy data quick and possible, for an estimator that takes them.
TOY_SETTINGS = {
    "n_warmup": 20,
    "n_draws": 10,
    "n_chains": 1,
    "cv": 2,
    "unshrunk": None,
    "scale_columns": None,
    "target_ess": None,
}
JOB_SETTINGS = {"n_jobs": 1, "progress": False}  # a job has one core, and no terminal


def adapt(regressor_class: Any, options: dict[str, Any]) -> Fitter:
    """Return a function that fits a new `regressor_class(**options)` to a replicate."""

    def fit_foreign(data: Replicate, rng: Generator) -> dict[str, Any]:
        return _fit_foreign(_build_with_seeds(regressor_class, options, rng), data)

    if not issubclass(regressor_class, CensoredRegressor):
        return fit_foreign

    toy = regressor_class(**options)
    _load_kernels(toy)
    takes_groups = view_of(toy).kind is not Kind.FIXED_PENALTY

    def fit_ours(data: Replicate, rng: Generator) -> dict[str, Any]:
        model = _build_with_seeds(regressor_class, options, rng)
        groups = data.groups if takes_groups else None
        return _fit_ours(model, data.X, data.bounds, groups, data.X_test)

    return fit_ours


def adaptive(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    intercept: bool,
    df: Df = None,
    groups: Integers | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Fit the study's built-in model `adaptive`, which is the library's AdaptiveTobit."""
    model = AdaptiveTobit(fit_intercept=intercept, df=df, random_state=rng, **options)
    return _fit_ours(model, X, bounds, groups)


def _build_with_seeds(regressor_class: Any, options: dict[str, Any], rng: Generator) -> Any:
    """Return a new regressor in which each unset `random_state`, nested ones too, has a seed."""
    model = regressor_class(**options)
    if not hasattr(model, "get_params"):
        return model
    seeds = {}
    for name, value in model.get_params().items():
        if name.endswith("random_state") and value is None:
            seeds[name] = int(rng.integers(2**31))
    return model.set_params(**seeds) if seeds else model


def _load_kernels(model: Any) -> None:
    """Fit a spare estimator to toy data, so that no timed fit has to compile or load its kernels.

    Its warnings and refusals are dropped, because a real fit will give them again.
    """
    accepted = model.get_params()
    model.set_params(**{name: value for name, value in TOY_SETTINGS.items() if name in accepted})
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ValueError):
        data = make_toy_data()
        _fit_ours(model, data.X, data.bounds, None, data.X_test)


def _fit_foreign(model: Any, data: Replicate) -> dict[str, Any]:
    """Fit a regressor that knows nothing of censoring, and return what the study can score.

    Its own predictions are kept, because even those of a model with `coef_` need not be xβ̂.
    """
    X, bounds = copy_training_rows(data)
    model.fit(X, bounds.recorded())
    with STOPWATCH.paused():
        result = {
            "fitted": np.ravel(model.predict(data.X.copy())),
            "predicted": np.ravel(model.predict(data.X_test)),
        }
        coef = getattr(model, "coef_", ())
        if np.size(coef) == X.shape[1]:
            result["coef"] = np.ravel(coef)
            result["intercept"] = np.ravel(getattr(model, "intercept_", 0.0))[0]
    return result


def _fit_ours(
    model: Any, X: Floats, bounds: Bounds, groups: Integers | None, X_test: Floats | None = None
) -> dict[str, Any]:
    """Fit one of hstobit's estimators, and return what the study can score.

    Only a sampler may go without `X_test`, since the study finds its intervals from its draws.
    """
    unset = [name for name, value in model.get_params().items() if value is None]
    model.set_params(**{name: value for name, value in JOB_SETTINGS.items() if name in unset})
    response = attach_limits(bounds)  # in this form `fit` does not review the bounds again
    if groups is None:
        model.fit(X, response)
    else:
        model.fit(X, response, groups=groups)

    fit = view_of(model)
    result = {"coef": model.coef_, "intercept": model.intercept_, "sigma": model.sigma_}
    with STOPWATCH.paused():
        if fit.is_sampler:
            result |= _posterior_results(model)
        else:
            result["predicted_interval"] = model.predict_interval(X_test, limits=(None, None))
        if fit.kind is Kind.MAXIMUM_LIKELIHOOD:
            result |= _wald_intervals(model)
            result |= describe_scale_columns(fit.scale_columns, fit.scale_coef, fit.scale_centre)

    df = fit.parameters().df.squeeze()
    df_is_fixed = fit.requested_df != "estimate"
    return with_standard_deviation(result, df, df_is_fixed)


def _posterior_results(model: Any) -> dict[str, Any]:
    """Return a sampler's draws, with its chains joined, and what else only a sampler has."""
    fit = view_of(model)
    result = {}
    if fit.has_inclusion_probabilities:
        result["inclusion"] = model.inclusion_probability_
    result["draws"] = np.concatenate(model.draws_["beta"])
    result["sigma_draws"] = model.draws_["sigma"].ravel()
    result["intercept_draws"] = model.draws_["intercept"].ravel()
    result["run_length"] = model.run_length_
    if fit.has_group_effects:
        result["group_sd_estimate"] = model.group_sd_
        result["group_sd_draws"] = model.draws_["group_sd"].ravel()
    return result


def _wald_intervals(model: Any) -> dict[str, Floats]:
    """Return maximum likelihood's 95% intervals for the coefficients and for σ."""
    ends = model.summary()[["lower", "upper"]].to_numpy()
    if view_of(model).has_intercept:
        ends = ends[1:]
    p = len(model.coef_)  # σ follows the coefficients
    return {"lower": ends[:p, 0], "upper": ends[:p, 1], "sigma_interval": ends[p]}
