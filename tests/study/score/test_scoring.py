"""Stored fits are scored without a refit, and only on the data that they were fitted to."""

import numpy as np
import pytest

from hstobit.errors import InputError
from tests.study.methods import POSTERIOR

METRICS = """
def included(fit, data):
    return None if fit.inclusion is None else fit.inclusion[data.beta != 0].mean()

def kept(fit, data):
    return 0 if fit.draws is None else fit.draws.size + fit.sigma_draws.size

def columns(fit, data):
    return fit.extras['path'].shape[1] if 'path' in fit.extras else None
"""


def test_a_new_or_mended_metric_refits_nothing(lab):
    method = (
        "import numpy as np\n"
        "def fit(X, bounds, rng):\n    error = rng.random(5)\n    return error\n"
    )
    lab.own(method)
    lab.run()
    lab.raw["metrics"] = {"gap": {"function": "own.py:error"}}

    def score_with(expression):
        metric = f"TWO = 2\ndef error(fit, data):\n    return {expression}\n"
        lab.own(f"import scipy.stats\n{method}{metric}")
        run = lab.run()
        assert run.made == []
        assert (run.fits["status"] == "ok").all()
        return run.fits

    broken = score_with("fit.nothing + scipy.stats.sem(TWO)")
    assert broken["warnings"].str.contains("gap failed: Attr").all()
    mended = score_with(
        "np.abs(data.X_test @ fit.coef - fit.predicted).max() + scipy.stats.gmean([TWO])"
    )
    assert np.allclose(mended["gap"], 2)


def test_metrics_read_inclusion_draws_and_arrays_without_a_refit(lab):
    lab.own(POSTERIOR)
    lab.raw["methods"]["spike"] = {
        "model": "spike_slab",
        "n_warmup": 50,
        "n_draws": 100,
        "keep_draws": 25,
    }
    lab.study["methods"] = ["own", "spike"]
    lab.run()

    lab.write("metrics.py", METRICS)
    names = ["included", "kept", "columns"]
    lab.raw["metrics"] = {name: {"function": f"metrics.py:{name}"} for name in names}
    made, fits, _ = lab.run()
    means = fits.groupby("method")[names].mean()
    assert made == []
    assert means.loc["own", ["kept", "columns"]].tolist() == [0, 3]
    assert means.loc["spike", "kept"] == 25 * 6
    assert 0.5 < means.loc["spike", "included"] <= 1


def test_data_that_cannot_be_made_again_are_not_scored(lab):
    lab.write(
        "g.py",
        "import numpy as np\ndef g(rng, n):\n    y = np.random.default_rng().random(n)\n"
        "    return {'X': rng.random((n, 2)), 'lower': y, 'upper': y}\n",
    )
    lab.study |= {"generator": "g.py:g", "grid": {"n": 20}, "methods": ["ols"]}
    with pytest.raises(InputError, match="must take its randomness from rng"):
        lab.run()
