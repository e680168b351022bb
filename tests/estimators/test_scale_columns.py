"""`Tobit` with log σ linear in some columns: its estimates, and its refusals."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize

from hstobit import Tobit
from hstobit.solvers.varying_scale import VaryingScaleLikelihood
from tests.conftest import REFERENCE

SURVREG = pd.read_csv(REFERENCE / "strata_fits.csv").fillna(0).groupby(["case", "df"])


def read_reference_rows():
    """Return X and the (n, 2) bounds of rows with every kind of censoring, in three levels."""
    X = pd.read_csv(REFERENCE / "student_data.csv")
    y = np.c_[X.pop("lower").fillna(-np.inf), X.pop("upper").fillna(np.inf)]
    level = np.arange(len(X)) % 3
    X = X.assign(b=1.0 * (level == 1), c=1.0 * (level == 2))
    return X, y * np.array([1, 2, 0.5])[level, None]


def compare_with_survreg(case, df):
    """Assert that a fit has the estimates, sds and log-likelihood of the reference."""
    X, y = read_reference_rows()
    row = np.arange(len(X))
    weights = {"counts": 1 + row % 4, "survey": 0.5 + row % 7 / 4}.get(case, 1)
    if case in ("groups", "survey"):  # see the reference's README
        weights = weights * ((y[:, 0] == y[:, 1]) | np.isinf(y).any(axis=1))
    groups = row // 5 if case == "groups" else None
    model = Tobit(df=df or None, scale_columns=["b", "c"]).fit(X, y, weights, groups)

    theirs = SURVREG.get_group((case, df)).set_index("term")
    columns = ["estimate", "sd"]
    pd.testing.assert_frame_equal(model.summary()[columns], theirs[columns], rtol=1e-6)
    assert model.log_likelihood_ == pytest.approx(theirs["log_likelihood"].iloc[0])


@pytest.mark.filterwarnings("ignore:.*too far from the fit")
@pytest.mark.parametrize(("case", "df"), SURVREG.groups)
def test_a_sigma_for_each_level_equals_survreg_with_strata(case, df):
    compare_with_survreg(case, df)


@pytest.mark.filterwarnings("ignore:.*too far from the fit")
def test_the_comparison_catches_a_wrong_cross_derivative(monkeypatch):
    right = VaryingScaleLikelihood.gradient_and_information

    def planted(self, theta, table):
        gradient, information = right(self, theta, table)
        information[:2, 2:-1] *= 0.99
        information[2:-1, :2] *= 0.99
        return gradient, information

    monkeypatch.setattr(VaryingScaleLikelihood, "gradient_and_information", planted)
    with pytest.raises(AssertionError, match="sd"):
        compare_with_survreg("plain", 0)


def differentiate_twice(function, point, step=1e-3):
    """Return the Hessian of a function, by central differences."""
    steps = step * np.eye(len(point))
    hessian = np.empty((len(point), len(point)))
    for i, j in zip(*np.triu_indices(len(point)), strict=True):
        along = function(point + steps[i] + steps[j]) + function(point - steps[i] - steps[j])
        across = function(point + steps[i] - steps[j]) + function(point - steps[i] + steps[j])
        hessian[i, j] = hessian[j, i] = (along - across) / (4 * step**2)
    return hessian


@pytest.mark.filterwarnings("ignore:.*too far from the fit")
@pytest.mark.parametrize(("df", "fit_intercept"), [(None, True), (5, False), ("estimate", True)])
def test_a_continuous_scale_column_equals_an_independent_optimiser(df, fit_intercept):
    X, y = read_reference_rows()
    lower, upper = y.T
    design = np.c_[np.ones(len(X)), X["x1"], X["b"]][:, 0 if fit_intercept else 1 :]
    scale_design = design[:, -2:] - design[:, -2:].mean(axis=0)
    p = design.shape[1]
    observed = lower == upper

    def loss(point):
        mean = design @ point[:p]
        sigma = np.exp(point[p] + scale_design @ point[p + 1 : p + 3])
        noise = stats.norm if df is None else stats.t
        shape = {None: (), 5: (5,), "estimate": (np.exp(point[-1]),)}[df]
        a = (lower - mean) / sigma
        b = (upper - mean) / sigma
        densities = noise.pdf(a[observed], *shape) / sigma[observed]
        probabilities = noise.cdf(b[~observed], *shape) - noise.cdf(a[~observed], *shape)
        return -np.log(densities).sum() - np.log(probabilities).sum()

    start = np.zeros(p + 3)
    if df == "estimate":
        start = np.append(start, 1.5)
    with np.errstate(divide="ignore", invalid="ignore"):
        best = minimize(loss, start, method="BFGS")
    estimate = best.x[: p + 3].copy()
    sd = np.sqrt(np.linalg.inv(differentiate_twice(loss, best.x)).diagonal())[: p + 3]
    estimate[p] = np.exp(estimate[p])
    sd[p] *= estimate[p]

    model = Tobit(df=df, fit_intercept=fit_intercept, scale_columns=[0, 1]).fit(X[["x1", "b"]], y)
    np.testing.assert_allclose(model.summary()[["estimate", "sd"]], np.c_[estimate, sd], atol=1e-4)
    assert model.log_likelihood_ == pytest.approx(-best.fun)


def simulate_arms(ratio, n=300, seed=0):
    """Return X and a latent response with no effect of `arm`, which multiplies σ by `ratio`."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame({"arm": np.arange(n) % 2, "x": rng.standard_normal(n)})
    return X, 1 + X["x"].to_numpy() + ratio ** X["arm"].to_numpy() * rng.standard_normal(n)


