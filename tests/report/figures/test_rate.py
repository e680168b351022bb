"""The line that is fitted to the error against the theoretical rate."""

import numpy as np
import pytest
from scipy import stats

from hstobit.report.figures.rate import fit_log_log_line


def test_slope_matches_scipy():
    x = np.array([1, 2, 5, 9.0])
    y = np.array([2, 5, 9, 30.0])
    expected = stats.linregress(np.log(x), np.log(y))
    line = fit_log_log_line(x, y)
    assert line == pytest.approx((expected.slope, expected.stderr, expected.intercept))
