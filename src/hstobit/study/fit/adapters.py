"""Each kind of method behind one call. `adapter(method)` loads its code, so that no fit's time includes that."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds, censor
from hstobit.study.contracts import Replicate
from hstobit.study.data.streams import Stream
from hstobit.study.spec.definitions import Method
from hstobit.study.spec.plugins import is_r, is_regressor, load, names_argument

Fitter = Callable[[Replicate, Generator], Any]


def adapter(method: Method) -> Fitter:
    # The other two are loaded only when needed, since one brings scikit-learn with it.
    if is_r(method.model):
        return load("hstobit.study.fit.r_process:RFunction")(method)
    if is_regressor(function := load(method.reference)):
        return load("hstobit.study.fit.regressors:adapt")(function, method.options)
    if method.built_in is None:
        options = own_options(method, function)
        takes_groups = names_argument(function, "groups") and "groups" not in options
        return lambda data, rng: function(
            *copies(data), rng, **options, **_groups(data, takes_groups)
        )
    needs_truth, own = method.built_in.needs_truth, dict(method.options)
    takes_groups = own.pop("groups", "groups" in method.built_in.options)

    def fit(data: Replicate, rng: Generator, options: dict[str, Any] = own) -> Any:
        if needs_truth and data.beta is None:
            raise ValueError(
                "The oracle needs the true coefficients; have the generator return 'beta'."
            )
        truth = {"support": data.beta != 0} if needs_truth else {}
        return function(data.X, data.bounds, rng, **options, **truth, **_groups(data, takes_groups))

    short = {"n_warmup": 20, "n_draws": 10, "folds": 2}
    with warnings.catch_warnings(action="ignore"):  # of a chain so short
        fit(
            toy_data(),
            Stream("toy").plain(),
            {key: short.get(key, value) for key, value in own.items()},
        )
    return fit


def _groups(data: Replicate, are_taken: bool) -> dict[str, Any]:
    return {"groups": data.groups.copy()} if are_taken and data.groups is not None else {}


def own_options(method: Method, function: Callable[..., Any]) -> dict[str, Any]:
    """A function that has an argument named timeout_seconds or keep_draws gets that too."""
    ours = {"timeout_seconds": method.timeout_seconds, "keep_draws": method.keep_draws}
    return method.options | {
        key: value for key, value in ours.items() if value and names_argument(function, key)
    }


def copies(data: Replicate) -> tuple[Any, Bounds]:
    """So that a function that standardises in place cannot alter what it is scored on."""
    return data.X.copy(), Bounds(data.bounds.lower.copy(), data.bounds.upper.copy())


def toy_data() -> Replicate:
    """A fit to these compiles or loads the kernels."""
    rng, beta = Stream("toy"), np.ones(2)
    X = rng.standard_normal((60, 2))
    bounds = censor(X @ beta + rng.standard_normal(60), left=0.0)
    return Replicate(X, bounds, X, bounds, bounds.limits(), bounds.limits(), beta)