@pytest.mark.parametrize("ratio", [1e-4, 1e-2, 100.0])
def test_very_unequal_spreads_are_found_with_no_warning(ratio):
    X, latent = simulate_arms(ratio)
    with warnings.catch_warnings(action="error"):
        model = Tobit(left=0, scale_columns="arm").fit(X, np.maximum(latent, 0))
    assert model.scale_coef_[0] == pytest.approx(np.log(ratio), abs=0.3)


def test_a_value_is_wild_by_its_own_rows_sigma():
    X, latent = simulate_arms(50.0, n=2000)
    latent[0] += 15  # this is nothing beside the other arm's noise
    with pytest.warns(UserWarning, match=rf"1 value\(s\).*such as {latent[0]:.6g}"):
        Tobit(left=None, scale_columns=["arm"]).fit(X, latent)


def test_the_origin_and_units_of_a_scale_column_do_not_matter():
    X, latent = simulate_arms(3.0)
    y = np.maximum(latent, 0)
    years = X.assign(arm=2020 + X["arm"] / 2)
    by_arm = Tobit(left=0, scale_columns=["arm"]).fit(X, y)
    by_year = Tobit(left=0, scale_columns=["arm"]).fit(years, y)
    assert by_year.scale_coef_ == pytest.approx(2 * by_arm.scale_coef_)
    np.testing.assert_allclose(by_year.predict_interval(years), by_arm.predict_interval(X), 1e-5)


@pytest.mark.parametrize("df", [None, 4])
@pytest.mark.parametrize(
    "bounds_of_level",
    [
        pytest.param([[2.0, 2.0]] * 20, id="equal values"),
        pytest.param([[2.0, 2.0]], id="one row"),
        pytest.param([[-9.0, 9.0]] * 20, id="one interval"),
        pytest.param([[-np.inf, -1.0], [3.0, np.inf]] * 10, id="censored on both sides"),
        pytest.param([[-np.inf, 0.0]] * 20, id="censored on one side"),
    ],
)
def test_a_level_with_no_sigma_is_refused_by_name(bounds_of_level, df):
    X, latent = simulate_arms(2.0, n=100)
    X = X.assign(site=1.0 * (np.arange(100) < len(bounds_of_level)))[["arm", "site"]]
    y = np.c_[latent, latent]
    y[: len(bounds_of_level)] = bounds_of_level
    with (
        warnings.catch_warnings(action="error", category=RuntimeWarning),
        pytest.raises(ValueError, match=r"No maximum-likelihood estimate exists.*see 'site'\."),
    ):
        Tobit(df=df, scale_columns=["arm", "site"]).fit(X, y)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["arn"], "scale_columns holds 'arn'.*Did you mean 'arm'"),
        ([3], "scale_columns holds 3"),
        (["arm", "other"], "'arm', 'other' are constant, or combine to a constant"),
    ],
)
def test_bad_scale_columns_are_refused(columns, message):
    X, latent = simulate_arms(2.0)
    model = Tobit(left=None, fit_intercept=False, scale_columns=columns)
    with pytest.raises(ValueError, match=message):
        model.fit(X.assign(other=1 - X["arm"]), latent)
