"""Whatever a fit with scale columns says of a row, it says with that row's σ."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit import LassoTobit, Tobit, load_fit, log_score, plots, save_fit
from hstobit.estimators import effects
from hstobit.estimators.view import view_of

LEFT = 0.0
RIGHT = 4.0
NO_LIMITS = (None, None)


@pytest.fixture(scope="module")
def data():
    """X, and a response censored on both sides, whose σ changes with `x` and with `site`."""
    rng = np.random.default_rng(3)
    site = rng.integers(3, size=600)
    X = pd.DataFrame(rng.standard_normal((600, 2)), columns=["x", "other"])
    X = X.assign(site_b=1.0 * (site == 1), site_c=1.0 * (site == 2))
    sigma = np.exp(X @ [0.4, 0, 0.8, -0.6])
    latent = 1 + X @ [0.5, 1, 0, 1] + sigma * rng.standard_normal(600)
    return X, np.clip(latent.to_numpy(), LEFT, RIGHT)


def fit_scales(data, df=None):
    return Tobit(LEFT, RIGHT, df=df, scale_columns=["site_c", "x", "site_b"]).fit(*data)


@pytest.fixture(scope="module")
def model(data):
    return fit_scales(data)


def moments(model, X):
    """Return each row's latent mean and σ, by the formulae of the documented attributes."""
    X = X.to_numpy()
    deviations = X[:, model.scale_columns_] - model.scale_centre_
    return X @ model.coef_ + model.intercept_, model.sigma_ * np.exp(deviations @ model.scale_coef_)


def test_the_view_gives_each_rows_sigma(model, data):
    X, _ = data
    np.testing.assert_allclose(view_of(model).row_sigmas(X.to_numpy()), moments(model, X)[1])


def test_the_rows_of_another_estimator_share_its_sigma(data):
    lasso = LassoTobit(0.02, left=LEFT, right=RIGHT).fit(*data)
    assert view_of(lasso).row_sigmas(data[0].to_numpy()).tolist() == [lasso.sigma_] * 600


def test_the_probability_of_censoring(model, data):
    latent = stats.norm(*moments(model, data[0]))
    np.testing.assert_allclose(model.predict_censored(data[0]), latent.cdf(LEFT) + latent.sf(RIGHT))


def test_the_mean_is_the_integral_of_the_survival_function(model, data):
    grid = np.linspace(LEFT, RIGHT, 401)
    survival = stats.norm(*moments(model, data[0])).sf(grid[:, None])
    integral = (survival[1:] + survival[:-1]).mean(axis=0) * (RIGHT - LEFT) / 2
    np.testing.assert_allclose(model.predict(data[0]), integral, atol=1e-4)


@pytest.mark.parametrize("df", [None, 4])
def test_the_log_score_is_the_mean_log_likelihood(data, df):
    model = fit_scales(data, df)
    assert log_score(model, *data) == pytest.approx(model.log_likelihood_ / 600)


def test_an_interval_is_a_little_wider_than_its_rows_noise(model, data):
    widths = np.diff(model.predict_interval(data[0], limits=NO_LIMITS))[:, 0]
    ratios = widths / (2 * 1.96 * moments(model, data[0])[1])
    assert ratios.min() > 1
    assert np.quantile(ratios, 0.9) < 1.1


def test_the_quantiles_of_a_mixture_of_draws(model, data):
    X = data[0].to_numpy()[:20]
    draws = model._draw_parameters(np.random.default_rng(0), 30)
    upper = draws.interval(X, (0.1, 0.9))[:, [1]]
    np.testing.assert_allclose(draws.latent_distribution(X).cdf(upper).mean(axis=1), 0.9, 1e-5)


def test_the_mean_in_original_units_is_the_lognormals(model, data):
    X = data[0][:50]
    mean, sigma = moments(model, X)
    found = view_of(model).mean_in_original_units(X.to_numpy(), (-np.inf, np.inf), 0.95)
    np.testing.assert_allclose(found["estimate"], np.exp(mean + sigma**2 / 2))


