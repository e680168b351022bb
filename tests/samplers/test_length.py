"""Running a chain on until it has mixed."""

import numpy as np
import pytest

from hstobit.diagnostics import bulk_ess
from hstobit.models import LONGEST
from hstobit.samplers.chain import Chain, new_generator, sample
from hstobit.samplers.length import assess_mixing, run_until_mixed
from hstobit.samplers.memory.state import Draws
from tests.samplers.problems import posterior_of


def add_chain_axis(draws):
    return Draws(*(values[None] for values in draws))


def sample_until_mixed(posterior, seed, target):
    """Return a chain's 300 draws once it has run to the target ESS, and how long that made it."""
    chain = Chain(new_generator(seed), posterior, thin=1)
    chain.warm_up(300)
    draws = chain.draw(300)
    mixing = run_until_mixed([chain], add_chain_axis(draws), target)
    return draws, mixing.length


def test_a_chain_runs_until_its_target_or_its_cap():
    posterior = posterior_of(n=80, p=100, s=10)
    draws, length = sample_until_mixed(posterior, 0, 60)
    assert 1 < length < LONGEST
    assert draws.beta.shape == (300, 100)
    assert bulk_ess(draws.beta[None, :, :10]).min() >= 60
    assert bulk_ess(draws.sigma[None]) >= 60

    # A target above the number of draws could never be met, so it is not pursued.
    for target, expected_length in ((299, LONGEST), (301, 1), (1, 1)):
        _, length = sample_until_mixed(posterior, 0, target)
        assert length == expected_length


def test_a_chain_that_never_moves_is_not_mixed():
    chain = Chain(new_generator(0), posterior_of(n=40, p=5, s=2))
    stuck = Draws(*(np.repeat(values, 200, axis=0) for values in chain.draw(1)))
    assert assess_mixing(chain, add_chain_axis(stuck), watches_tau=False).ess.min() == 1


@pytest.mark.thorough
def test_stopping_when_mixed_does_not_shift_the_estimates():
    def compute_moments(draws):
        beta = draws.beta[:, :6]
        return np.column_stack([beta, beta**2, draws.sigma]).mean(axis=0)

    posterior = posterior_of(n=40, p=40, s=6)
    stopped = []
    for seed in range(120):
        draws, _ = sample_until_mixed(posterior, seed, 60)
        stopped.append(compute_moments(draws))
    fixed = []
    for seed in range(200, 220):
        fixed.append(compute_moments(sample(new_generator(seed), posterior, 500, 1000, thin=15)))

    errors = [np.std(runs, axis=0) / np.sqrt(len(runs)) for runs in (stopped, fixed)]
    shift = np.mean(stopped, axis=0) - np.mean(fixed, axis=0)
    assert (np.abs(shift) < 4 * np.hypot(*errors)).all()
