"""The mean of a logged response in its original units, and its interval."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.lognormal_mean import simulate
from hstobit import Tobit


def test_maximum_likelihood_gives_coxs_interval():
    y = np.random.default_rng(0).normal(1, 0.8, 50)
    model = Tobit(left=None).fit(None, y)
    mean = model._mean_in_original_units(np.empty((1, 0)), (-np.inf, np.inf), 0.95)
    log_mean = y.mean() + y.var() / 2
    standard_error = np.sqrt(y.var() / 50 + y.var() ** 2 / 100)
    expected = np.exp(stats.norm.interval(0.95, log_mean, standard_error))
    assert [mean["lower"][0], mean["upper"][0]] == pytest.approx(expected, rel=1e-5)


@pytest.mark.thorough
def test_its_interval_covers():
    """A short run of the simulation in docs/files.md."""
    table = pd.DataFrame(simulate(3, n_chains=1, n_warmup=300, n_draws=500))
    assert len(table) == 54
    assert table["covered"].mean() > 0.85
    assert (table["ratio"] > 10).mean() < 0.1
