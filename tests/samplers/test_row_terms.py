"""The tables from which the censored rows' terms are summed."""

import math

import numpy as np
import pytest
from scipy.special import log_ndtr

from hstobit.samplers.weighing.row_terms import sum_row_terms, tabulate_row_terms


@pytest.mark.parametrize("less_surrogate", [False, True])
@pytest.mark.parametrize("power", [1.0, 0.99, 0.5, 0.001])
def test_tabulated_terms_are_exact_to_1e_12(power, less_surrogate):
    terms = tabulate_row_terms(power, less_surrogate)
    zero = np.zeros(1)
    for t in np.concatenate([np.linspace(-12, 15, 601), [-300, 120, 1000]]):
        exact = power * log_ndtr(t)
        if less_surrogate:
            exact -= log_ndtr(math.sqrt(power) * t)
        found = sum_row_terms(terms, np.array([-np.inf]), np.array([t]), zero, zero, 1.0)
        assert found == pytest.approx(exact, abs=1e-12 * max(1, t * t / 100))
