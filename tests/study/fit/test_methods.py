"""What a method may be, and all that may go wrong in one."""

import errno
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy import stats
from sklearn.linear_model import Lasso, PoissonRegressor

import hstobit
from hstobit.errors import InputError
from hstobit.study.data.replicate import make_replicate
from hstobit.study.launch import warnings_before
from hstobit.study.notices import counted_warnings
from hstobit.study.spec.methods import expand_method
from tests.study.methods import body, needs_r


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("raise RuntimeError('no\\nluck')", "RuntimeError: no luck"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        (
            "return X[0] * float('nan')",
            "FloatingPointError: the method returned NaN or inf in coef",
        ),
        ("return [1, 2]", "ValueError: The function returned 'coef' with shape (2,), not (5,)."),
        (
            "return {'coef': X[0], 'lower': X[0] + 1, 'upper': X[0]}",
            "'lower' above 'upper' for 5 coefficients",
        ),
        ("return {'coef': X[0], 'selected': rng.random(5)}", "'selected' must be true or false"),
        ("return {'coef': X[0], 'darws': X}", "Did you mean 'draws'"),
        (
            "import faulthandler, os; faulthandler.disable(); os.kill(os.getpid(), 11)",
            "ended with SIGSEGV",
        ),
    ],
)
def test_a_failing_fit_is_a_row(lab, text, status):
    lab.own(body(text))
    fits = lab.run().fits
    assert (
        len(fits) == 4 and all(status in own for own in fits["status"]) and (fits["n"] == 30).all()
    )


def test_scalars_are_columns_and_warnings_are_counted(lab):
    result = "{'coef': [1, -1, 0, 0, 1], 'sigma': 3, 'steps': np.int64(7), 'n': 2, 'how': 'fast', 'intercpt': 1}"
    lab.own(
        body(
            f"X[:] = 0; warnings.warn(f'off by {{rng.random()}}'); return {result}",
            "import warnings",
        )
    )
    fits = lab.run().fits
    assert fits[
        ["steps", "fit_n", "n", "how", "sigma_error"]
    ].drop_duplicates().values.tolist() == [[7, 2, 30, "fast", 2]]
    assert (fits["l2_xbeta"] > 0.2).all()  # it was scored on the data as they were
    found = [(message[:6], count) for _, message, count in counted_warnings(fits)]
    assert found == [("off by", 4), ("'inter", 4)]


def test_a_full_disk_is_not_the_methods_failure(lab):
    lab.own(body(f"raise OSError({errno.ENOSPC}, 'full')"))
    with pytest.raises(OSError, match="full"):
        lab.run()


def test_a_hung_fit_is_recorded_and_tried_again_with_more_time(lab, capfd):
    hang = "np.savetxt('pid', [subprocess.Popen(['sleep', '60']).pid]); time.sleep(60)"
    source = body(
        f"if Path('hang').exists() and len(CALLS) == 2: {hang}\n    CALLS.append(1); return X[0]",
        "import subprocess, time\nfrom pathlib import Path\nCALLS = []",
    )
    lab.own(source, timeout_seconds=1.5)
    Path("hang").touch()
    assert lab.run().fits["status"].tolist() == [
        "ok",
        "ok",
        "Timeout: stopped after 1.5 seconds",
        "ok",
    ]
    assert "replicate 2" in capfd.readouterr().out
    pid = int(np.loadtxt("pid"))
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    Path("hang").unlink()
    assert lab.run().made == []
    lab.own(source, timeout_seconds=30)
    run = lab.run()
    assert run.made == [("own", 30, 2)] and (run.fits["status"] == "ok").all()
    assert lab.opened().estimates()["replicate"].nunique() == 4


BURN = "import time\nwhile time.process_time() < 0.3: pass\n"


def test_children_count_and_loading_does_not(lab):
    """These are CPU times that the test burns itself, so no machine is too slow for it."""
    lab.raw["replicates"] = 1
    lab.write("burner.py", BURN)
    lab.own(
        body("subprocess.run([sys.executable, 'burner.py']); return X[0]", "import subprocess, sys")
    )
    assert lab.run().fits["seconds"].item() >= 0.28
    lab.write(
        "slow_import.py",
        BURN.replace("< 0.3", "< END").replace(
            "\nwhile", "\nEND = time.process_time() + 0.3\nwhile"
        ),
    )
    lab.own(body("import slow_import; return X[0]"))
    assert lab.run().fits["seconds"].item() < 0.15


