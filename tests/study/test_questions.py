"""What a study can ask: of the fits that are stored, of real data, and of only some methods."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit.errors import InputError
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.config import parse_config

POSTERIOR = """
import numpy as np

def fit(X, bounds, rng):
    draws = np.repeat([[1.0], [-1.0]], 50, axis=0) * np.ones(X.shape[1])
    return {"coef": draws.mean(0), "draws": draws, "sigma_draws": np.full(100, 2.0), "path": np.eye(2, 3)}

def point(X, bounds, rng):
    return {"coef": np.ones(X.shape[1]), "sigma": 2.0}
"""
LOADER = """
import numpy as np

def load(path):
    table = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1))
    return {"X": table[:, :1], "lower": table[:, 1], "upper": table[:, 1], "groups": table[:, 0] % 7}
"""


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
    lab.write(
        "metrics.py",
        "def included(fit, data):\n    return None if fit.inclusion is None else fit.inclusion[data.beta != 0].mean()\n"
        "def kept(fit, data):\n    return 0 if fit.draws is None else fit.draws.size + fit.sigma_draws.size\n"
        "def columns(fit, data):\n    return fit.extras['path'].shape[1] if 'path' in fit.extras else None\n",
    )
    lab.raw["metrics"] = {
        name: {"function": f"metrics.py:{name}"} for name in ("included", "kept", "columns")
    }
    made, fits, _ = lab.run()
    means = fits.groupby("method")[["included", "kept", "columns"]].mean()
    assert made == [] and means.loc["own", ["kept", "columns"]].tolist() == [0, 3]
    assert means.loc["spike", "kept"] == 25 * 6 and 0.5 < means.loc["spike", "included"] <= 1


def test_log_predictive_is_of_the_mixture_or_at_the_estimates(lab):
    lab.own(POSTERIOR)
    lab.raw["methods"]["point"] = {"model": "own.py:point"}
    lab.study["methods"] = ["own", "point"]
    fits = lab.run().fits.query("replicate == 0").set_index("method")
    data = make_replicate(lab.config.seed, lab.ran.scenarios[0], 0)
    y, mean = data.bounds_test.upper, data.X_test.sum(axis=1)
    up, down = (
        np.where(y > 0, own.pdf(y), own.cdf(0))
        for own in (stats.norm(mean, 2), stats.norm(-mean, 2))
    )
    assert fits.loc["own", "log_predictive"] == pytest.approx(np.log((up + down) / 2).mean())
    assert fits.loc["point", "log_predictive"] == pytest.approx(np.log(up).mean())


@pytest.mark.parametrize(("noise", "options"), [("normal", {}), ("t3", {"df": 3})])
def test_the_built_in_samplers_cover_new_rows(lab, noise, options):
    lab.raw["methods"]["hs"] |= {"n_warmup": 100, "n_draws": 200} | options
    lab.study |= {
        "grid": {"n": 300, "p": 5, "s": 2, "n_test": 500, "noise": noise},
        "methods": ["hs"],
    }
    fits, truth = lab.run().fits, stats.t(3) if options else stats.norm()
    assert fits["coverage_new"].mean() == pytest.approx(0.95, abs=0.02)
    best = []
    for data in (make_replicate(lab.config.seed, lab.ran.scenarios[0], k) for k in range(4)):
        error = data.bounds_test.upper - data.X_test @ data.beta
        best.append(
            np.where(data.bounds_test.observed, truth.logpdf(error), truth.logcdf(error)).mean()
        )
    assert fits["log_predictive"].mean() == pytest.approx(np.mean(best), abs=0.03)


def wells(lab, **keys):
    """Column x is the row's number, and x modulo 7 is its well."""
    rows = "".join(f"{k},{np.sin(k):.4f},w{k % 7}\n" for k in range(45))
    lab.write("wells.csv", "x,y,well\n" + rows)
    lab.write("mine.py", LOADER)
    lab.study.pop("grid", None)
    lab.study |= {"data": {"path": "wells.csv", "standardize": False} | keys, "methods": ["ols"]}
    return parse_config(lab.raw).studies["a"].scenarios[0]


