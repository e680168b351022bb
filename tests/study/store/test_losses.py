"""No fit or score is lost quietly, and a referee can check the store."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hstobit
from hstobit.cli import main
from hstobit.errors import InputError
from hstobit.report.figures.choice import main_figure
from hstobit.study.environment import processor
from hstobit.study.fit import worker
from hstobit.study.launch import load_config
from hstobit.study.opening_notices import list_warnings_before_run
from hstobit.study.spec.reading import read_file
from hstobit.study.store.tables import read_table
from hstobit.style import method_styles
from tests.conftest import ROOT
from tests.study.methods import body, needs_r

pytestmark = pytest.mark.thorough
GAPS = """
def gappy(fit, data): return float("nan") if data.X[0, 0] > 0 else 1.0
def log(fit, data): return -float("inf") if data.X[0, 0] > 0 and fit.intercept == 7 else fit.coef[0]
def fit(X, bounds, rng): return {"coef": X[0] + 100, "intercept": 7}
"""


def test_a_mean_on_fewer_replicates_says_so_and_an_infinite_score_counts(lab):
    lab.own(GAPS)
    lab.raw |= {
        "replicates": 20,
        "metrics": {"gappy": "own.py:gappy", "log": {"function": "own.py:log", "better": "higher"}},
    }
    lab.study |= {"methods": ["ols", "own"], "metrics": ["gappy", "log", "l2_y"]}
    kept = lab.run().fits.query("method == 'own'")["gappy"].count()
    notices, summary = lab.notices(), read_table("results/tables/a.csv")
    assert (
        0 < kept < 20
        and f"own's mean gappy rests on {kept} of 20 fits. The metric gappy gave NaN." in notices
    )
    assert f"own's log is infinite in {20 - kept} of 20 fits" in notices and "l2_y" not in notices
    assert f"| own | 1.00 (0.00), {kept} of 20 | -inf | " in Path("results/tables/a.md").read_text(
        encoding="utf-8"
    )
    footer = " ".join(
        main_figure(summary, lab.ran, method_styles(["ols", "own"])).get_supxlabel().split()
    )
    assert f"own, gappy ({kept} of 20)" in footer and "Infinite, and not drawn: own, log." in footer
    assert (
        read_table("results/tables/a.paired.csv").query("metric == 'log'")["verdict"].item()
        == "worse"
    )
    assert read_table("results/tables/a.leaders.csv").query("metric == 'log'")[
        "method"
    ].tolist() == ["ols"]


SECOND_FIT = (
    "open('calls', 'a').write('x')\n    if os.path.getsize('calls') in {}: {}\n    return X[0]"
)
R_FIT = """fit <- function(X, lower, upper) {{
  cat("x", file = "calls", append = TRUE)
  if (file.size("calls") %in% c{}) {}
  X[1, ]
}}"""


@pytest.mark.parametrize(
    ("file", "event", "status"),
    [
        ("own.py", "raise MemoryError", "MemoryError: out of memory"),
        ("own.py", "os.kill(os.getpid(), 9)", "Killed: "),
        pytest.param(
            "own.R",
            "tools::pskill(Sys.getpid(), 9)",
            "Killed: R was ended from outside",
            marks=needs_r,
        ),
        pytest.param("own.R", "numeric(1e15)", "MemoryError: cannot allocate", marks=needs_r),
    ],
)
def test_the_machines_failure_is_retried_and_then_costs_one_fit(lab, file, event, status):
    calls = (1, 3, 4)  # the first fit fails once, and the second twice
    lab.own(
        R_FIT.format(calls, event)
        if file == "own.R"
        else body(SECOND_FIT.format(calls, event), "import os"),
        file,
    )
    assert [own[: len(status)] for own in lab.run().fits["status"]] == ["ok", status, "ok", "ok"]
    assert "own's means rest on 3 of 4 fits" in lab.notices()
    run = lab.run()
    assert run.made == [("own", 30, 1)] and (run.fits["status"] == "ok").all()
    assert lab.opened().estimates()["replicate"].nunique() == 4


def test_a_job_that_can_have_more_memory_asks_for_it(lab):
    lab.own(body("raise MemoryError"))
    lab.retries = 1
    with pytest.raises(InputError, match="run again with more memory"):
        lab.run()
    lab.attempt = 2
    assert lab.run().fits["status"].str.startswith("MemoryError").all()


@needs_r
@pytest.mark.parametrize(
    ("code", "status"),
    [
        ('sink(tempfile()); stop("midway")', "RError: midway"),
        ('sink(file(tempfile(), "w"), type = "message"); sink(tempfile())', "ok"),
        ("closeAllConnections()", "ok"),
        ('options(OutDec = ",", scipen = -5); loadNamespace("splines")', "ok"),
        (
            'rm(list = ls(globalenv()), envir = globalenv()); assign("paste", 1, globalenv()); setwd(tempdir())',
            "ok",
        ),
        ("return(factor(c(10, 20, 30, 40, 50)))", "RError: The function returned coef as a factor"),
        (
            "return(list(coef = data.frame(k = factor(1:5))))",
            "RError: The function returned coef as a factor",
        ),
        ('quit("no", 3)', "RError: R ended with status 3"),
    ],
)
def test_r_that_misbehaves(lab, code, status):
    lab.own(f"fit <- function(X, lower, upper) {{ {code}; X[1, ] }}", "own.R", timeout_seconds=60)
    lab.raw["replicates"] = 3
    assert [own[: len(status)] for own in lab.run().fits["status"]] == [status] * 3


SHIFTED = """
def generate(rng, n, shift):
    X = rng.standard_normal((n, 2))
    y = shift + X[:, 0] + rng.standard_normal(n)
    return {"X": X, "lower": y, "upper": y, "beta": [1, 0], "intercept": shift}
