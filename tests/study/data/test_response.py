"""A simulated response has the coefficients, noise and censoring that a grid describes."""

import numpy as np
import pytest
from scipy import stats

from hstobit.study.data.replicate import make_replicate
from tests.study.data.grids import scenario


@pytest.mark.parametrize(
    ("noise", "sd", "skewness", "kurtosis"),
    [
        ("normal", 1, 0, 0),
        ("laplace", 1, 0, 3),
        ("skewed", 1, 2, 6),
        ("t12", 1.2**0.5, 0, 0.75),
        ("heteroscedastic", 1, 0, 5.15),
    ],
)
def test_noise_families(noise, sd, skewness, kurtosis):
    point = scenario(n=400_000, p=2, s=2, noise=noise, noise_scale=2, limit=-1e9)
    data = make_replicate(0, point, 0)
    errors = data.bounds.lower - data.X @ data.beta
    assert [errors.mean(), errors.std(), data.sigma] == pytest.approx([0, 2 * sd, 2 * sd], abs=0.02)
    shape = [stats.skew(errors), stats.kurtosis(errors)]
    assert shape == pytest.approx([skewness, kurtosis], rel=0.1, abs=0.1)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("halves", [6, 6, -6, 0, 0, 0]),
        ("positive", [6, 6, 6, 0, 0, 0]),
        ("alternating", [6, -6, 6, 0, 0, 0]),
        ("decaying", [6, -3, 2, 0, 0, 0]),
        ("spread", [6, 0, 6, 0, -6, 0]),
    ],
)
def test_patterns(pattern, expected):
    data = make_replicate(0, scenario(p=6, s=3, signal=6, pattern=pattern, n_test=7), 0)
    assert data.beta.tolist() == expected
    assert len(data.X_test) == 7


@pytest.mark.parametrize("kind", ["both", "per_row", "interval"])
def test_further_censoring(kind):
    point = scenario(
        n=50, n_test=100_000, p=4, s=3, censoring=kind, censored_fraction=0.3, noise="skewed"
    )
    data = make_replicate(0, point, 0)
    lower, upper = data.bounds_test
    left, right = data.limits_test
    latent = data.latent_test
    assert ((lower <= latent) & (latent <= upper)).all()
    assert (lower < upper).mean() == pytest.approx(0.3, abs=0.006)
    assert (np.isinf(lower) == (latent <= left)).all()
    assert (np.isinf(upper) == (latent >= right)).all()
    if kind == "both":
        assert np.isinf(upper).mean() == pytest.approx(0.15, abs=0.005)
        assert data.settings["upper_limit"] == right
    elif kind == "per_row":
        assert left.std() == pytest.approx(1, abs=0.01)
        assert abs(np.corrcoef(left, latent)[0, 1]) < 0.01  # independent of the response
    else:
        assert np.unique(upper - lower).tolist() == [0, 2]