def test_imputed_means_are_those_of_truncated_normals(model, data):
    X, y = data
    mean, sigma = moments(model, X[y == LEFT])
    expected = stats.truncnorm.mean(-np.inf, (LEFT - mean) / sigma, mean, sigma)
    np.testing.assert_allclose(model.impute(X, y)[y == LEFT], expected)


def test_imputed_draws_are_uniform_within_their_rows_distribution(model, data):
    X, y = data
    latent = stats.norm(*moments(model, X[y == LEFT]))
    draws = model.impute(X, y, n_draws=100, random_state=0)[:, y == LEFT]
    assert stats.kstest((latent.cdf(draws) / latent.cdf(LEFT)).ravel(), "uniform").statistic < 0.02


def difference_predictions(model, X):
    """Return the average effect of each column, from predictions at moved values of it."""
    found = {}
    for name in ("x", "other"):
        above = model.predict(X.assign(**{name: X[name] + 1e-5}))
        below = model.predict(X.assign(**{name: X[name] - 1e-5}))
        found[name] = np.mean(above - below) / 2e-5
    reference = X.assign(site_b=0.0, site_c=0.0)
    for name in ("site_b", "site_c"):
        at_level = model.predict(reference.assign(**{name: 1.0}))
        found[name] = np.mean(at_level - model.predict(reference))
    return np.array(list(found.values()))


@pytest.mark.parametrize("df", [None, 4])
def test_marginal_effects_are_differences_of_predictions(data, df):
    model = fit_scales(data, df)
    found = model.marginal_effects(data[0])["estimate"]
    np.testing.assert_allclose(found, difference_predictions(model, data[0]), rtol=1e-6)


def test_the_sds_of_marginal_effects_are_the_delta_methods(model, data):
    estimate = model.summary()["estimate"].to_numpy()
    moved = pickle.loads(pickle.dumps(model))
    gradients = []
    for point in estimate + 1e-4 * np.eye(len(estimate)):
        moved.intercept_ = point[0]
        moved.coef_ = point[1:5]
        moved.sigma_ = point[5]
        moved.scale_coef_ = point[6:]
        gradients.append(moved.marginal_effects(data[0])["estimate"])
    found = model.marginal_effects(data[0])
    jacobian = (np.array(gradients) - found["estimate"].to_numpy()).T / 1e-4
    expected = np.sqrt((jacobian @ model.covariance_ @ jacobian.T).diagonal())
    np.testing.assert_allclose(found["sd"], expected, rtol=1e-3)


def test_effects_over_a_sample_of_the_rows_are_near_the_exact_ones(model, data, monkeypatch):
    exact = model.marginal_effects(data[0])
    monkeypatch.setattr(effects, "MOST_EXACT_CELLS", 10_000)
    rough = model.marginal_effects(data[0])
    np.testing.assert_allclose(rough["sd"], exact["sd"], rtol=0.1)


def test_the_plotted_residuals_are_standard_normal(model, data):
    residuals = plots.plot_check(model, *data).axes[0].lines[0].get_ydata()
    assert stats.kstest(residuals, "norm").pvalue > 0.1


def test_the_plotted_intervals_are_of_the_coefficients(model):
    points = plots.plot_intervals(model).axes[0].lines[-1].get_xdata()
    np.testing.assert_allclose(np.sort(points), np.sort(model.coef_))


def test_a_saved_fit_keeps_its_scale_columns(model, tmp_path):
    save_fit(model, tmp_path / "fit")
    np.testing.assert_equal(vars(load_fit(tmp_path / "fit")), vars(model))


def test_a_pickle_without_the_scale_and_weight_attributes_works(data):
    model = Tobit(LEFT, RIGHT).fit(*data)
    earlier = Tobit.__new__(Tobit)
    for name, value in vars(model).items():
        if "scale" not in name and "weight" not in name:
            setattr(earlier, name, value)
    assert earlier.get_params() == model.get_params()
    pd.testing.assert_frame_equal(
        earlier.marginal_effects(data[0]), model.marginal_effects(data[0])
    )
