"""Simulated posteriors for the tests of the samplers.

These tests cover behaviour other than exactness, which tests/conformance proves.
"""

from hstobit.samplers.model import Posterior
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.scenarios import expand_grid


def simulate(replicate=0, **grid):
    """Return one data set of the study's scenario that has these settings."""
    scenario = expand_grid(grid, "grid", 10**9)[0]
    return make_replicate(0, scenario, replicate)


def posterior_of(power=0.99, **grid):
    """Return the paper's posterior for the first data set of that scenario."""
    data = simulate(**grid)
    return Posterior(data.X, data.bounds, power=power)