def fit(X, bounds, rng): return X[0]
"""
FILE = {"path": "d.csv", "response": "y"}


@pytest.mark.parametrize(
    ("data", "methods", "before", "after"),
    [
        ([0, 2], ["lasso", "ols"], "'lasso' is", "'lasso' is"),
        ([2], ["own", "ols"], None, "'own' is"),
        ([0], ["mle", "own"], None, None),
        ([2], ["with", "ols"], None, None),
        (FILE | {"left": 0}, ["lasso", "mle"], "'lasso', 'mle' are", "'lasso', 'mle' are"),
        (FILE | {"censor_at": "median"}, ["lasso", "ols"], "'lasso' is", "'lasso' is"),
        (FILE | {"censor_at": "median"}, ["lasso", "mle"], None, None),
    ],
)
def test_an_intercept_that_is_not_scored_gets_a_notice(lab, data, methods, before, after):
    lab.own(SHIFTED)
    lab.write("d.csv", "y,x\n" + "".join(f"{k % 7 + k % 5},{k % 5}\n" for k in range(40)))
    lab.raw["methods"]["with"], lab.raw["replicates"] = {"model": "lasso", "intercept": True}, 2
    source = (
        {"data": data}
        if "path" in data
        else {"generator": "own.py:generate", "grid": {"n": 30, "shift": data}}
    )
    lab.raw["studies"]["a"] = source | {"methods": methods}
    lab.run()
    for text, names in (
        ("".join(list_warnings_before_run(lab.config)), before),
        (lab.notices(), after),
    ):
        assert f"{names} scored without one" in text if names else text == ""


@pytest.mark.parametrize(
    ("name", "model", "options"),
    [
        ("lasso", "sklearn.linear_model:Lasso", {}),
        ("lasso", "m.py:takes", {"folds": 3}),
        ("lasso", "m.py:anything", {"folds": 3}),
        pytest.param("lasso", "m.R:fit", {}, marks=needs_r),
        ("horseshoe", "mle", {"intercept": False}),
        ("lasso", "scad", {"folds": 3, "a": 3, "steps": 3, "intercept": False}),
    ],
)
def test_a_new_model_inherits_only_what_it_takes(lab, name, model, options):
    lab.write(
        "m.py",
        "def takes(X, bounds, rng, folds): pass\ndef anything(X, bounds, rng, **options): pass\n",
    )
    lab.write("m.R", "fit <- function(X, lower, upper) 0\n")
    base, own = (
        read_file(ROOT / "config.yaml")[0],
        {"run": ["table1"], "methods": {name: {"model": model}}},
    )
    assert load_config([base, own], []).methods[name].options == options
    if model.endswith("Lasso"):  # what the user wrote is never dropped
        with pytest.raises(InputError, match="folds"):
            load_config([base, own | {"methods": {name: {"model": model, "folds": 3}}}], [])


def test_without_the_compiler_the_message_is_clear():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [sys.executable, "-c", "import hstobit.core.compiled"],
        env=environment,
        stderr=-1,
        text=True,
    )
    assert "Unset NUMBA_DISABLE_JIT" in done.stderr.splitlines()[-1]


def test_verify_and_replay_tell_of_a_change_that_cannot_be_seen(lab, monkeypatch, capsys):
    lab.own(body("return X[0] * float(os.environ.get('SCALE', 1))", "import os"))
    lab.study["methods"], replay = ["own", "hs"], ["replay", "n30_p5_s2_rho0_normal", "own", "1"]
    lab.run()
    capsys.readouterr()
    assert (main(["verify", "--fits", "3"]), main(replay)) == (0, 0)
    out, err = capsys.readouterr()
    assert [line.split() for line in out.splitlines()[1:3]] == [
        ["own", "3", "3", "0"],
        ["hs", "3", "3", "0"],
    ]
    assert "This is the stored fit" in err
    monkeypatch.setenv("SCALE", "1.000001")
    assert (main(["verify"]), main(replay)) == (1, 0)
    out, err = capsys.readouterr()
    assert (
        out.count("hstobit replay n30_p5_s2_rho0_normal own") == 4
        and "DIFFERS from the stored fit: its coef" in err
    )
    assert main(["verify", "--results", "nowhere"]) == 2


@pytest.mark.parametrize(
    ("processor", "shift", "status"), [("another", 0, 0), ("another", 1, 1), (None, 0, 1)]
)
def test_another_processor_allows_monte_carlo_error_and_no_more(
    lab, monkeypatch, capsys, processor, shift, status
):
    draws = "np.random.default_rng(int(os.environ['CHAIN'])).normal(float(os.environ['SHIFT']), 1, (1000, 5))"
    lab.own(
        body(
            f"draws = {draws}\n    return {{'coef': draws.mean(axis=0), 'draws': draws}}",
            "import os",
        )
    )
    monkeypatch.setenv("CHAIN", "1"), monkeypatch.setenv("SHIFT", "0")
    lab.run()
    monkeypatch.setenv("CHAIN", "2"), monkeypatch.setenv("SHIFT", str(shift))
    real = worker.environment
    monkeypatch.setattr(
        worker, "environment", lambda r: real() | ({"processor": processor} if processor else {})
    )
    assert main(["verify"]) == status
    assert ("only within Monte Carlo error" in capsys.readouterr().out) == (status == 0)


def test_format_2_opens_whole(lab, capsys):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "study-2.zip", ".")
    opened = hstobit.load_study("results")
    estimates = opened.estimates()
    errors = (
        estimates.eval("(estimate - truth) ** 2")
        .groupby([estimates["method"], estimates["replicate"]])
        .mean()
    )
    assert errors.tolist() == pytest.approx(opened.scores["l2_beta"].tolist()) and len(errors) == 6
    assert main(["status"]) == 0 and "No fit is left" in capsys.readouterr().out
    assert main(["replay", opened.scores["scenario"][0], "own", "2"]) == 0
    assert "This is the stored fit" in capsys.readouterr().err


def test_two_generations_of_one_name_are_two_processors(monkeypatch):
    def named(model):
        text = f"processor\t: 0\ncpu family\t: 25\nmodel\t\t: {model}\nmodel name\t: AMD EPYC\n\nprocessor\t: 1\n"
        monkeypatch.setattr(Path, "read_text", lambda _: text)
        return processor()

    assert [named(1), named(17)] == [
        "AMD EPYC (family 25, model 1)",
        "AMD EPYC (family 25, model 17)",
    ]
