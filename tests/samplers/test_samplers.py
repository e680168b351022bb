"""Behaviour of the samplers other than exactness, which tests/conformance proves."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr

from hstobit.censoring.bounds import censor
from hstobit.core.elementary import logarithm, sine, squared_cauchy
from hstobit.core.streams import WIDTH, fill_normal, fill_uniform, new_streams
from hstobit.diagnostics import bulk_ess
from hstobit.models import LONGEST
from hstobit.samplers.chain import Chain, new_generator, sample
from hstobit.samplers.length import assess, run_until_mixed
from hstobit.samplers.memory.layout import lay_out
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.model import Posterior
from hstobit.samplers.weighing.row_terms import row_terms, sum_row_terms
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


@pytest.mark.parametrize(
    ("ours", "exact", "points"),
    [
        (squared_cauchy, lambda u: np.tan(np.pi * u / 2) ** 2, np.linspace(0.01, 0.99, 500)),
        (logarithm, np.log, np.append(np.geomspace(1e-300, 1e300, 500), np.linspace(0.5, 2, 500))),
        (sine, np.sin, np.linspace(-np.pi / 2, np.pi / 2, 500)),
    ],
)
def test_series_are_exact(ours, exact, points):
    np.testing.assert_allclose([ours(x) for x in points], exact(points), rtol=1e-13)


def test_each_stream_is_numpys_generator():
    streams, values, theirs = (
        new_streams(new_generator(0)),
        np.empty(100 * WIDTH),
        np.random.SFC64(),
    )
    theirs.state = theirs.state | {"state": {"state": streams[5::WIDTH].copy()}}
    fill_uniform(streams, values, len(values))
    np.testing.assert_allclose(
        values[5::WIDTH], np.random.Generator(theirs).random(100), rtol=0, atol=2**-52
    )


def test_batches_of_normals_are_normal_and_independent():
    fill_normal(new_streams(new_generator(0)), values := np.empty(2**20), len(values))
    assert stats.kstest(values, "norm").pvalue > 0.001
    for first, second in (
        values.reshape(2, -1),
        values.reshape(-1, 2).T,
    ):  # a pair from one angle, and neighbours
        assert np.abs(np.corrcoef([first, second, first**2, second**2]) - np.eye(4)).max() < 0.015


@pytest.mark.parametrize("noise", [1, 1e-5])
def test_single_precision_errs_by_little_whatever_the_signal(noise):
    posterior = posterior_of(n=200, p=300, s=10, noise_scale=noise)
    chain = Chain(
        new_generator(0), Posterior(posterior.X, posterior.bounds, sigma2_prior=(1, noise**2))
    )
    chain.warm_up(1500)
    sigma = chain.draw(20).sigma[-1]
    assert (
        sigma < 2 * noise and np.abs(chain.state.single - chain.state.residual).max() < 1e-4 * sigma
    )


def until_mixed(posterior, seed, target, n_draws=300):
    chain = Chain(new_generator(seed), posterior, thin=1)
    chain.warm_up(300)
    draws = chain.draw(n_draws)
    return draws, run_until_mixed([chain], Draws(*(values[None] for values in draws)), target)


def test_a_chain_runs_until_its_target_or_its_cap():
    posterior = posterior_of(n=80, p=100, s=10)
    draws, mixing = until_mixed(posterior, 0, 60)
    assert 1 < mixing.length < LONGEST and draws.beta.shape == (300, 100)
    assert min(bulk_ess(draws.beta[None, :, :10]).min(), bulk_ess(draws.sigma[None])) >= 60
    assert until_mixed(posterior, 0, 299)[1].length == LONGEST
    assert until_mixed(posterior, 0, 301)[1].length == until_mixed(posterior, 0, 1)[1].length == 1


def test_a_chain_that_never_moves_is_not_mixed():
    chain = Chain(new_generator(0), posterior_of(n=40, p=5, s=2))
    assert (
        assess(
            chain, Draws(*(np.repeat(values, 200, axis=0)[None] for values in chain.draw(1))), False
        ).ess.min()
        == 1
    )


@pytest.mark.thorough
def test_stopping_when_mixed_does_not_shift_the_estimates():
    def moments(draws):
        return np.concatenate(
            [draws.beta[:, :6], draws.beta[:, :6] ** 2, draws.sigma[:, None]], axis=1
        ).mean(axis=0)

    posterior = posterior_of(n=40, p=40, s=6)
    stopped = np.array([moments(until_mixed(posterior, seed, 60)[0]) for seed in range(120)])
    fixed = np.array(
        [
            moments(sample(new_generator(seed), posterior, 500, 1000, thin=15))
            for seed in range(200, 220)
        ]
    )
    error = np.hypot(*(runs.std(axis=0) / np.sqrt(len(runs)) for runs in (stopped, fixed)))
    assert (np.abs(stopped.mean(axis=0) - fixed.mean(axis=0)) < 4 * error).all()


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
    runs = [
        sample(new_generator(0), posterior, 500, 2000, sampler) for sampler in ("auto", "gibbs")
    ]
    ours, theirs = (
        [np.median(bulk_ess(run.beta[None, :, : grid["s"]])), bulk_ess(run.sigma[None])]
        for run in runs
    )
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
        assert (
            sample(
                new_generator(0), Posterior(data.X, data.bounds, power=0.25), 500, 20
            ).sigma.max()
            < 20
        )


def test_sigma_falls_to_a_thousandth_of_where_it_starts():
    data = make_replicate(
        0, expand_grid({"n": 3000, "p": 20, "s": 3, "noise_scale": 0.001}, "grid", 10**9)[0], 0
    )
    draws = sample(
        new_generator(0), Posterior(data.X, data.bounds, sigma2_prior=(1, 1e-6)), 500, 200
    )
    assert draws.sigma.mean() == pytest.approx(0.001, rel=0.06)


def test_data_a_thousand_sd_into_the_tail():
    X, y = np.ones((5, 1)), np.array([0.0, 2000, 2000, 2000, 2000])
    draws = sample(new_generator(0), Posterior(X, censor(y, 0), power=0.99, sigma=1.0), 200, 400)
    assert draws.beta.mean() == pytest.approx(1600, abs=0.2)


def test_wide_data_need_no_square_array():
    posterior = posterior_of(n=600, p=6000, s=10)
    sample(
        new_generator(0), posterior_of(n=20, p=30, s=2), 20, 10
    )  # loading the code is not counted
    tracemalloc.start()
    sample(new_generator(0), posterior, 20, 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * posterior.X.nbytes
