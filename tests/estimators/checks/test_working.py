"""The working model and its tests, against answers that are found in other ways."""

import numpy as np
import pytest
from scipy import integrate, stats

from hstobit import Tobit
from hstobit.censoring.bounds import Bounds
from hstobit.estimators.checks import comparison
from hstobit.estimators.checks.noise import Noise
from hstobit.estimators.checks.table import read_case
from hstobit.estimators.checks.working import Response
from hstobit.estimators.view import view_of
from tests.estimators.checks.data import censor_lowest


def working_fit(model, X, y):
    return read_case(view_of(model.fit(X, y)), X, y, None, None).unshrunk_fit


@pytest.mark.parametrize("df", [None, 4])
def test_adding_a_column_to_the_mean_gives_tobits_maximum(regression, df):
    X, latent = regression
    y = censor_lowest(latent)
    extended = working_fit(Tobit(df=df), X[:, 1:], y).add_to_mean(X[:, 0])
    expected = Tobit(df=df).fit(X, y).log_likelihood_
    assert extended.log_likelihood == pytest.approx(expected, abs=0.01)


def test_adding_a_column_to_the_scale_gives_tobits_maximum(regression):
    X, latent = regression
    y = censor_lowest(latent)
    extended = working_fit(Tobit(), X, y).add_to_scale(X[:, 2])
    expected = Tobit(scale_columns=[2]).fit(X, y).log_likelihood_
    assert extended.log_likelihood == pytest.approx(expected, abs=0.01)


def test_the_standard_errors_are_tobits(regression):
    X, latent = regression
    model = Tobit()
    fit = working_fit(model, X, censor_lowest(latent))
    errors = np.sqrt(fit.covariance.diagonal()[:5]) / X.std(axis=0, ddof=1)
    assert errors == pytest.approx(model.summary()["sd"].iloc[1:6].to_numpy(), rel=1e-4)


@pytest.mark.parametrize("noise", [Noise(np.inf, 0.5), Noise(4.0, -1.0)])
def test_a_skewed_density_integrates_to_its_probability(noise):
    def likelihood(lower, upper):
        return np.exp(noise.log_likelihood(Bounds(np.array([lower]), np.array([upper]))))[0]

    integral, _ = integrate.quad(lambda value: likelihood(value, value), -0.7, 2.0)
    assert integral == pytest.approx(likelihood(-0.7, 2.0))


def test_without_censoring_the_p_value_is_that_of_least_squares(regression):
    X, latent = regression[0][:15], regression[1][:15]
    fit = working_fit(Tobit(left=None), None, latent)
    p_value = comparison.find_p_value(fit, fit.add_to_mean(X[:, 1]))
    assert p_value == pytest.approx(stats.linregress(X[:, 1], latent).pvalue, rel=1e-2)


def test_rows_that_repeat_within_a_group_count_once():
    values = np.repeat(np.random.default_rng(0).standard_normal(30), 4)
    response = Response(Bounds(values, values), np.ones(120), np.arange(120) // 4)
    assert comparison.estimate_design_effect(response, values) == pytest.approx(4)


@pytest.mark.parametrize("df", [np.inf, 4.0])
def test_the_derivatives_of_symmetric_noise_are_those_of_a_vanishing_skew(df):
    bounds = Bounds(np.array([0.7, -np.inf, 1.5, -2.0]), np.array([0.7, -0.4, np.inf, -0.5]))
    by_differences = np.array(Noise(df, skew=1e-12).differentiate(bounds))
    assert np.array(Noise(df).differentiate(bounds)) == pytest.approx(by_differences, abs=1e-5)
