"""The table from which the sampler reads a censored row's probability under t noise."""

import numpy as np
import pytest
from scipy import stats

from hstobit.samplers.weighing.student_rows import STUDENT_TABLE, sum_student_rows, tabulate_student


@pytest.mark.parametrize("df", [1.05, 2.0, 7.3, 60.0, 1e5])
def test_tabulated_t_probabilities(df):
    table = np.zeros(1, STUDENT_TABLE)[0]
    zero = np.zeros(1)
    tabulate_student(table, df)
    for t in np.append(np.linspace(-12, 12, 131), [-30, 30]):
        for width in (np.inf, 0.7, 1e-5):
            found = sum_student_rows(table, np.array([t - width]), np.array([t]), zero, zero, 1.0)
            top = min(t, width - t)
            assert found == pytest.approx(
                np.log(stats.t.cdf(top, df) - stats.t.cdf(top - width, df)), abs=1e-7
            )
