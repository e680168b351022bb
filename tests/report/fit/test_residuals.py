"""The residuals of a fit's page show a bend or an unequal spread, and only where there is one."""

import numpy as np
import pandas as pd
import pytest

from hstobit.report.fit.residuals import compute_residuals, plot_residuals, summarise_bins
from hstobit.report.fit.verdicts import choose_doubted_terms
from tests.report.fit.made_up import make_checks

RNG = np.random.default_rng(0)
X = RNG.uniform(-2, 2, 2000)
ARM = RNG.integers(2, size=2000)
NOISE = RNG.normal(size=2000)


@pytest.fixture
def bin_residuals(analyse):
    """Return a function that fits a latent response, censored at 0, and bins it along a column."""

    def fit(latent, along):
        table = pd.DataFrame({"x": X, "arm": ARM, "y": np.maximum(latent, 0)})
        residuals = compute_residuals(analyse(table, left=0))
        return pd.DataFrame(summarise_bins(along, residuals.values, residuals.weights))

    return fit


def test_a_right_model_has_standard_residuals_where_most_rows_are_censored_too(bin_residuals):
    bins = bin_residuals(X + NOISE, along=X)
    np.testing.assert_allclose(bins[["mean", "sd"]], np.tile([0, 1], (10, 1)), atol=0.2)


def test_a_bend_is_seen(bin_residuals):
    means = bin_residuals(X**2 - 1 + NOISE, along=X)["mean"]
    assert min(means[0], means[9]) > means[5] + 1


def test_an_unequal_spread_is_seen(bin_residuals):
    narrow, wide = bin_residuals(0.5 + NOISE * (1 + ARM), along=ARM)["sd"]
    assert wide > 1.3 * narrow


def test_a_bin_is_weighted():
    (only,) = summarise_bins(np.zeros(2), np.array([0.0, 4.0]), np.array([3.0, 1.0]))
    assert (only.mean, only.sd) == pytest.approx((1, 3**0.5))


@pytest.mark.filterwarnings("ignore:.*too far from the fit")
def test_a_far_row_is_drawn_among_many(analyse):
    x = X.copy()
    x[2] = 99  # an even sample of the rows would miss this one
    analysis = analyse(pd.DataFrame({"x": x, "y": NOISE}))
    panel = plot_residuals(analysis, ["x"]).axes[1]
    assert max(max(line.get_xdata()) for line in panel.lines) == 99


def test_the_jitter_of_a_two_valued_term_makes_no_pattern(analyse):
    analysis = analyse(pd.DataFrame({"arm": ARM, "y": np.maximum(NOISE, 0)}), left=0)
    panel = plot_residuals(analysis, ["arm"]).axes[1]
    (censored,) = [line for line in panel.lines if line.get_label() == "left-censored"]
    positions, residuals = censored.get_data()
    assert abs(np.corrcoef(positions - positions.round(), residuals)[0, 1]) < 0.15


def test_each_doubt_that_residuals_can_show_gets_a_panel():
    checks = make_checks(shrinkage=("z",), spread=tuple("abcd"), influence=("a", "e"))
    assert choose_doubted_terms(checks, list("abcdez"), most=3) == ["a", "b", "e"]
