"""The paper's generator draws the rows that a grid describes."""

import numpy as np
import pytest

from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.scenarios import expand_grid
from tests.study.data.grids import scenario


@pytest.mark.parametrize(
    ("covariance", "expected"),
    [
        ({}, 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))),
        ({"covariance": "equicorrelated"}, 0.6 + 0.4 * np.eye(5)),
        (
            {"covariance": "block", "block_size": 2},
            0.6 * np.equal.outer(*[np.arange(5) // 2] * 2) + 0.4 * np.eye(5),
        ),
    ],
)
def test_covariances_and_censored_fractions(covariance, expected):
    grid = {
        "n": 100_000,
        "p": 5,
        "s": 3,
        "rho": 0.6,
        "noise": "heteroscedastic",
        "censored_fraction": 0.2,
    }
    for side in ("left", "right"):
        data = make_replicate(0, scenario(**grid, **covariance, censoring=side), 0)
        np.testing.assert_allclose(np.cov(data.X.T), expected, atol=0.02)
        assert getattr(data.bounds, f"{side}_censored").mean() == pytest.approx(0.2, abs=0.005)


def test_p_tied_to_n_is_the_same_scenario():
    tied = expand_grid({"n": [40, 50], "p_over_n": 2, "s": 10}, "", 10**9)
    assert [point.name for point in tied] == [scenario(n=40, p=80).name, scenario(n=50, p=100).name]
