"""The plots of a fit show its numbers, and its check tells a wrong model from a right one."""

import numpy as np
import pytest

from hstobit import HorseshoeTobit, LassoTobitCV, Tobit, plots
from tests.conformance.cases import censor_by_kind
from tests.estimators.helpers import SHORT, ignore_expected_warnings


@ignore_expected_warnings
def test_plots_draw_the_fit(regression):
    sampled = HorseshoeTobit(**SHORT).fit(*regression)
    penalised = LassoTobitCV(cv=3, random_state=0).fit(*regression)

    estimates = plots.plot_intervals(sampled, ["x1", "x0"]).axes[0].lines[-1]
    np.testing.assert_array_equal(estimates.get_xdata(), sampled.coef_[[1, 0]])

    second_chain = plots.plot_chains(sampled, ["sigma"]).axes[0].lines[1]
    np.testing.assert_array_equal(second_chain.get_ydata(), sampled.draws_["sigma"][1])

    densities = plots.plot_densities(sampled, ["x0", "tau"])
    assert [axes.get_title() for axes in densities.axes] == ["x0", "tau"]

    losses = plots.plot_path(penalised).axes[1].lines[0]
    np.testing.assert_allclose(losses.get_ydata(), penalised.cv_losses_.mean(axis=1))
    with pytest.raises(ValueError, match="is for LassoTobitCV"):
        plots.plot_path(sampled)


@ignore_expected_warnings
@pytest.mark.filterwarnings("ignore:.*too far from the fit")
def test_the_predictive_check_tells_a_right_model_from_a_wrong_one(regression):
    X, latent = regression

    def measure_departure(latent):
        """Return the mean distance of the quantile plot's points from its diagonal."""
        y = np.column_stack(censor_by_kind(latent, "per_row"))
        figure = plots.plot_check(Tobit().fit(X, y), X, y)
        expected, residuals = figure.axes[0].lines[0].get_data()
        return np.mean(np.abs(expected - residuals))

    assert measure_departure(latent) < 0.08
    assert measure_departure(X[:, 0] + np.exp(1.5 * X[:, 2] * X[:, 3])) > 0.15


@pytest.mark.filterwarnings("ignore:.*too far from the fit")
def test_the_check_passes_t_noise_only_under_a_t_model():
    rng = np.random.default_rng(2)
    X = rng.standard_normal((1500, 1))
    y = np.maximum(3 + X[:, 0] + rng.standard_t(2.5, 1500), 0)

    def measure_departure(df):
        """Return the quantile plot's largest gap from its diagonal, less three points an end."""
        points = plots.plot_check(Tobit(df=df).fit(X, y), X, y).axes[0].lines[0]
        return np.abs(points.get_xdata() - points.get_ydata())[3:-3].max()

    assert measure_departure("estimate") < 0.5
    assert measure_departure(None) > 1
