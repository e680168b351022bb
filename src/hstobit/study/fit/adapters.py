"""Put each kind of method behind one call, `fitter(data, rng)`.

A *method* is a way of fitting that a study compares with others: a built-in model, a user's Python
or R function, or a scikit-learn regressor. `data` is a *replicate*, one data set in training and
test rows. A *toy* fit is a short, untimed one that loads a model's compiled code.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds, censor
from hstobit.models import BuiltIn
from hstobit.study.contracts import Replicate
from hstobit.study.data.streams import Stream
from hstobit.study.spec.definitions import Method
from hstobit.study.spec.plugins import has_parameter, is_r, is_regressor, load

# A fitter fits one method to a replicate's training rows, and returns the result unchecked.
Fitter = Callable[[Replicate, Generator], Any]

TOY_ROWS = 60
# These keep the toy fit short, and within its two columns.
TOY_OPTIONS = {"n_warmup": 20, "n_draws": 10, "folds": 2, "scale_columns": ()}


def load_fitter(method: Method) -> Fitter:
    """Load a method's code, and return its fitter.

    The loading is done here so that no fit's time includes it. The modules for R and for
    regressors are loaded only when needed, since the second brings scikit-learn with it.
    """
    if is_r(method.model):
        return load("hstobit.study.fit.r_process:RFunction")(method)
    function = load(method.reference)
    if is_regressor(function):
        return load("hstobit.study.fit.regressors:adapt")(function, method.options)
    if method.built_in is None:
        return _adapt_users_function(function, method)
    return _adapt_built_in(function, method.built_in, method.options)


def _adapt_users_function(function: Callable[..., Any], method: Method) -> Fitter:
    """Return a fitter that calls a user's function on copies of the training rows.

    The function gets the rows' groups if it has an argument `groups` that no option fills.
    """
    options = gather_function_options(method, function)
    takes_groups = has_parameter(function, "groups") and "groups" not in options

    def fit(data: Replicate, rng: Generator) -> Any:
        X, bounds = copy_training_rows(data)
        if takes_groups and data.groups is not None:
            return function(X, bounds, rng, **options, groups=data.groups.copy())
        return function(X, bounds, rng, **options)

    return fit


def _adapt_built_in(
    function: Callable[..., Any], model: BuiltIn, method_options: dict[str, Any]
) -> Fitter:
    """Return a fitter that calls a built-in model, after a toy fit that loads its compiled code.

    A model that can allow for groups gets them, unless its option `groups` is false. The oracle
    is also told which of the true coefficients are not 0.
    """
    options = dict(method_options)
    takes_groups = options.pop("groups", "groups" in model.options)

    def fit(data: Replicate, rng: Generator, options: dict[str, Any] = options) -> Any:
        """Fit the model to `data`. Only the toy fit passes other options."""
        from_data: dict[str, Any] = {}
        if model.needs_truth:
            if data.beta is None:
                raise ValueError(
                    "The oracle needs the true coefficients; have the generator return 'beta'."
                )
            from_data["support"] = data.beta != 0
        if takes_groups and data.groups is not None:
            from_data["groups"] = data.groups.copy()
        return function(data.X, data.bounds, rng, **options, **from_data)

    toy_options = {key: TOY_OPTIONS.get(key, value) for key, value in options.items()}
    with warnings.catch_warnings(action="ignore"):  # a chain so short is bound to warn
        fit(make_toy_data(), Stream("toy").plain(), toy_options)
    return fit


def gather_function_options(method: Method, function: Callable[..., Any]) -> dict[str, Any]:
    """Return the keyword arguments that a user's function gets from its entry in the config.

    `timeout_seconds`, `keep_draws` and `depends_on` are addressed to the study, so the function
    gets them only if it has an argument of that name.
    """
    options = dict(method.options)
    study_settings = {
        "timeout_seconds": method.timeout_seconds,
        "keep_draws": method.keep_draws,
        "depends_on": method.depends_on,
    }
    for name, value in study_settings.items():
        if value and has_parameter(function, name):
            options[name] = value
    return options


def copy_training_rows(data: Replicate) -> tuple[Any, Bounds]:
    """Return copies of the training rows' X and bounds.

    A function that standardises them in place then cannot alter what it is scored on.
    """
    return data.X.copy(), Bounds(data.bounds.lower.copy(), data.bounds.upper.copy())


def make_toy_data() -> Replicate:
    """Return a small fixed data set. A fit to it compiles a model's code, or loads it."""
    rng = Stream("toy")
    beta = np.ones(2)
    X = rng.standard_normal((TOY_ROWS, len(beta)))
    bounds = censor(X @ beta + rng.standard_normal(TOY_ROWS), left=0.0)
    return Replicate(
        X=X,
        bounds=bounds,
        X_test=X,
        bounds_test=bounds,
        limits=bounds.limits(),
        limits_test=bounds.limits(),
        beta=beta,
    )
