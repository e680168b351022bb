"""Our R-hat and effective sample sizes are ArviZ's."""

import numpy as np
import pytest
from arviz_stats.base import array_stats

from hstobit.diagnostics import summarise


@pytest.mark.parametrize("shape", [(4, 200), (2, 101), (3, 1000)])
def test_diagnostics_equal_arvizs(shape):
    rng = np.random.default_rng(4)
    draws = rng.standard_normal((*shape, 5))
    for t in range(1, shape[1]):
        draws[:, t] += [0, 0.9, -0.5, 0.99, 0.5] * draws[:, t - 1]
    draws[..., 4] *= draws[..., 4] > 0  # ties, as in a coefficient that is often exactly 0
    ours = summarise(draws)
    axes = {"chain_axis": 0, "draw_axis": 1}
    np.testing.assert_allclose(ours["r_hat"], array_stats.rhat(draws, **axes))
    np.testing.assert_allclose(ours["ess_bulk"], array_stats.ess(draws, method="bulk", **axes))
    np.testing.assert_allclose(
        ours["ess_tail"], array_stats.ess(draws, method="tail", prob=(0.05, 0.95), **axes)
    )
