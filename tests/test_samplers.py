"""Behaviour of the samplers other than exactness, which tests/conformance proves."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy.special import log_ndtr

from hstobit.censoring.bounds import censor
from hstobit.diagnostics import bulk_ess
from hstobit.samplers.chain import Chain, new_generator, sample
from hstobit.samplers.horseshoe import to_squared_cauchy
from hstobit.samplers.model import Posterior, lay_out
from hstobit.samplers.row_terms import row_terms, sum_row_terms
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.scenarios import expand_grid


def posterior_of(power=0.99, **grid):
    data = make_replicate(0, expand_grid(grid, "grid", 10**9)[0], 0)
    return Posterior(data.X, data.bounds, power=power)


@pytest.mark.parametrize("less_surrogate", [False, True])
@pytest.mark.parametrize("power", [1.0, 0.99, 0.5, 0.001])
def test_tabulated_terms_are_exact_to_1e_12(power, less_surrogate):
    terms, zero = row_terms(power, less_surrogate), np.zeros(1)
    for t in np.concatenate([np.linspace(-12, 15, 601), [-300, 120, 1000]]):
        exact = power * log_ndtr(t) - less_surrogate * log_ndtr(math.sqrt(power) * t)
        found = sum_row_terms(terms, np.array([-np.inf]), np.array([t]), zero, zero, 1.0)
        assert found == pytest.approx(exact, abs=1e-12 * max(1, t * t / 100))


def test_cauchy_quantiles_are_exact():
    u = np.linspace(0.001, 0.999, 500)
    expected = 3 * np.tan(np.pi * u / 2) ** 2
    to_squared_cauchy(u, 3.0)
    np.testing.assert_allclose(u, expected, rtol=1e-11)


def test_compressing_the_observed_rows_keeps_the_sum_of_squares():
    posterior, beta = posterior_of(n=3000, p=6, s=2), np.arange(6.0)
    model = lay_out(posterior, compact=True)
    assert model.columns.shape[1] < 2000
    direct = posterior.bounds.recorded() - posterior.X @ beta
    assert np.sum((model.response - beta @ model.columns) ** 2) == pytest.approx(direct @ direct)


@pytest.mark.parametrize(
    "grid",
    [
        {"n": 80, "p": 100, "s": 10},
        {"n": 80, "p": 100, "s": 50, "rho": 0.5},
        {"n": 200, "p": 100, "s": 10, "rho": 0.95},
        {"n": 1000, "p": 100, "s": 10},
    ],
    ids=str,
)
def test_a_draw_is_worth_a_gibbs_step(grid):
    posterior = posterior_of(**grid)
    runs = [sample(new_generator(0), posterior, 500, 2000, sampler) for sampler in ("auto", "gibbs")]
    ours, theirs = ([np.median(bulk_ess(run.beta[None, :, : grid["s"]])), bulk_ess(run.sigma[None])] for run in runs)
    assert np.greater(ours, theirs).all()


@pytest.mark.parametrize("sampler", ["auto", "gibbs"])
def test_a_small_power_with_many_rows_still_moves(sampler):
    chain = Chain(new_generator(0), posterior_of(0.2, n=4000, p=10, s=2, limit=1), sampler)
    chain.warm_up(300)
    chain.draw(300)
    assert chain.acceptance > 0.7


def test_a_small_power_does_not_run_away_in_warm_up():
    """At this power the tilted surrogate is improper for many of these data sets."""
    scenario = expand_grid({"n": 200, "p": 100, "s": 10, "noise": "t3"}, "grid", 10**9)[0]
    for replicate in range(20):
        data = make_replicate(0, scenario, replicate)
        assert sample(new_generator(0), Posterior(data.X, data.bounds, power=0.25), 500, 20).sigma.max() < 20


def test_sigma_falls_to_a_thousandth_of_where_it_starts():
    data = make_replicate(0, expand_grid({"n": 3000, "p": 20, "s": 3, "noise_scale": 0.001}, "grid", 10**9)[0], 0)
    draws = sample(new_generator(0), Posterior(data.X, data.bounds, sigma2_prior=(1, 1e-6)), 500, 200)
    assert draws.sigma.mean() == pytest.approx(0.001, rel=0.06)


def test_data_a_thousand_sd_into_the_tail():
    X, y = np.ones((5, 1)), np.array([0.0, 2000, 2000, 2000, 2000])
    draws = sample(new_generator(0), Posterior(X, censor(y, 0), power=0.99, sigma=1.0), 200, 400)
    assert draws.beta.mean() == pytest.approx(1600, abs=0.2)


def test_wide_data_need_no_square_array():
    posterior = posterior_of(n=600, p=6000, s=10)
    sample(new_generator(0), posterior_of(n=20, p=30, s=2), 20, 10)  # loading the code is not counted
    tracemalloc.start()
    sample(new_generator(0), posterior, 20, 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * posterior.X.nbytes
