"""Values and limits that were written at different precisions."""

import warnings

import numpy as np
import pytest

from hstobit import Tobit
from hstobit.estimators.response import review_response


@pytest.mark.parametrize("limit", [0.1, -0.7, 1 / 3, np.log10(50)])
@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("stored", [np.float32, lambda y: y.round(5)])
def test_values_at_another_precision_are_still_censored(regression, limit, side, stored):
    X, latent = regression
    y = np.maximum(latent, limit) if side == "left" else np.minimum(latent, limit)
    limits = {"left": None, side: limit}
    with warnings.catch_warnings(action="error"):
        from_stored = Tobit(**limits).fit(X, stored(y))
        from_exact = Tobit(**limits).fit(X, y)
        np.testing.assert_allclose(from_stored.coef_, from_exact.coef_, atol=1e-4)


def test_a_limit_typed_short_censors_its_pile_and_no_neighbour(regression):
    _, latent = regression
    y = np.append(np.maximum(latent, np.log10(50)), 1.6991)
    response, _ = review_response(y, 1.69897, None)
    np.testing.assert_array_equal(response.bounds.left_censored, y == np.log10(50))
