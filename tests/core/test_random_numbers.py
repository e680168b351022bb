"""The batches of random numbers that the sweeps use, and the series that transform them."""

import numpy as np
import pytest
from scipy import stats

from hstobit.core.elementary import logarithm, sine, squared_cauchy
from hstobit.core.streams import N_STREAMS, fill_normal, fill_uniform, new_streams
from hstobit.samplers.chain import new_generator


@pytest.mark.parametrize(
    ("ours", "exact", "points"),
    [
        (squared_cauchy, lambda u: np.tan(np.pi * u / 2) ** 2, np.linspace(0.01, 0.99, 500)),
        (logarithm, np.log, np.append(np.geomspace(1e-300, 1e300, 500), np.linspace(0.5, 2, 500))),
        (sine, np.sin, np.linspace(-np.pi / 2, np.pi / 2, 500)),
    ],
)
def test_series_are_exact(ours, exact, points):
    np.testing.assert_allclose([ours(x) for x in points], exact(points), rtol=1e-13)


def test_each_stream_is_numpys_generator():
    streams = new_streams(new_generator(0))
    theirs = np.random.SFC64()
    theirs.state = theirs.state | {"state": {"state": streams[5::N_STREAMS].copy()}}
    values = np.empty(100 * N_STREAMS)
    fill_uniform(streams, values, len(values))
    expected = np.random.Generator(theirs).random(100)
    np.testing.assert_allclose(values[5::N_STREAMS], expected, rtol=0, atol=2**-52)


def test_batches_of_normals_are_normal_and_independent():
    values = np.empty(2**20)
    fill_normal(new_streams(new_generator(0)), values, len(values))
    assert stats.kstest(values, "norm").pvalue > 0.001
    from_one_angle = values.reshape(2, -1)
    neighbours = values.reshape(-1, 2).T
    for first, second in (from_one_angle, neighbours):
        assert np.abs(np.corrcoef([first, second, first**2, second**2]) - np.eye(4)).max() < 0.015
