"""The sampler finds the columns that are the levels of one category."""

import numpy as np

from hstobit.censoring.bounds import censor
from hstobit.samplers.chain import prepare_model
from hstobit.samplers.model import Posterior
from tests.conformance.engines import PRIORS


def test_only_a_categorys_levels_are_shifted_together():
    rng = np.random.default_rng(0)
    levels = np.eye(4)[rng.choice(4, 200, p=[0.5, 0.42, 0.05, 0.03])]
    markers = rng.random((200, 3)) < 0.5
    X = np.column_stack(
        [
            markers,
            3 * levels[:, :3] - 1,
            rng.standard_normal(200),
            np.eye(5)[np.arange(200) % 5, :2],
        ]
    )
    posterior = Posterior(X, censor(X[:, 6], 0), PRIORS["mixture"], intercept_variance=1.0)
    found = prepare_model(posterior, "auto").categories
    assert found.entries.tolist() == [3, 4, 5]
    assert found.is_common.tolist() == [True, True, False]
    np.testing.assert_allclose(
        X[:, 3:6] @ found.weights + found.offsets.sum(), 1 - levels[:, 3], atol=1e-12
    )
