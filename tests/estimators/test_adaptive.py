"""What AdaptiveTobit adds to the other samplers. tests/conformance proves that it samples its posterior."""

import warnings

import numpy as np
import pytest
from scipy import stats

from hstobit import AdaptiveTobit, HorseshoeTobit
from hstobit.censoring.bounds import censor
from hstobit.censoring.truncated import draw_truncated_student
from hstobit.samplers.chain import new_generator, prepare
from hstobit.samplers.model import Posterior
from hstobit.samplers.weighing.student_rows import TABLE, sum_student_rows, tabulate
from tests.conformance.engines import PRIORS

SHORT = {"n_draws": 500, "n_warmup": 400, "n_chains": 2, "random_state": 0}


def quietly(model, X, y):
    with warnings.catch_warnings(action="error"):
        return model.fit(X, y)


@pytest.mark.parametrize(
    "beta", [np.repeat([1.0, 0], [4, 96]), np.full(100, 0.2)], ids=["sparse", "dense"]
)
def test_it_has_less_error_than_the_horseshoe_at_either_end(beta):
    rng, errors = np.random.default_rng(0), []
    for _ in range(3):
        X = rng.standard_normal((200, 100))
        y = np.maximum(X @ beta + rng.standard_normal(200), 0)
        errors.append(
            [
                np.sum((kind(**SHORT).fit(X, y).coef_ - beta) ** 2)
                for kind in (AdaptiveTobit, HorseshoeTobit)
            ]
        )
    adaptive, horseshoe = np.mean(errors, axis=0)
    assert adaptive < 0.95 * horseshoe


@pytest.mark.parametrize(
    "settings", [{}, {"standardize": False}, {"fit_intercept": False}, {"df": None, "power": 0.7}]
)
def test_there_is_no_scale_to_set(settings, regression):
    X, y = regression[0], np.maximum(regression[1] - 0.5, 0)
    usual, scaled = (
        quietly(AdaptiveTobit(**SHORT, **settings), a * X, b * y) for a, b in ((1, 1), (1e-3, 1e4))
    )
    assert scaled.coef_ / 1e7 == pytest.approx(usual.coef_, abs=0.03)
    assert usual.coef_ == pytest.approx([2, -1, 0, 0, 0], abs=0.35)
    assert scaled.sigma_ / 1e4 == pytest.approx(usual.sigma_, rel=0.05)


def test_a_rare_indicator_whose_rows_are_all_censored_gets_a_sensible_interval(regression):
    X, y = regression[0].copy(), np.maximum(regression[1], 0)
    X[:, 4] = np.isin(np.arange(200), np.flatnonzero(y == 0)[:3])
    lower, upper = quietly(AdaptiveTobit(**SHORT), X, y).summary().loc["x4", ["lower", "upper"]]
    assert -np.ptp(y) < lower < 0 < upper < 1


@pytest.mark.parametrize("noise", [1e-4, 1.0])
def test_a_background_that_shrinks_and_grows_does_not_magnify_rounding(noise):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((60, 150))
    y = np.maximum(X[:, 0] - X[:, 1] + noise * rng.standard_normal(60), 0)
    assert quietly(AdaptiveTobit(thin=31, **SHORT), X, y).sigma_ == pytest.approx(noise, rel=0.4)


def test_only_a_categorys_levels_are_shifted_together():
    rng = np.random.default_rng(0)
    levels, markers = (
        np.eye(4)[rng.choice(4, 200, p=[0.5, 0.42, 0.05, 0.03])],
        rng.random((200, 3)) < 0.5,
    )
    X = np.column_stack(
        [
            markers,
            3 * levels[:, :3] - 1,
            rng.standard_normal(200),
            np.eye(5)[np.arange(200) % 5, :2],
        ]
    )
    posterior = Posterior(X, censor(X[:, 6], 0), PRIORS["mixture"], intercept_variance=1.0)
    found = prepare(posterior, "auto").categories
    assert found.entries.tolist() == [3, 4, 5] and found.is_common.tolist() == [True, True, False]
    np.testing.assert_allclose(
        X[:, 3:6] @ found.weights + found.offsets.sum(), 1 - levels[:, 3], atol=1e-12
    )


@pytest.mark.parametrize("df", [1.05, 2.0, 7.3, 60.0, 1e5])
def test_tabulated_t_probabilities(df):
    table, zero = np.zeros(1, TABLE)[0], np.zeros(1)
    tabulate(table, df)
    for t in np.append(np.linspace(-12, 12, 131), [-30, 30]):
        for width in (np.inf, 0.7, 1e-5):
            found = sum_student_rows(table, np.array([t - width]), np.array([t]), zero, zero, 1.0)
            top = min(t, width - t)
            assert found == pytest.approx(
                np.log(stats.t.cdf(top, df) - stats.t.cdf(top - width, df)), abs=1e-7
            )


@pytest.mark.parametrize("df", [1.2, 5.0, 200.0])
@pytest.mark.parametrize(
    ("a", "b"), [(-np.inf, 2), (0.3, np.inf), (0.5, np.inf), (-np.inf, -6), (1, 1.2), (2, 9)]
)
def test_truncated_t(a, b, df):
    rng = new_generator(0)
    draws = [draw_truncated_student(rng, float(a), float(b), df) for _ in range(2000)]
    low, high = stats.t.cdf([a, b], df)
    assert stats.kstest((stats.t.cdf(draws, df) - low) / (high - low), "uniform").pvalue > 1e-3
