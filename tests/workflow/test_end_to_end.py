"""One small study with every kind of part, run once and then examined."""

import re
import shutil
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.conftest import ROOT
from tests.latex import compile_latex
from tests.workflow.folder import Folder, rules_run

pytestmark = pytest.mark.xdist_group("end_to_end")
SHORT = {"n_warmup": 60, "n_draws": 60}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("study") / "with space")
    X = np.random.default_rng(0).standard_normal((40, 3))
    y = [
        f"{value:.2f}".replace(".", ",") if value > 0 else "<0"
        for value in 2 * X[:, 0] + 0.3 * X[:, 2]
    ]
    pd.DataFrame({"y": y, "a": X[:, 0], "b": X[:, 1]}).to_csv(
        folder.path / "own.csv", sep=";", decimal=",", index=False
    )
    shutil.copytree(
        ROOT / "results" / "tables", folder.path / "results" / "tables"
    )  # as a fresh clone has them
    with socket.socket() as deaf:  # bound but not listening, so the download is refused
        deaf.bind(("127.0.0.1", 0))
        folder.configure(
            {
                "replicates": 4,
                "run": ["table1", "mine", "file", "trim32", "timing", "chains", "outliers"],
                "metrics": {
                    "max_error": {"function": "examples/follow_up.py:max_error", "better": "lower"}
                },
                "methods": {
                    "horseshoe": SHORT,
                    "gibbs": SHORT,
                    "ridge": {"model": "sklearn.linear_model:Ridge", "vary": {"alpha": [1, 1000]}},
                    "own": {"model": "own.py:fit", "label": "α <b> a_b% $x", "fail_below": "4e-1"},
                },
                "studies": {
                    "table1": {"grid": {"s": 10, "rho": 0}},
                    "mine": {
                        "grid": {"n": 60, "p": 6, "s": 2, "censored_fraction": [0.2, 0.6]},
                        "methods": ["horseshoe", "lasso", "oracle", "own"],
                        "plot_x": "censored_fraction",
                    },
                    "file": {"data": {"path": "own.csv", "response": "y"}, "methods": ["scad"]},
                    "outliers": {
                        "generator": "examples/follow_up.py:generate",
                        "grid": {"n": 40, "p": 6, "outliers": 0.1},
                        "methods": ["ridge"],
                        "metrics": ["max_error", "bias[x0]"],
                        "plot_x": "alpha",
                        "replicates": {
                            "metric": "max_error",
                            "relative_mcse": 0.001,
                            "least": 5,
                            "most": 9,
                        },
                    },
                    "trim32": {
                        "data": {"url": f"http://127.0.0.1:{deaf.getsockname()[1]}/trim32.rda"}
                    },
                    "timing": {
                        "grid": [{"n": [30, 60], "p": 5, "s": 2}],
                        "methods": ["lasso"],
                        "replicates": 2,
                    },
                    "chains": {"grid": {"n": 40, "p": 20}, "methods": ["gibbs"]},
                },
            }
        )
        folder.output = folder.run("--cores", "2")
        yield folder


def test_outputs(study):
    fits, table = study.table(), study.table("results/tables/table1.csv")
    assert (
        len(fits) == 8 + 32 + 4 + 18
        and not fits.duplicated(["scenario", "method", "replicate"]).any()
    )
    assert list(table)[:12] == [
        "n",
        "p",
        "s",
        "rho",
        "noise",
        "method",
        "metric",
        "mean",
        "sd",
        "mcse",
        "replicates",
        "failed",
    ]
    mean = fits.query("n == 80 and method == 'lasso'")["l2_beta"].mean()
    assert table.query("method == 'lasso' and metric == 'l2_beta'")["mean"].item() == pytest.approx(
        mean
    )
    printed = re.search(
        r"\| Lasso \| \**([\d.]+)", (study.path / "results/tables/table1.md").read_text("utf-8")
    )[1]
    assert printed == f"{10 * mean:.{len(printed.partition('.')[2])}f}"
    assert (
        study.table("results/tables/replication.partial.csv")["verdict"] != "not run"
    ).sum() == 8
    assert (study.table("results/tables/replication.csv")["verdict"] != "not run").all()
    assert study.output.index("holds the outputs of another config") < study.output.index(
        "fits are stored"
    )
    assert fits.query("outliers == 0.1").groupby("alpha")["max_error"].count().to_dict() == {
        1: 9,
        1000: 9,
    }
    assert study.table("results/splits.csv")["l2_y_test"].max() < 0.5
    for name in (
        "timing",
        "trace",
        "acf",
        "mine",
        "mine.paired",
        "file",
        "outliers",
        "replication.partial",
    ):
        assert (study.path / f"results/figures/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_the_last_lines_tell_of_failures_and_missing_data(study):
    failed = (study.table()["status"] != "ok").sum()
    last = "\n".join(study.output.splitlines()[-14:])
    assert 0 < failed < 8 and f"own: {failed} of 8 fits FAILED" in last
    assert "the cap of 9 replicates stopped 1 of 1" in study.output
    assert "Table 6 (trim32) was not regenerated" in last and "resources/trim32.rda" in last
    assert (
        study.table("results/tables/mine.csv").query("metric == 'l2_y'")["failed"].sum() == failed
    )


def test_the_page_is_self_contained(study):
    page = (study.path / "results/report.html").read_text(encoding="utf-8")
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"#][^"]*)"', page)} == {"data:"}
    assert "unlucky &lt;b&gt;" in page and "<b>" not in page
    assert (
        "trim32 is not in this report" in page and "numba" in page and "Poorly mixed chains" in page
    )
    order = [
        "<img",
        "is clearly best",
        "<table",
        "Aims",
        "Data",
        "Five coefficients",
        "Estimands",
        "Methods",
        "Measures",
    ]
    places = [page.index(f">{text}<" if text.istitle() else text) for text in order]
    assert places == sorted(places) and "stopped by the cap" in page and "‖β̂ − β₀‖²/p" in page


def test_latex_compiles_and_fits(study, tmp_path):
    names = [
        "design",
        *(f"tables/{name}" for name in ("table1", "mine", "file", "timing", "outliers")),
    ]
    text = "".join(
        (study.path / f"results/{name}.tex").read_text(encoding="utf-8") for name in names
    )
    assert compile_latex(text, tmp_path) == []


def test_replay(study):
    def replay(row):
        command = [
            sys.executable,
            "-m",
            "hstobit",
            "replay",
            row["scenario"],
            row["method"],
            str(row["replicate"]),
        ]
        return subprocess.run(command, cwd=study.path, capture_output=True, text=True)

    fits = study.table()
    good, bad = fits.query("method == 'horseshoe'").iloc[-1], fits.query("status != 'ok'").iloc[0]
    assert f"l2_beta: {good['l2_beta']:.10g}\n" in replay(good).stdout
    assert "RuntimeError: unlucky" in replay(bad).stderr


@pytest.mark.thorough
def test_a_second_run_only_retries_the_download(study):
    assert {"download"} <= rules_run(study.run("--cores", "2", "-p")) <= {"download", "all"}


@pytest.mark.thorough
def test_lint_and_snakemakes_own_report(study):
    # Every job runs in the environment that Snakemake itself runs in, so no rule names its own.
    complaints = re.findall(r"^    \* (.*):$", study.run("--lint", status=1), re.M)
    assert set(complaints) == {"Specify a conda environment or container for each rule."}
    study.run("--report", "own.html")
    assert "table1.csv" in (study.path / "own.html").read_text(encoding="utf-8")
