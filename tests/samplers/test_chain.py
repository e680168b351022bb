"""One chain: its precision, its mixing, its warm-up on hard data, and its memory."""

import tracemalloc

import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.diagnostics import bulk_ess
from hstobit.samplers.chain import Chain, new_generator, sample
from hstobit.samplers.model import Posterior
from tests.samplers.problems import posterior_of, simulate


@pytest.mark.parametrize("noise", [1, 1e-5])
def test_single_precision_errs_by_little_whatever_the_signal(noise):
    data = simulate(n=200, p=300, s=10, noise_scale=noise)
    chain = Chain(new_generator(0), Posterior(data.X, data.bounds, sigma2_prior=(1, noise**2)))
    chain.warm_up(1500)
    sigma = chain.draw(20).sigma[-1]
    assert sigma < 2 * noise
    assert np.abs(chain.state.single_residual - chain.state.residual).max() < 1e-4 * sigma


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
    def compute_ess_of_effects(draws):
        return np.median(bulk_ess(draws.beta[None, :, : grid["s"]]))

    posterior = posterior_of(**grid)
    auto = sample(new_generator(0), posterior, 500, 2000, "auto")
    gibbs = sample(new_generator(0), posterior, 500, 2000, "gibbs")
    assert compute_ess_of_effects(auto) > compute_ess_of_effects(gibbs)
    assert bulk_ess(auto.sigma[None]) > bulk_ess(gibbs.sigma[None])


@pytest.mark.parametrize("sampler", ["auto", "gibbs"])
def test_a_small_power_with_many_rows_still_moves(sampler):
    chain = Chain(new_generator(0), posterior_of(0.2, n=4000, p=10, s=2, limit=1), sampler)
    chain.warm_up(300)
    chain.draw(300)
    assert chain.acceptance > 0.7


def test_a_small_power_does_not_run_away_in_warm_up():
    """At this power the tilted surrogate is improper for many of these data sets."""
    for replicate in range(20):
        data = simulate(replicate, n=200, p=100, s=10, noise="t3")
        draws = sample(new_generator(0), Posterior(data.X, data.bounds, power=0.25), 500, 20)
        assert draws.sigma.max() < 20


def test_sigma_falls_to_a_thousandth_of_where_it_starts():
    data = simulate(n=3000, p=20, s=3, noise_scale=0.001)
    posterior = Posterior(data.X, data.bounds, sigma2_prior=(1, 1e-6))
    draws = sample(new_generator(0), posterior, 500, 200)
    assert draws.sigma.mean() == pytest.approx(0.001, rel=0.06)


def test_data_a_thousand_sd_into_the_tail():
    X = np.ones((5, 1))
    y = np.array([0.0, 2000, 2000, 2000, 2000])
    draws = sample(new_generator(0), Posterior(X, censor(y, 0), power=0.99, sigma=1.0), 200, 400)
    assert draws.beta.mean() == pytest.approx(1600, abs=0.2)


def test_wide_data_need_no_square_array():
    posterior = posterior_of(n=600, p=6000, s=10)
    # A small run comes first, so that loading the code is not counted.
    sample(new_generator(0), posterior_of(n=20, p=30, s=2), 20, 10)
    tracemalloc.start()
    sample(new_generator(0), posterior, 20, 10)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2 * posterior.X.nbytes
