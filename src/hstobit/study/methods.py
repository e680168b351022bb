"""Fitting one method to one replicate."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.arrays import Booleans, Floats
from hstobit.censoring.bounds import check_bounds
from hstobit.errors import suggestion
from hstobit.samplers.chain import sample
from hstobit.samplers.model import Horseshoe, Posterior, SpikeSlab, vague_intercept_variance
from hstobit.samplers.state import Draws
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.maximum_likelihood import maximum_likelihood
from hstobit.solvers.penalised import Penalty
from hstobit.study.definitions import SAMPLER_MODELS, Method
from hstobit.study.plugins import load_plugin
from hstobit.study.simulate import Replicate

Z_95 = 1.959963984540054


class Fit(NamedTuple):
    """What a method reports. A user's function returns `coef` alone, or a dict with these keys."""

    coef: Floats  # (p,)
    intercept: float = 0.0
    sigma: float | None = None
    lower: Floats | None = None  # (p,): 95% intervals; absent means taken from the draws
    upper: Floats | None = None
    selected: Booleans | None = None  # (p,): absent means the interval excludes 0, or else coef ≠ 0
    draws: Floats | None = None  # (draws, p)
    sigma_draws: Floats | None = None  # (draws,)


def fit_method(method: Method, data: Replicate, rng: Generator) -> Fit:
    if method.model in SAMPLER_MODELS:
        return _posterior_mean(method, data, rng)
    if method.model in ("lasso", "scad"):
        return _cross_validated(method, data, rng)
    if method.model == "oracle":
        return _oracle(data, method.options["intercept"])
    # Copies, so that a function that standardises in place cannot alter what it is scored on.
    bounds = data.bounds._replace(lower=data.bounds.lower.copy(), upper=data.bounds.upper.copy())
    return _as_fit(load_plugin(method.model)(data.X.copy(), bounds, rng, **method.options), data.X.shape[1])


def draw_chain(method: Method, data: Replicate, rng: Generator) -> Draws:
    options = method.options
    is_horseshoe = method.model == "horseshoe"
    posterior = Posterior(
        data.X,
        check_bounds(data.bounds),
        Horseshoe() if is_horseshoe else SpikeSlab(options.get("inclusion_prior"), options["slab_prior"]),
        power=options["power"],
        sigma=options.get("sigma"),
        sigma2_prior=options["sigma2_prior"],
        intercept_variance=vague_intercept_variance(data.bounds) if options["intercept"] else None,
    )
    sampler = options.get("sampler", "auto")
    return sample(rng, posterior, options["n_warmup"], options["n_draws"], sampler, options.get("thin"))


def _posterior_mean(method: Method, data: Replicate, rng: Generator) -> Fit:
    draws, p = draw_chain(method, data, rng), data.X.shape[1]
    beta = draws.beta[:, :p]
    return Fit(
        coef=beta.mean(axis=0),
        intercept=float(draws.beta[:, p].mean()) if method.options["intercept"] else 0.0,
        sigma=float(draws.sigma.mean()),
        selected=(beta != 0).mean(axis=0) > 0.5 if method.model == "spike_slab" else None,
        draws=beta,
        sigma_draws=draws.sigma,
    )


def _cross_validated(method: Method, data: Replicate, rng: Generator) -> Fit:
    options = method.options
    penalty = Penalty("scad", options["a"], options["steps"]) if method.model == "scad" else Penalty()
    splits = stratified_folds(rng, data.bounds, options["folds"])
    coef, intercept, sigma = cross_validate(data.X, data.bounds, penalty, splits).solution
    return Fit(coef, intercept if options["intercept"] else 0.0, sigma)


def _oracle(data: Replicate, intercept: bool) -> Fit:
    assert data.beta is not None
    support = data.beta != 0
    best = maximum_likelihood(data.X[:, support], data.bounds, intercept)
    coef, margin = np.zeros((2, len(support)))
    coef[support], margin[support] = best.coef, Z_95 * np.sqrt(best.covariance.diagonal()[1:-1])
    return Fit(coef, best.intercept, best.sigma, coef - margin, coef + margin, support)


def _as_fit(result: Any, p: int) -> Fit:
    fields = dict(result) if isinstance(result, Mapping) else {"coef": result}
    fields = {key: value for key, value in fields.items() if value is not None}
    if "coef" not in fields:
        raise ValueError("The function must return the coefficients, or a dict with the key 'coef'.")
    if ("lower" in fields) != ("upper" in fields):
        raise ValueError("The function must return both 'lower' and 'upper', or neither.")
    for key, value in fields.items():
        if key not in Fit._fields:
            raise ValueError(f"The function returned the key {key!r}. {suggestion(key, Fit._fields)}")
        array = np.asarray(value, dtype=bool if key == "selected" else float)
        shapes = {"intercept": (), "sigma": (), "draws": (*array.shape[:1], p), "sigma_draws": (array.size,)}
        if array.shape != (shape := shapes.get(key, (p,))):
            raise ValueError(f"The function returned {key!r} with shape {array.shape}, not {shape}.")
        fields[key] = array if shape else float(array)
    return Fit(**fields)