def rows_tested(scenario, replicates):
    splits = [make_replicate(1, scenario, k) for k in replicates]
    assert all(sorted([*own.X[:, 0], *own.X_test[:, 0]]) == list(range(45)) for own in splits)
    return [set(own.X_test[:, 0]) for own in splits]


@pytest.mark.parametrize(
    "keys", [{"predictors": ["x"]}, {"group": "well"}, {"loader": "mine.py:load"}]
)
def test_each_k_folds_test_every_row_once(lab, keys):
    scenario = wells(
        lab, folds=3, **keys, **({} if "loader" in keys else {"response": "y", "left": -5})
    )
    first, second = rows_tested(scenario, range(3)), rows_tested(scenario, range(3, 6))
    assert all(
        sorted(row for fold in folds for row in fold) == list(range(45))
        for folds in (first, second)
    )
    assert first != second
    assert (sum(len({row % 7 for row in fold}) for fold in first) == 7) == (
        "predictors" not in keys
    )


def test_a_random_split_keeps_groups_whole(lab):
    for test in rows_tested(wells(lab, response="y", left=-5, group="well", n_test=10), range(5)):
        assert 10 <= len(test) < 17 and test == {
            row for row in range(45) if row % 7 in {k % 7 for k in test}
        }


def test_several_files_and_a_changed_loader(lab):
    wells(lab, response="y")
    read = {
        "name": "read",
        "path": "wells.csv",
        "response": "y",
        "left": -5,
        "group": "well",
        "folds": 4,
    }
    lab.study["data"] = [
        read,
        {"name": "loaded", "path": "wells.csv", "loader": "mine.py:load", "folds": 4},
    ]
    assert lab.run().fits.groupby("data")["l2_y_test"].count().to_dict() == {"loaded": 4, "read": 4}
    lab.notices()
    assert "loaded" in Path("results/tables/a.md").read_text("utf-8")
    lab.write("mine.py", LOADER.replace("% 7", "% 6"))
    assert 4 <= len(lab.run().made) <= 8
    read["folds"] = 8
    with pytest.raises(InputError, match="more than the 7 groups"):
        lab.run()


def test_a_grid_runs_only_some_methods(lab):
    lab.study["grid"] = [{"n": 30, "p": 5, "s": 2}, {"n": 40, "p": 5, "s": 2, "methods": ["lasso"]}]
    assert {made[:2] for made in lab.run().made} == {("hs", 30), ("lasso", 30), ("lasso", 40)}
    assert "fewer" not in lab.notices() and set(
        pd.read_csv("results/tables/a.paired.csv")["n"]
    ) == {30}
    lab.study["grid"][1]["methods"] = ["laso"]
    with pytest.raises(InputError, match="'lasso'"):
        lab.plan()


def test_medians_and_their_monte_carlo_error(lab):
    lab.own("def fit(X, bounds, rng):\n    return {'coef': X[0], 'z': rng.standard_normal()}")
    lab.write(
        "metrics.py", "import math\ndef heavy(fit, data):\n    return math.exp(fit.extras['z'])"
    )
    lab.raw |= {"replicates": 400, "metrics": {"heavy": {"function": "metrics.py:heavy"}}}
    lab.study |= {"average": "median", "metrics": ["heavy"]}
    median = lab.run().fits["heavy"].median()
    lab.notices()
    row = pd.read_csv("results/tables/a.csv").query("metric == 'heavy'").iloc[0]
    assert row["median"] == pytest.approx(median) and row["mean"] > 1.3 * median
    assert row["median_mcse"] == pytest.approx(np.sqrt(np.pi / 2 / 400), rel=0.35)
    assert f"| {median:.2f}" in Path("results/tables/a.md").read_text("utf-8")


def test_two_machines_results_are_merged_by_copying_their_fits(lab):
    for machine, n in (("one", 30), ("two", [30, 40]), ("three", 50)):
        lab.raw["results_dir"], lab.study["grid"]["n"] = machine, n
        lab.run()
        shutil.copytree(f"{machine}/fits", "merged/fits", dirs_exist_ok=True)
    lab.raw["results_dir"], lab.study["grid"]["n"] = "merged", [30, 40, 50]
    made, fits, _ = lab.run()
    assert made == [] and len(fits) == 24