def test_the_global_generators_are_seeded_for_each_fit(lab):
    lab.own(body("return np.random.random(5) + random.random()", "import random"))
    first = lab.run().fits["l2_beta"]
    lab.raw |= {"results_dir": "other", "batch_seconds": 1e-6}
    assert first.nunique() == 4 and first.equals(lab.run().fits["l2_beta"])


def test_regressors(lab):
    lab.raw["methods"] |= {
        "forest": {"model": "sklearn.ensemble:RandomForestRegressor", "n_estimators": 3},
        "glm": {"model": "sklearn.linear_model:PoissonRegressor"},
        "library": {"model": "hstobit:Tobit"},
        "mle": {"model": "mle", "intercept": True},
        "chains": {"model": "hstobit:SpikeSlabTobit", "n_chains": 2, "n_draws": 30, "n_warmup": 30},
    }
    lab.study |= {
        "grid": {"n": 60, "p": 3, "s": 2},
        "methods": ["forest", "glm", "library", "mle", "chains"],
    }
    for method in lab.raw["methods"].values():
        method["expected_seconds"] = 0.01
    fits = lab.run().fits.set_index("method")
    assert (
        fits.loc["forest", "l2_beta"].isna().all() and fits.loc["forest", "l2_y_test"].notna().all()
    )
    data = make_replicate(2025, lab.ran.scenarios[0], 0)
    theirs = PoissonRegressor().fit(data.X, data.bounds.recorded()).predict(data.X_test)
    assert fits.loc["glm", "l2_y_test"].iloc[0] == pytest.approx(
        np.mean((theirs - data.bounds_test.recorded()) ** 2)
    )
    shared = ["l2_xbeta", "length_nonzero", "coverage_sigma"]
    np.testing.assert_allclose(fits.loc["library", shared], fits.loc["mle", shared])
    assert fits.loc["chains", ["coverage_new", "ess_min", "coverage_sigma"]].notna().all(axis=None)
    lab.raw["results_dir"], lab.study["methods"] = "other", ["forest", "chains"]
    assert lab.run().fits["l2_y"].tolist() == fits.loc[["forest", "chains"], "l2_y"].tolist()


def test_the_naive_baselines(lab):
    lab.study |= {"grid": {"n": 80, "p": [1, 6], "s": 1}, "methods": ["ols", "naive_lasso"]}
    lab.run()
    narrow, wide = (make_replicate(2025, scenario, 0) for scenario in lab.ran.scenarios)
    line, row = (
        stats.linregress(narrow.X[:, 0], narrow.bounds.recorded()),
        lab.opened().estimates(method="ols").iloc[0],
    )
    assert (row["estimate"], row["upper"]) == pytest.approx(
        (line.slope, line.slope + stats.t.ppf(0.975, 78) * line.stderr)
    )
    coef = lab.opened().estimates(method="naive_lasso")["estimate"].to_numpy()[4:10] * wide.X.std(
        axis=0
    )
    X, y = (wide.X - wide.X.mean(axis=0)) / wide.X.std(axis=0), wide.bounds.recorded()
    alpha = np.abs(X.T @ (y - X @ coef)).max() / 80  # it must be the ordinary Lasso at that penalty
    np.testing.assert_allclose(Lasso(alpha, tol=1e-12).fit(X, y).coef_, coef, atol=1e-6)


R_METHOD = """
source("helpers/shift.R")
fit <- function(X, lower, upper, scale = 1, labels = NULL, flag = TRUE) {
  cat("printed\\n")
  warning("careful")
  if (X[1, 1] > 1) stop("bad\\nluck")
  line <- lm(upper ~ X)
  list(coef = scale * coef(line)[-1] + SHIFT, intercept = coef(line)[1], draw = runif(1), pid = Sys.getpid(),
       selected = rep(flag, ncol(X)), open = mean(lower == -Inf), words = paste(labels, collapse = "+"))
}
"""


