import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from hstobit.censoring.bounds import censor
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.maximum_likelihood import maximum_likelihood
from hstobit.solvers.penalised import PenalisedTobit, Penalty
from tests.conformance.checks import censored
from tests.conftest import REFERENCE


def reference(name):
    data, fits = (pd.read_csv(REFERENCE / f"lasso_{name}_{part}.csv") for part in ("data", "fits"))
    return data.iloc[:, 1:].to_numpy(), censor(data["y"], fits["left"][0]), fits


def kkt_violation(X, bounds, solution, penalties):
    """From central differences of a SciPy likelihood: it shares no code with the solver."""
    Z, (lower, upper), seen = (
        (X - X.mean(axis=0)) / X.std(axis=0, ddof=1),
        bounds,
        bounds.lower == bounds.upper,
    )

    def loss(theta):
        eta, gamma = theta[0] + Z @ theta[1:-1], theta[-1]
        a, b = gamma * lower - eta, gamma * upper - eta
        mass = np.where(
            a > 0, stats.norm.sf(a) - stats.norm.sf(b), stats.norm.cdf(b) - stats.norm.cdf(a)
        )
        return -np.mean(np.log(np.where(seen, gamma * stats.norm.pdf(a), mass)))

    coef, intercept, sigma = solution
    theta = (
        np.concatenate([[intercept + X.mean(axis=0) @ coef], coef * X.std(axis=0, ddof=1), [1]])
        / sigma
    )
    gradient = (
        np.array([loss(theta + step) - loss(theta - step) for step in 1e-6 * np.eye(len(theta))])
        / 2e-6
    )
    weights, signs = np.concatenate([[0], penalties * np.ones(len(coef)), [0]]), np.sign(theta)
    return np.where(
        signs == 0, np.abs(gradient) - weights, np.abs(gradient + weights * signs)
    ).max()


@pytest.mark.parametrize("name", ["tall", "wide"])
def test_lasso_equals_tobitnet(name):
    X, bounds, fits = reference(name)
    for row in fits.to_numpy():
        problem = PenalisedTobit(X, bounds, Penalty())
        coef, intercept, sigma = problem.fit(row[2])
        np.testing.assert_allclose(
            [problem.alpha_max, sigma, intercept, *coef], [row[1], *row[3:]], atol=1e-6
        )


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["left", "right", "interval", "per_row"]),
    st.integers(2, 50),
)
def test_lasso_meets_its_optimality_conditions(seed, kind, p):
    rng = np.random.default_rng(seed)
    X = (
        rng.standard_normal((40, p)) + rng.uniform(0, 3) * rng.standard_normal((40, 1))
    ) * rng.uniform(0.5, 2, p)
    bounds = censored(X[:, 0] - X[:, 1] + rng.standard_normal(40), kind)
    problem = PenalisedTobit(X, bounds, Penalty())
    alpha = problem.alpha_max * rng.uniform(0.05, 0.9)
    solution = problem.fit(alpha)
    assert kkt_violation(X, bounds, solution, alpha) < 1e-6
    assert kkt_violation(X, bounds, solution._replace(coef=1.01 * solution.coef), alpha) > 1e-6


def test_each_scad_step_solves_the_lasso_weighted_by_the_last():
    X, bounds, _ = reference("wide")
    alpha, a = 0.2, 3.0
    steps = [PenalisedTobit(X, bounds, Penalty("scad", a, steps)).fit(alpha) for steps in (1, 2, 3)]
    weights = np.full(X.shape[1], alpha)
    for solution in steps:
        assert kkt_violation(X, bounds, solution, weights) < 1e-6
        size = np.abs(solution.coef) * X.std(axis=0, ddof=1) / solution.sigma
        weights = np.where(size <= alpha, alpha, np.maximum(a * alpha - size, 0) / (a - 1))
    assert np.abs(steps[2].coef).sum() > 1.1 * np.abs(steps[0].coef).sum()


@pytest.mark.parametrize(("name", "last"), [("tall", 0.01), ("wide", 0.05)])
def test_the_path_is_tobitnets(name, last):
    X, bounds, fits = reference(name)
    path = PenalisedTobit(X, bounds, Penalty()).path()
    np.testing.assert_allclose(
        path.alphas, fits["alpha_max"][0] * np.geomspace(1, last, 100), rtol=1e-6
    )
    assert not path.coefs[0].any()
    assert path.coefs[1].any()


def test_the_path_stops_once_flat():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((2000, 3))
    assert (
        20
        < len(
            PenalisedTobit(X, censor(0.3 * X[:, 0] + rng.standard_normal(2000), 0), Penalty())
            .path()
            .alphas
        )
        < 80
    )


def test_cross_validation_scores_the_clipped_prediction_on_stratified_folds():
    X, bounds, _ = reference("tall")
    splits = stratified_folds(np.random.default_rng(0), bounds, 3)
    assert np.ptp([bounds.observed[test].sum() for _, test in splits]) <= 1
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(len(X)))
    result = cross_validate(X, bounds, Penalty(), splits)
    best, (train, test) = result.losses.mean(axis=1).argmin(), splits[1]
    coef, intercept, _ = PenalisedTobit(X[train], bounds.take(train), Penalty()).fit(result.alpha)
    by_hand = np.mean((bounds.recorded()[test] - np.maximum(X[test] @ coef + intercept, 1.5)) ** 2)
    assert result.losses[best, 1] == pytest.approx(by_hand, rel=1e-3)
    assert kkt_violation(X, bounds, result.solution, result.path.alphas[best]) < 1e-6


def test_fewer_uncensored_rows_than_folds():
    with pytest.raises(ValueError, match="Only 2 rows are uncensored, fewer than the 3 folds"):
        stratified_folds(np.random.default_rng(0), censor([0, 0, 0, 1, 2], 0), 3)


@pytest.mark.parametrize("kind", ["left", "right", "interval", "per_row"])
def test_maximum_likelihood_is_stationary(regression, kind):
    X, latent = regression
    bounds = censored(latent, kind)
    assert kkt_violation(X, bounds, maximum_likelihood(X, bounds)[:3], 0.0) < 1e-6


@pytest.mark.parametrize("intercept", [True, False])
def test_maximum_likelihood_without_censoring_is_least_squares(regression, intercept):
    X, y = regression
    design = np.column_stack([np.full(len(X), float(intercept)), X])
    expected = np.linalg.lstsq(design, y)[0]
    best = maximum_likelihood(X, censor(y), intercept)
    np.testing.assert_allclose([best.intercept, *best.coef], expected, atol=1e-8)
    assert best.sigma == pytest.approx(np.sqrt(np.mean((y - design @ expected) ** 2)))
    np.testing.assert_allclose(
        best.covariance[:-1, :-1], best.sigma**2 * np.linalg.pinv(design.T @ design), atol=1e-8
    )
