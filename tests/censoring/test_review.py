"""The check of the censoring against the data, as the library's users meet it."""

import re
import warnings

import numpy as np
import pytest

from hstobit import LassoTobit, Tobit
from hstobit.censoring.bounds import censor
from hstobit.estimators.response import reviewed


@pytest.mark.parametrize("limit", [0.1, -0.7, 1 / 3, np.log10(50)])
@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("stored", [np.float32, lambda y: y.round(5)])
def test_values_at_another_precision_are_still_censored(regression, limit, side, stored):
    X, latent = regression
    y, limits = (
        (np.maximum if side == "left" else np.minimum)(latent, limit),
        {"left": None, side: limit},
    )
    with warnings.catch_warnings(action="error"):
        np.testing.assert_allclose(
            Tobit(**limits).fit(X, stored(y)).coef_, Tobit(**limits).fit(X, y).coef_, atol=1e-4
        )


def test_a_limit_typed_short_censors_its_pile_and_no_neighbour(regression):
    y = np.append(np.maximum(regression[1], np.log10(50)), 1.6991)
    np.testing.assert_array_equal(
        reviewed(y, 1.69897, None)[0].bounds.left_censored, y == np.log10(50)
    )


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
    assert "inverted" in reviewed(np.c_[np.where(y > 0.5, -np.inf, y), y], None, None)[1][0]
    for flags in (y > 0.5, y <= 0.5):
        with pytest.raises(ValueError, match=r"\(value, flag\)"):
            Tobit().fit(X, np.c_[y, flags])
    with pytest.warns(UserWarning, match=r"\(value, flag\)"):
        LassoTobit().fit(X, np.c_[y - y.max() + 0.5 * (y > 0.5), y > 0.5])


def ordinary(rng):
    """A response with the right limits stated: normal, skewed or heavy-tailed, and rounded as measurements are."""
    n = int(rng.choice([20, 50, 200, 2000]))
    latent = [rng.standard_normal(n), rng.lognormal(0, 0.7, n), rng.standard_t(3, n)][
        rng.integers(3)
    ]
    latent = (10 * latent).round(int(rng.choice([0, 1, 3, 12])))
    left, right = np.quantile(latent, [rng.uniform(0.1, 0.6), 0.9], method="lower")
    left, right = [
        (left, None),
        (None, right),
        (left, right + 0.5 * (left == right)),
        (None, None),
    ][rng.integers(4)]
    return np.clip(latent, -np.inf if left is None else left, right), left, right


def test_ordinary_data_get_no_warning():
    rng = np.random.default_rng(1)
    cases = [ordinary(rng) for _ in range(1000)]
    assert sum(bool(reviewed(*case)[1]) for case in cases) <= 5
    assert sum(bool(reviewed(np.column_stack(censor(*case)), None, None)[1]) for case in cases) <= 5
    forgotten = [(y, None, right) for y, left, right in cases if left is not None and len(y) >= 50]
    assert np.mean([bool(reviewed(*case)[1]) for case in forgotten]) > 0.9
