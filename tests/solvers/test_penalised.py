"""The Lasso and SCAD, against R's tobitnet and their own optimality conditions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hstobit.censoring.bounds import censor
from hstobit.solvers.penalised import PenalisedTobit, Penalty
from tests.conformance.cases import censor_by_kind
from tests.solvers.oracle import kkt_violation, load_tobitnet_reference


@pytest.mark.parametrize("name", ["tall", "wide"])
def test_lasso_equals_tobitnet(name):
    X, bounds, fits = load_tobitnet_reference(name)
    for _, alpha_max, alpha, *estimates in fits.to_numpy():
        problem = PenalisedTobit(X, bounds, Penalty())
        coef, intercept, sigma = problem.fit(alpha)
        np.testing.assert_allclose(
            [problem.alpha_max, sigma, intercept, *coef], [alpha_max, *estimates], atol=1e-6
        )


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["left", "right", "interval", "per_row"]),
    st.integers(2, 50),
)
def test_lasso_meets_its_optimality_conditions(seed, kind, p):
    rng = np.random.default_rng(seed)
    independent = rng.standard_normal((40, p))
    common_factor = rng.uniform(0, 3) * rng.standard_normal((40, 1))
    X = (independent + common_factor) * rng.uniform(0.5, 2, p)
    bounds = censor_by_kind(X[:, 0] - X[:, 1] + rng.standard_normal(40), kind)
    problem = PenalisedTobit(X, bounds, Penalty())
    alpha = problem.alpha_max * rng.uniform(0.05, 0.9)
    solution = problem.fit(alpha)
    assert kkt_violation(X, bounds, solution, alpha) < 1e-6
    assert kkt_violation(X, bounds, solution._replace(coef=1.01 * solution.coef), alpha) > 1e-6


def test_each_scad_step_solves_the_lasso_weighted_by_the_last():
    X, bounds, _ = load_tobitnet_reference("wide")
    alpha, a = 0.2, 3.0
    solutions = [
        PenalisedTobit(X, bounds, Penalty("scad", a, steps)).fit(alpha) for steps in (1, 2, 3)
    ]
    weights = np.full(X.shape[1], alpha)
    for solution in solutions:
        assert kkt_violation(X, bounds, solution, weights) < 1e-6
        size = np.abs(solution.coef) * X.std(axis=0, ddof=1) / solution.sigma
        weights = np.where(size <= alpha, alpha, np.maximum(a * alpha - size, 0) / (a - 1))
    assert np.abs(solutions[2].coef).sum() > 1.1 * np.abs(solutions[0].coef).sum()


@pytest.mark.parametrize(("name", "last"), [("tall", 0.01), ("wide", 0.05)])
def test_the_path_is_tobitnets(name, last):
    X, bounds, fits = load_tobitnet_reference(name)
    path = PenalisedTobit(X, bounds, Penalty()).path()
    np.testing.assert_allclose(
        path.alphas, fits["alpha_max"][0] * np.geomspace(1, last, 100), rtol=1e-6
    )
    assert not path.coefs[0].any()
    assert path.coefs[1].any()


def test_the_path_stops_once_flat():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((2000, 3))
    bounds = censor(0.3 * X[:, 0] + rng.standard_normal(2000), 0)
    path = PenalisedTobit(X, bounds, Penalty()).path()
    assert 20 < len(path.alphas) < 80
