"""A posterior as it is laid out for the kernels."""

import numpy as np
import pytest

from hstobit.samplers.memory.layout import lay_out
from tests.samplers.problems import posterior_of


def test_compressing_the_observed_rows_keeps_the_sum_of_squares():
    posterior = posterior_of(n=3000, p=6, s=2)
    model = lay_out(posterior, compact=True)
    assert model.columns.shape[1] < 2000
    beta = np.arange(6.0)
    direct = posterior.bounds.recorded() - posterior.X @ beta
    assert np.sum((model.response - beta @ model.columns) ** 2) == pytest.approx(direct @ direct)
