"""The Lasso, SCAD and maximum likelihood, as methods that a simulation study can compare.

Each is a `fit(X, bounds, rng, **options)` that returns its estimates as a dict. `bounds` holds the
interval in which each row's latent response lies. A row's *recorded* value is its response if that
was observed, and otherwise its censoring limit or the middle of its interval.
"""

from collections.abc import Sequence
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

Z_95 = 1.959963984540054  # the standard normal's 97.5% quantile


def lasso(X: Floats, bounds: Bounds, rng: Generator, **options: Any) -> dict[str, Any]:
    """Fit the Tobit Lasso, with its penalty chosen by cross-validation."""
    return _fit_cross_validated(X, bounds, rng, Penalty(), **options)


def scad(
    X: Floats, bounds: Bounds, rng: Generator, a: float, steps: int, **options: Any
) -> dict[str, Any]:
    """Fit the Tobit model with a SCAD penalty whose size is chosen by cross-validation.

    `a` is the penalty's shape, and `steps` counts the weighted Lasso problems of its local linear
    approximation, of which the first is the Lasso itself.
    """
    return _fit_cross_validated(X, bounds, rng, Penalty("scad", a, steps), **options)


def naive_lasso(X: Floats, bounds: Bounds, rng: Generator, **options: Any) -> dict[str, Any]:
    """Fit the ordinary Lasso, taking each row's recorded value as if it were exact.

    With no row censored, the Tobit Lasso's path is that of the ordinary Lasso.
    """
    uncensored = Bounds(bounds.recorded(), bounds.recorded())
    return lasso(X, uncensored, rng, intercept=True, **options)


def _fit_cross_validated(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    penalty: Penalty,
    folds: int,
    intercept: bool,
    groups: Integers | None = None,
) -> dict[str, Any]:
    """Return the penalised fit that does best over that many folds, which keep groups whole.

    The solver always fits an intercept. Unless `intercept` is true, it is returned under the key
    `uncounted_intercept`, which predictions leave out.
    """
    row_folds = stratified_folds(rng, bounds, folds, groups)
    solution = cross_validate(X, bounds, penalty, row_folds).solution
    intercept_key = "intercept" if intercept else "uncounted_intercept"
    return {"coef": solution.coef, intercept_key: solution.intercept, "sigma": solution.sigma}


def mle(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    intercept: bool,
    df: Df = None,
    groups: Integers | None = None,
    scale_columns: Sequence[int] = (),
) -> dict[str, Any]:
    """Fit the Tobit model by maximum likelihood, with 95% Wald intervals.

    σ's interval is formed on the log scale, so that it is positive. `df` is None for normal noise,
    and for Student t noise its degrees of freedom or "estimate". `scale_columns` are the positions
    of columns in which log σ is linear.
    """
    p = X.shape[1]
    if max(scale_columns, default=-1) >= p:
        raise ValueError(
            f"scale_columns holds {max(scale_columns)}, but the {p} columns are numbered from 0."
        )
    estimate = maximum_likelihood(
        X, bounds, intercept, df=df, groups=groups, scale_columns=scale_columns
    )
    # The covariance begins with the intercept, then the coefficients, and then σ.
    margins = Z_95 * np.sqrt(estimate.covariance.diagonal())
    coef_margins = margins[1 : p + 1]
    log_sigma_margins = np.array([-1, 1]) * margins[p + 1] / estimate.sigma
    result = {
        "coef": estimate.coef,
        "intercept": estimate.intercept,
        "sigma": estimate.sigma,
        "lower": estimate.coef - coef_margins,
        "upper": estimate.coef + coef_margins,
        "sigma_interval": estimate.sigma * np.exp(log_sigma_margins),
    }
    result |= describe_scale_columns(scale_columns, estimate.scale_coef, estimate.scale_centre)
    return with_standard_deviation(result, estimate.df, is_fixed=df != "estimate")


def describe_scale_columns(
    columns: Sequence[int] | Integers, coef: Floats, centre: Floats
) -> dict[str, Any]:
    """Return the extras from which scoring finds each test row's σ, or {} if the rows share one."""
    if not len(columns):
        return {}
    return {"log_sigma_columns": columns, "log_sigma_slopes": coef, "log_sigma_centre": centre}


def oracle(
    X: Floats, bounds: Bounds, rng: Generator, support: Booleans, **options: Any
) -> dict[str, Any]:
    """Fit maximum likelihood to the columns in `support`, whose true coefficients are not 0.

    Every other coefficient is 0, and so are both ends of its interval.
    """
    result = mle(X[:, support], bounds, rng, **options)
    for key in ("coef", "lower", "upper"):
        for_all_columns = np.zeros(len(support))
        for_all_columns[support] = result[key]
        result[key] = for_all_columns
    return result | {"selected": support}
