"""The check of the censoring against the data, as the library's users meet it."""

import re
import warnings

import numpy as np
import pytest

from hstobit import LassoTobit, Tobit
from hstobit.censoring.bounds import censor
from hstobit.estimators.response import review_response


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"right": 3}, "left is 0 by default"),
        ({"left": -50, "right": 3}, "left=-50 censors no row"),
        ({"left": 0}, "sit at the highest value, 3.*right=3"),
        ({"left": None, "right": 3}, "sit at the lowest value, 0.*left=0"),
    ],
)
def test_limits_that_disagree_with_the_data(regression, limits, message):
    X, latent = regression
    with warnings.catch_warnings(record=True, action="always") as caught:
        Tobit(**limits).fit(X, np.clip(latent, 0, 3))
    assert any(re.search(message, str(warning.message)) for warning in caught)


def test_inverted_bounds_and_value_flag_pairs(regression):
    X, latent = regression
    y = np.maximum(latent, 0.5)
    inverted_bounds = np.c_[np.where(y > 0.5, -np.inf, y), y]
    _, cautions = review_response(inverted_bounds, None, None)
    assert "inverted" in cautions[0]
    for flags in (y > 0.5, y <= 0.5):
        with pytest.raises(ValueError, match=r"\(value, flag\)"):
            Tobit().fit(X, np.c_[y, flags])
    with pytest.warns(UserWarning, match=r"\(value, flag\)"):
        LassoTobit().fit(X, np.c_[y - y.max() + 0.5 * (y > 0.5), y > 0.5])


def draw_ordinary_response(rng):
    """Return y and the limits that it was really clipped to.

    It is normal, skewed or heavy-tailed, and rounded as measurements are.
    """
    n = int(rng.choice([20, 50, 200, 2000]))
    shapes = [rng.standard_normal(n), rng.lognormal(0, 0.7, n), rng.standard_t(3, n)]
    latent = shapes[rng.integers(3)]
    decimals = int(rng.choice([0, 1, 3, 12]))
    latent = (10 * latent).round(decimals)

    low, high = np.quantile(latent, [rng.uniform(0.1, 0.6), 0.9], method="lower")
    above_low = high + 0.5 if high == low else high
    pairs_of_limits = [(low, None), (None, high), (low, above_low), (None, None)]
    left, right = pairs_of_limits[rng.integers(4)]
    return np.clip(latent, -np.inf if left is None else left, right), left, right


def is_warned_of(y, left, right):
    _, cautions = review_response(y, left, right)
    return bool(cautions)


def test_ordinary_data_get_no_warning():
    rng = np.random.default_rng(1)
    cases = [draw_ordinary_response(rng) for _ in range(1000)]
    assert sum(is_warned_of(*case) for case in cases) <= 5

    as_bounds = [np.column_stack(censor(*case)) for case in cases]
    assert sum(is_warned_of(bounds, None, None) for bounds in as_bounds) <= 5

    forgotten = [(y, None, right) for y, left, right in cases if left is not None and len(y) >= 50]
    assert np.mean([is_warned_of(*case) for case in forgotten]) > 0.9
