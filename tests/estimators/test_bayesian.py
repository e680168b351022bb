"""The horseshoe's options: exact zeros, the regularising slab, and t noise."""

import warnings

import numpy as np
import pandas as pd
import pytest

from hstobit import HorseshoeTobit, load_fit, save_fit
from tests.estimators.helpers import MEDIUM


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"df": 4, "power": 0.9}, "power 1 only"),
        ({"df": 1}, "above 1"),
        ({"df": "estimated"}, "'estimate'"),
        ({"df": 4, "sampler": "gibbs"}, "normal noise"),
        ({"inclusion_prior": (1, 1), "sampler": "gibbs"}, "no exact zeros"),
        ({"inclusion_prior": 0.5}, "two positive numbers"),
        ({"slab_scale": 0}, "must be positive"),
        ({"target_ess": "many"}, "must be positive"),
    ],
)
def test_bad_settings(regression, parameters, message):
    with pytest.raises(ValueError, match=message):
        HorseshoeTobit(**parameters).fit(regression[0], np.maximum(regression[1], 0))


def test_the_new_options_are_summarised_and_saved(regression, tmp_path):
    X, latent = regression
    y = np.maximum(latent, 0)
    model = HorseshoeTobit(inclusion_prior=(1, 5), slab_scale=3, df="estimate", **MEDIUM).fit(X, y)
    assert (model.inclusion_probability_ > 0.5).tolist() == [True, True, False, False, False]
    save_fit(model, tmp_path / "fit.npz")
    again = load_fit(tmp_path / "fit.npz")
    assert again.get_params() == model.get_params()
    assert again.df_ > 5
    pd.testing.assert_frame_equal(again.summary(), model.summary())
    np.testing.assert_array_equal(again.summary()["inclusion"][1:-1], model.inclusion_probability_)
    np.testing.assert_array_equal(again.predict(X), model.predict(X))


def test_a_slab_gives_a_wholly_censored_group_a_stable_mean(regression):
    X = np.column_stack([regression[0], np.arange(200) < 3])
    y = np.where(X[:, -1], 0, np.maximum(regression[1], 0))
    with pytest.warns(UserWarning, match="slab_scale=2"):
        HorseshoeTobit(**MEDIUM).fit(X, y)
    with warnings.catch_warnings(action="error"):
        short, long = (
            HorseshoeTobit(slab_scale=2, n_draws=n, random_state=n).fit(X, y) for n in (1000, 8000)
        )
    assert long.coef_[-1] < 0
    assert short.coef_[-1] == pytest.approx(long.coef_[-1], rel=0.15)
