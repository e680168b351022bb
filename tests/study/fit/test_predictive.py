"""A sampler's draws give the test rows' predictive density and intervals."""

import numpy as np
import pytest
from scipy import stats

from hstobit.study.data.replicate import make_replicate
from tests.study.methods import POSTERIOR


def test_log_predictive_is_of_the_mixture_or_at_the_estimates(lab):
    lab.own(POSTERIOR)
    lab.raw["methods"]["point"] = {"model": "own.py:point"}
    lab.study["methods"] = ["own", "point"]
    fits = lab.run().fits.query("replicate == 0").set_index("method")
    data = make_replicate(lab.config.seed, lab.ran.scenarios[0], 0)
    y = data.bounds_test.upper

    def likelihoods(coefficient):
        latent = stats.norm(coefficient * data.X_test.sum(axis=1), 2)
        return np.where(y > 0, latent.pdf(y), latent.cdf(0))

    mixture = (likelihoods(1) + likelihoods(-1)) / 2
    assert fits.loc["own", "log_predictive"] == pytest.approx(np.log(mixture).mean())
    assert fits.loc["point", "log_predictive"] == pytest.approx(np.log(likelihoods(1)).mean())


@pytest.mark.parametrize(("noise", "options"), [("normal", {}), ("t3", {"df": 3})])
def test_the_built_in_samplers_cover_new_rows(lab, noise, options):
    lab.raw["methods"]["hs"] |= {"n_warmup": 100, "n_draws": 200} | options
    lab.study["grid"] = {"n": 300, "p": 5, "s": 2, "n_test": 500, "noise": noise}
    lab.study["methods"] = ["hs"]
    fits = lab.run().fits
    assert fits["coverage_new"].mean() == pytest.approx(0.95, abs=0.02)

    truth = stats.t(3) if options else stats.norm()
    true_scores = []
    for replicate in range(4):
        data = make_replicate(lab.config.seed, lab.ran.scenarios[0], replicate)
        error = data.bounds_test.upper - data.X_test @ data.beta
        by_row = np.where(data.bounds_test.observed, truth.logpdf(error), truth.logcdf(error))
        true_scores.append(by_row.mean())
    assert fits["log_predictive"].mean() == pytest.approx(np.mean(true_scores), abs=0.03)
