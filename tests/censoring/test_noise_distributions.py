"""The predictive and truncated distributions of the noise, against SciPy and simulation."""

import numpy as np
import pytest
from scipy import integrate, stats

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import Normal
from hstobit.censoring.student import Student, student_plus_normal
from hstobit.censoring.truncated import draw_truncated_student
from hstobit.samplers.chain import new_generator


def test_t_predictions_match_simulation():
    noise = Student(np.array([[0.3], [-2.0]]), np.array([1.5]), np.array([3.0]))
    latent = noise.mean + 1.5 * stats.t(3).ppf((np.arange(10**6) + 0.5) / 10**6)
    np.testing.assert_allclose(
        noise.expected_response(0, np.inf)[:, 0], np.maximum(latent, 0).mean(axis=1), atol=1e-3
    )
    np.testing.assert_allclose(
        noise.censored_probability(0, 4)[:, 0],
        ((latent < 0) | (latent > 4)).mean(axis=1),
        atol=1e-5,
    )
    np.testing.assert_allclose(noise.quantile(0.99), np.quantile(latent, 0.99, axis=1), atol=1e-3)


@pytest.mark.parametrize(("df", "sd"), [(1.5, 0.1), (4.0, 1.0), (50.0, 20.0)])
def test_t_noise_plus_a_normal_effect(df, sd):
    def make_noise(n):
        return student_plus_normal(
            np.zeros((n, 1)), np.array([2.0]), np.array([df]), np.array([sd])
        )

    def weigh_cdf(u, value):
        """Return P(noise ≤ value) given a standardised effect u, times the density of u."""
        return stats.t.cdf((value - sd * u) / 2, df) * stats.norm.pdf(u)

    noise = make_noise(1)
    for value in (-15.0, -1.0, 3.0):
        exact, _ = integrate.quad(weigh_cdf, -9, 9, args=(value,))
        assert noise.cdf(value).item() == pytest.approx(exact, rel=2e-3)
        assert noise.quantile(exact).item() == pytest.approx(value, abs=0.03)
    mean_within = noise.expected_within(Bounds(np.array([-1.0]), np.array([3.0]))).item()
    drawn = make_noise(200_000).draw(np.random.default_rng(0))
    assert mean_within == pytest.approx(drawn[(drawn > -1) & (drawn < 3)].mean(), abs=0.03)


@pytest.mark.parametrize("df", [1.2, 5.0, 200.0])
@pytest.mark.parametrize(
    ("a", "b"), [(-np.inf, 2), (0.3, np.inf), (0.5, np.inf), (-np.inf, -6), (1, 1.2), (2, 9)]
)
def test_truncated_t(a, b, df):
    rng = new_generator(0)
    draws = [draw_truncated_student(rng, float(a), float(b), df) for _ in range(2000)]
    low, high = stats.t.cdf([a, b], df)
    assert stats.kstest((stats.t.cdf(draws, df) - low) / (high - low), "uniform").pvalue > 1e-3


@pytest.mark.filterwarnings("ignore:The chains have not mixed", "ignore:.*too far from the fit")
def test_far_tails_and_narrow_intervals():
    bounds = Bounds(np.array([60.0, -np.inf, 1.0]), np.array([np.inf, -60.0, 1 + 1e-15]))
    latent = Normal(np.zeros((3, 1)), np.ones(1))
    assert latent.expected_within(bounds).ravel() == pytest.approx(
        [60 + 1 / 60, -60 - 1 / 60, 1], abs=1e-4
    )
    assert latent.quantile_within(bounds, 0.5).ravel() == pytest.approx(
        [60.01155, -60.01155, 1], abs=1e-4
    )
