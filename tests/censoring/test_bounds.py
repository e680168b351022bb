"""Bounds from values and limits, and the responses that are refused."""

import math

import numpy as np
import pytest

from hstobit import Tobit
from hstobit.censoring.bounds import censor

INF = math.inf


def test_limits_become_bounds():
    lower, upper = censor([0, 1, 4], left=0, right=4)
    assert lower.tolist() == [-INF, 1, 4]
    assert upper.tolist() == [0, 1, INF]


@pytest.mark.parametrize(
    ("y", "limits", "message"),
    [
        ([0, 0, 0], (0, None), "Every row is censored"),
        ([1, np.nan, 2], (0, None), "NaN or infinite at row 1"),
        ([[0, 1], [3, 2]], (0, None), "above the upper at row 1"),
        ([[0, 1], [-INF, INF]], (0, None), "infinite at row 1"),
        ([1, 2], (3, 1), "left=3 must be below right=1"),
    ],
)
def test_bad_responses(y, limits, message):
    with pytest.raises(ValueError, match=message):
        Tobit(*limits).fit(None, y)