@needs_r
def test_an_r_function(lab):
    lab.write("helpers/shift.R", "SHIFT <- 0\n")
    lab.own(R_METHOD, "own.R", scale=1, labels=["a'", 'é"'], flag=False)
    lab.raw["replicates"], lab.study["methods"] = 10, ["own", "ols"]
    fits = lab.run().fits
    theirs, ours = (fits.query(f"method == '{name}'").reset_index() for name in ("own", "ols"))
    ok = theirs["status"] == "ok"
    assert set(theirs["status"]) == {"ok", "RError: bad luck"} and theirs["pid"].nunique() == 1
    np.testing.assert_allclose(
        theirs.loc[ok, ["l2_xbeta", "open"]], ours.loc[ok, ["l2_xbeta", "censored"]]
    )
    assert set(theirs.loc[ok, "words"]) == {"a'+é\""} and (theirs.loc[ok, "tpr"] == 0).all()
    assert (
        theirs.loc[ok, "warnings"].str.startswith("careful").all()
        and theirs["draw"].nunique() == ok.sum()
    )

    lab.write("own.R", "# a comment\n\n" + R_METHOD.replace(" <- ", "<-"))
    assert lab.run().made == []
    lab.write("helpers/shift.R", "SHIFT <- 0.0 * 1\n")
    lab.raw["batch_seconds"] = 0.045
    run = lab.run()
    assert len(run.made) == 10 and run.fits["draw"].equals(fits["draw"])
    lab.raw["methods"]["own"]["sclae"] = 2
    with pytest.raises(InputError, match="fails to bind: unused argument"):
        lab.plan()


@pytest.mark.parametrize(
    "model", ["horseshoe", "spike_slab", "mle", "hstobit:HorseshoeTobit", "hstobit:Tobit"]
)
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


def test_target_ess_lengthens_only_the_chains_that_need_it(lab):
    lab.raw["methods"] = {
        "hs": {"model": "horseshoe", "thin": 1, "n_draws": 300, "target_ess": 100}
    }
    lab.study |= {
        "grid": [{"n": 40, "p": 60, "s": 10}, {"n": 400, "p": 3, "s": 3}],
        "methods": ["hs"],
    }
    fits = lab.run().fits
    assert (fits["run_length"] > 1).tolist() == [True] * 4 + [False] * 4 and not fits[
        "poorly_mixed"
    ].any()


def test_the_adaptive_model_has_the_librarys_defaults_and_can_have_normal_noise(lab):
    short = {"model": "adaptive", "n_warmup": 50, "n_draws": 20}
    lab.raw["methods"] |= {"t": short, "normal": short | {"df": "none", "power": 0.9}}
    lab.study |= {"grid": {"n": 40, "p": 5, "s": 2}, "methods": ["t", "normal"]}
    fits = lab.run().fits
    assert (fits["status"] == "ok").all() and (
        fits["t_df"].notna() == (fits["method"] == "t")
    ).all()
    usual = hstobit.AdaptiveTobit().get_params() | {"intercept": True}
    given = expand_method("adaptive", {"model": "adaptive"})[0].options
    assert (
        given == {key: usual[key] for key in given}
        and {"df", "n_chains", "target_ess"} <= given.keys()
    )


def test_an_optional_method_joins_only_if_it_loads(lab):
    lab.own("import no_such_package\n")
    lab.raw["optional"], lab.study["methods"] = ["own"], ["lasso", "own"]
    config = lab.plan().config
    assert [own.name for own in config.studies["a"].methods] == ["lasso"]
    assert "own is left out" in warnings_before(config)[0]
    lab.write("own.py", "def fit(X, bounds, rng):\n    return X[0]\n")
    assert len((config := lab.plan().config).studies["a"].methods) == 2 and not warnings_before(
        config
    )


def test_groups_reach_the_methods_that_take_them(lab):
    source = "def fit(X, bounds, rng, groups):\n    return {'coef': X[0], 'same': X[groups == 1, 0].std() < 1e-12}\n"
    lab.own(source)
    lab.raw["methods"] |= {"blind": {"model": "mle", "groups": False}}
    lab.study["grid"] = {"n": 200, "p": 2, "s": 1, "group_size": 10, "group_sd": 2, "n_test": 500}
    lab.study["methods"] = ["own", "hs", "mle", "blind", "lasso"]
    fits = lab.run().fits
    assert (fits["status"] == "ok").all() and fits["same"].dropna().all()
    means = fits.groupby("method")[["length_nonzero", "group_sd_estimate", "coverage_new"]].mean()
    assert means.loc["mle", "length_nonzero"] > 1.7 * means.loc["blind", "length_nonzero"]
    assert means.loc["hs", ["group_sd_estimate", "coverage_new"]].tolist() == pytest.approx(
        [2, 0.95], rel=0.25
    )
