"""A fit with Student t noise is scored on the same footing as any other."""

import pytest


@pytest.mark.parametrize(
    "model", ["horseshoe", "spike_slab", "mle", "hstobit:HorseshoeTobit", "hstobit:Tobit"]
)
@pytest.mark.thorough
def test_t_noise_is_scored_by_its_sd_and_its_own_likelihood(lab, model):
    lab.raw["methods"] = {"t": {"model": model, "df": 4}, "normal": {"model": model}}
    lab.raw["replicates"] = 2
    lab.study |= {
        "grid": {"n": 600, "p": 3, "s": 2, "noise": "t4", "n_test": 3000},
        "methods": ["t", "normal"],
    }
    if "Horseshoe" in model:
        lab.study["grid"]["n_test"] = 600
        for entry in lab.raw["methods"].values():
            entry |= {"n_chains": 1, "n_draws": 200, "n_warmup": 100}
    means = lab.run().fits.groupby("method").mean(numeric_only=True)
    assert means.loc["t", ["sigma_ratio", "t_scale", "t_df"]].tolist() == pytest.approx(
        [1, 1, 4], abs=0.12
    )
    assert means["log_score_test"]["t"] > means["log_score_test"]["normal"]
