"""A scikit-learn regressor, or one of the library's estimators, can be a method."""

import numpy as np
import pytest
from sklearn.linear_model import PoissonRegressor

import hstobit
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.methods import expand_method


@pytest.mark.thorough
def test_regressors(lab):
    lab.raw["methods"] |= {
        "forest": {"model": "sklearn.ensemble:RandomForestRegressor", "n_estimators": 3},
        "glm": {"model": "sklearn.linear_model:PoissonRegressor"},
        "library": {"model": "hstobit:Tobit"},
        "mle": {"model": "mle", "intercept": True},
        "chains": {"model": "hstobit:SpikeSlabTobit", "n_chains": 2, "n_draws": 30, "n_warmup": 30},
    }
    lab.study["grid"] = {"n": 60, "p": 3, "s": 2}
    lab.study["methods"] = ["forest", "glm", "library", "mle", "chains"]
    for method in lab.raw["methods"].values():
        method["expected_seconds"] = 0.01
    fits = lab.run().fits.set_index("method")
    assert fits.loc["forest", "l2_beta"].isna().all()
    assert fits.loc["forest", "l2_y_test"].notna().all()

    data = make_replicate(2025, lab.ran.scenarios[0], 0)
    predicted = PoissonRegressor().fit(data.X, data.bounds.recorded()).predict(data.X_test)
    test_error = np.mean((predicted - data.bounds_test.recorded()) ** 2)
    assert fits.loc["glm", "l2_y_test"].iloc[0] == pytest.approx(test_error)

    shared = ["l2_xbeta", "length_nonzero", "coverage_sigma"]
    np.testing.assert_allclose(fits.loc["library", shared], fits.loc["mle", shared])
    assert fits.loc["chains", ["coverage_new", "ess_min", "coverage_sigma"]].notna().all(axis=None)

    # The random ones are seeded, so they give the same again.
    lab.raw["results_dir"] = "other"
    lab.study["methods"] = ["forest", "chains"]
    assert lab.run().fits["l2_y"].tolist() == fits.loc[["forest", "chains"], "l2_y"].tolist()


def test_the_adaptive_model_has_the_librarys_defaults_and_can_have_normal_noise(lab):
    short = {"model": "adaptive", "n_warmup": 50, "n_draws": 20}
    lab.raw["methods"] |= {"t": short, "normal": short | {"df": "none", "power": 0.9}}
    lab.study |= {"grid": {"n": 40, "p": 5, "s": 2}, "methods": ["t", "normal"]}
    fits = lab.run().fits
    assert (fits["status"] == "ok").all()
    assert (fits["t_df"].notna() == (fits["method"] == "t")).all()
    usual = hstobit.AdaptiveTobit().get_params() | {"intercept": True}
    given = expand_method("adaptive", {"model": "adaptive"})[0].options
    assert given == {key: usual[key] for key in given}
    assert {"df", "n_chains", "target_ess"} <= given.keys()
