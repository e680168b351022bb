"""Draws from the truncated normal, in its bulk, its far tails and on slivers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hstobit.censoring.truncated import draw_truncated_normal

INF = math.inf


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("a", "b"),
    [
        (9, INF),
        (38, INF),
        (1000, INF),
        (-1, INF),
        (0, INF),
        (-0.3, 0.9),
        (-1, 3),
        (2, 2.2),
        (2, 3),
        (38, 38.1),
    ],
)
def test_truncated_normal_has_its_distribution(a, b, sign):
    a, b = sorted([sign * float(a), sign * float(b)])
    rng = np.random.default_rng(0)
    draws = np.array([draw_truncated_normal(rng, a, b) for _ in range(2000)])
    assert ((a <= draws) & (draws <= b)).all()
    assert stats.kstest(draws, stats.truncnorm(a, b).cdf).pvalue > 1e-3


@given(st.floats(-1000, 1000))
def test_truncated_normal_on_a_sliver(a):
    assert a <= draw_truncated_normal(np.random.default_rng(0), a, a + 1e-9) <= a + 1e-9
