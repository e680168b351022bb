"""The solvers as methods."""

from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.student import Df
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.maximum_likelihood import maximum_likelihood
from hstobit.solvers.penalised import Penalty
from hstobit.study.fit.student_noise import with_standard_deviation

Z_95 = 1.959963984540054


def lasso(X: Floats, bounds: Bounds, rng: Generator, **options: Any) -> dict[str, Any]:
    return _cross_validated(X, bounds, rng, Penalty(), **options)


def scad(
    X: Floats, bounds: Bounds, rng: Generator, a: float, steps: int, **options: Any
) -> dict[str, Any]:
    return _cross_validated(X, bounds, rng, Penalty("scad", a, steps), **options)


def naive_lasso(X: Floats, bounds: Bounds, rng: Generator, **options: Any) -> dict[str, Any]:
    """With no row censored, the Tobit Lasso's path is that of the ordinary Lasso."""
    return lasso(X, Bounds(bounds.recorded(), bounds.recorded()), rng, intercept=True, **options)


def _cross_validated(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    penalty: Penalty,
    folds: int,
    intercept: bool,
    groups: Integers | None = None,
) -> dict[str, Any]:
    solution = cross_validate(
        X, bounds, penalty, stratified_folds(rng, bounds, folds, groups)
    ).solution
    return {
        "coef": solution.coef,
        "intercept" if intercept else "uncounted_intercept": solution.intercept,
        "sigma": solution.sigma,
    }


def mle(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    intercept: bool,
    df: Df = None,
    groups: Integers | None = None,
) -> dict[str, Any]:
    best = maximum_likelihood(X, bounds, intercept, df=df, groups=groups)
    margins = Z_95 * np.sqrt(best.covariance.diagonal())
    result = {
        "coef": best.coef,
        "intercept": best.intercept,
        "sigma": best.sigma,
        "lower": best.coef - margins[1:-1],
        "upper": best.coef + margins[1:-1],
        "sigma_interval": best.sigma * np.exp(np.array([-1, 1]) * margins[-1] / best.sigma),
    }
    return with_standard_deviation(result, best.df, df != "estimate")


def oracle(
    X: Floats, bounds: Bounds, rng: Generator, support: Booleans, **options: Any
) -> dict[str, Any]:
    result = mle(X[:, support], bounds, rng, **options)
    for key in ("coef", "lower", "upper"):
        result[key], on_support = np.zeros(len(support)), result[key]
        result[key][support] = on_support
    return result | {"selected": support}
