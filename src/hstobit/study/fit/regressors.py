"""A scikit-learn regressor as a method. The library's own estimators are such."""

import contextlib
import warnings
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.review import with_limits
from hstobit.censoring.student import Df
from hstobit.core.arrays import Floats, Integers
from hstobit.estimators.adaptive import AdaptiveTobit
from hstobit.estimators.base import CensoredRegressor
from hstobit.study.contracts import Replicate
from hstobit.study.fit.adapters import Fitter, copies, toy_data
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.fit.student_noise import with_standard_deviation


def adapt(kind: Any, options: dict[str, Any]) -> Fitter:
    def build(rng: Generator) -> Any:
        model = kind(**options)
        parameters = model.get_params() if hasattr(model, "get_params") else {}
        unset = [key for key, value in parameters.items() if value is None]
        seeds = {key: int(rng.integers(2**31)) for key in unset if key.endswith("random_state")}
        return model.set_params(**seeds) if seeds else model

    if not issubclass(kind, CensoredRegressor):
        return lambda data, rng: _fit_theirs(build(rng), data)
    toy = kind(**options)
    short = {
        "n_warmup": 20,
        "n_draws": 10,
        "n_chains": 1,
        "cv": 2,
        "unshrunk": None,
        "target_ess": None,
    }
    toy.set_params(**{key: value for key, value in short.items() if key in toy.get_params()})
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.suppress(ValueError),
    ):  # a real fit will say it again
        data = toy_data()
        _fit_ours(toy, data.X, data.bounds, None, data.X_test)
    is_fixed = hasattr(toy, "alpha")  # a fixed penalty has no use for groups
    return lambda data, rng: _fit_ours(
        build(rng), data.X, data.bounds, None if is_fixed else data.groups, data.X_test
    )


def adaptive(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    intercept: bool,
    df: Df = None,
    groups: Integers | None = None,
    **options: Any,
) -> dict[str, Any]:
    return _fit_ours(
        AdaptiveTobit(fit_intercept=intercept, df=df, random_state=rng, **options),
        X,
        bounds,
        groups,
    )


def _fit_theirs(model: Any, data: Replicate) -> dict[str, Any]:
    """Its own predictions are kept, because those of a model with `coef_` need not be xβ̂."""
    X, bounds = copies(data)
    model.fit(X, bounds.recorded())
    with STOPWATCH.paused():
        result = {
            "fitted": np.ravel(model.predict(data.X.copy())),
            "predicted": np.ravel(model.predict(data.X_test)),
        }
        if np.size(coef := getattr(model, "coef_", ())) == X.shape[1]:
            result |= {
                "coef": np.ravel(coef),
                "intercept": np.ravel(getattr(model, "intercept_", 0.0))[0],
            }
    return result


def _fit_ours(
    model: Any, X: Floats, bounds: Bounds, groups: Integers | None, X_test: Floats | None = None
) -> dict[str, Any]:
    alone = {"n_jobs": 1, "progress": False}  # a job has one core, and no terminal
    model.set_params(
        **{key: value for key, value in alone.items() if model.get_params().get(key, 0) is None}
    )
    model.fit(
        X, with_limits(bounds), **{} if groups is None else {"groups": groups}
    )  # the bounds have been reviewed
    result = {"coef": model.coef_, "intercept": model.intercept_, "sigma": model.sigma_}
    with STOPWATCH.paused():
        if hasattr(model, "inclusion_probability_"):
            result["inclusion"] = model.inclusion_probability_
        if hasattr(model, "draws_"):
            result |= {
                "draws": np.concatenate(model.draws_["beta"]),
                "sigma_draws": model.draws_["sigma"].ravel(),
            }
            result["intercept_draws"] = model.draws_["intercept"].ravel()
            result["run_length"] = model.run_length_
        else:  # a sampler's comes from its draws
            result["predicted_interval"] = model.predict_interval(X_test, limits=(None, None))
        if hasattr(model, "group_sd_"):
            result |= {
                "group_sd_estimate": model.group_sd_,
                "group_sd_draws": model.draws_["group_sd"].ravel(),
            }
        if hasattr(model, "covariance_"):
            ends = model.summary()[["lower", "upper"]].to_numpy()[-1 - len(model.coef_) :]
            result |= {"lower": ends[:-1, 0], "upper": ends[:-1, 1], "sigma_interval": ends[-1]}
    return with_standard_deviation(
        result, model._parameters().df.squeeze(), getattr(model, "df", None) != "estimate"
    )
