"""What reruns, what is kept, and what opens."""

import copy
import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import hstobit
from hstobit.cli import main
from hstobit.errors import InputError
from hstobit.report.figures.chains import draw_chain_figure
from hstobit.report.writers import write_study
from hstobit.study.fit import worker
from hstobit.study.notices import environment_notices
from hstobit.study.store.batches import read_batch, read_records
from hstobit.study.store.progress import Progress
from hstobit.workflow import console
from tests.conftest import ROOT

STORED = ROOT / "tests" / "stored"  # written by releases, and never to be regenerated
COUNTING = """
import os
def fit(X, bounds, rng):
    with open("calls", "a") as calls:
        calls.write("x")
    if os.path.getsize("calls") == 3:
        os.system(f"sh event.s[h] {os.getpid()}")  # another program, whose name is not among the reads
    return rng.random(5) * 1
"""


def test_only_new_or_affected_fits_run(lab):
    raw = lab.raw
    assert len(lab.run().made) == 16
    raw["methods"]["hs"] |= {"label": "New", "power": 1.0}  # a label, and a default spelt out
    raw["studies"]["b"] = copy.deepcopy(lab.study) | {"plot_x": "n", "replicates": 2}
    raw["batch_seconds"] = 5
    assert lab.run().made == []
    lab.study["grid"]["n"].insert(0, 35)
    assert lab.run().made == [(method, 35, k) for method in ("hs", "lasso") for k in range(4)]
    raw["replicates"] = 5
    assert lab.run().made == [(method, n, 4) for method in ("hs", "lasso") for n in (30, 35, 40)]
    raw["replicates"] = 3
    made, fits, _ = lab.run()
    assert (made, len(fits)) == ([], 18)
    raw["methods"]["lasso"]["vary"] = {"folds": [4]}
    assert lab.run().made == [("lasso_folds_4", n, k) for n in (30, 35, 40) for k in range(3)]
    raw["methods"]["lasso"]["vary"] = {"folds": [3, 4]}
    made, again, _ = lab.run()
    assert {method for method, _, _ in made} == {"lasso_folds_3"}
    assert (
        again.query("folds == 3")["l2_beta"].tolist()
        == fits.query("method == 'lasso'")["l2_beta"].tolist()
    )


def test_numbers_do_not_depend_on_batching_order_or_names(lab):
    def numbers():
        fits = lab.run().fits.drop(columns="seconds")
        return fits.sort_values(["scenario", "method", "replicate"], ignore_index=True)

    first = numbers()
    lab.raw |= {"results_dir": "other", "batch_seconds": 0.07}
    lab.raw["studies"] = {
        "z": {"grid": {"s": 2, "p": 5, "n": [40, 30]}, "methods": ["lasso", "hs"]}
    }
    pd.testing.assert_frame_equal(numbers(), first, check_exact=True)
    assert first["l2_beta"].nunique() == len(first)
    assert (first.groupby(["scenario", "replicate"])["censored"].nunique() == 1).all()


def test_an_edit_during_a_batch_stops_it_and_a_comment_does_not(lab):
    lab.own(COUNTING)
    lab.write("event.sh", "sed -i 's/[*] 1/* 2/' own.py")
    with pytest.raises(InputError, match="own.py has changed since the run began"):
        lab.run()
    lab.write("own.py", COUNTING)
    assert (lab.run().fits["status"] == "ok").all() and Path("calls").stat().st_size == 5

    Path("calls").unlink()
    lab.write("event.sh", "echo '# a comment' >> own.py")
    lab.raw["results_dir"] = "other"
    assert (lab.run().fits["status"] == "ok").all() and Path("calls").stat().st_size == 5


def test_batches_from_before_and_after_an_edit_make_no_table(lab):
    lab.own(COUNTING)
    lab.write("event.sh", "")
    lab.run()
    lab.write("own.py", COUNTING.replace("* 1", "* 2"))
    with pytest.raises(InputError, match="own.py has changed since the run began"):
        write_study(lab.config, lab.ran, lab.scores)


def test_a_killed_batch_keeps_its_finished_fits(lab, capsys, monkeypatch):
    lab.own(COUNTING)
    lab.write("event.sh", "kill -9 $1")
    lab.retries = 1  # so the job fails, and leaves the fit to the next attempt
    with pytest.raises(InputError, match="Killed: .* signal 9. The job stops"):
        lab.run()
    lab.save_config()
    assert main(["plan"]) == 0 and re.search(r"all +4 +2 +2 ", capsys.readouterr().out)
    (part,) = Path("results/fits/own").glob("*.part")
    part.write_text(part.read_text() + '{"scenario":"n30_p5_s2_rho0_normal","replicate":2,"sta')
    assert main(["status"]) == 0 and "all        2       0     2" in capsys.readouterr().out

    real = worker.environment
    monkeypatch.setattr(worker, "environment", lambda version: real() | {"numpy": "0.1"})
    lab.raw["batch_seconds"] = 0.025  # the batches are cut otherwise now
    resumed = lab.run().fits
    assert Path("calls").stat().st_size == 5 and not part.exists()
    (notice,) = environment_notices(lab.opened().provenance)
    assert f"differ in numpy (0.1, {np.__version__})" in notice
    lab.raw["results_dir"] = "undisturbed"
    assert lab.run().fits["l2_beta"].equals(resumed["l2_beta"]) and not environment_notices(
        lab.opened().provenance
    )


def test_plan_counts_what_is_stored(lab, capsys):
    lab.run()
    lab.raw["studies"]["b"] = lab.study | {"replicates": 6, "methods": ["lasso"]}
    lab.save_config()
    capsys.readouterr()
    assert main(["plan"]) == 0
    rows = [line.split()[:5] for line in capsys.readouterr().out.splitlines()[1:4]]
    assert rows == [
        ["a", "hs", "8", "8", "0"],
        ["a", "lasso", "8", "8", "0"],
        ["b", "lasso", "4", "0", "4"],
    ]


def test_load_study_and_replay(lab, capsys):
    lab.raw["studies"]["b"] = {
        "grid": {"n": 50, "p": 3, "s": 1},
        "methods": ["lasso"],
        "replicates": 2,
    }
    lab.run()
    opened = lab.opened()
    estimates = opened.estimates(study="a", method="hs")
    assert list(estimates) == [
        "scenario",
        "method",
        "replicate",
        "term",
        "truth",
        "estimate",
        "lower",
        "upper",
        "selected",
    ]
    assert (
        len(opened.scores),
        len(estimates),
        len(opened.estimates()),
        len(opened.estimates("b")),
    ) == (18, 40, 86, 6)
    errors = (
        estimates.eval("(estimate - truth) ** 2")
        .groupby([estimates["scenario"], estimates["replicate"]])
        .mean()
    )
    np.testing.assert_allclose(errors, opened.scores.query("method == 'hs'")["l2_beta"], rtol=1e-9)
    with pytest.raises(InputError, match="Did you mean 'lasso'"):
        opened.estimates(method="laso")

    command = ["replay", "n40_p5_s2_rho0_normal", "hs", "3", "--save", "saved"]
    assert (
        main(command) == 0
        and main(command) == 2
        and "not an empty folder" in capsys.readouterr().err
    )
    saved = {
        name: pd.read_csv(f"saved/{name}.csv")
        for name in ("train", "test", "truth", "estimates", "draws")
    }
    np.testing.assert_allclose(
        saved["estimates"]["estimate"][1:-1], estimates["estimate"][-5:], rtol=1e-12
    )
    np.testing.assert_allclose(
        saved["draws"].mean(), saved["estimates"]["estimate"][1:], rtol=1e-12
    )
    assert (saved["train"].shape, saved["truth"]["truth"].tolist()) == (
        (40, 7),
        [0, 1, -1, 0, 0, 0, 1],
    )


def test_a_damaged_batch_is_named(lab):
    lab.study["methods"] = ["ols"]
    (path,) = lab.run().batches
    for content in (path.read_bytes()[:-40], b"".join(path.read_bytes().splitlines(True)[:-1])):
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"{path.name} is .* Delete it"):
            list(read_records(path))


def test_format_1_opens_whole(lab, capsys):
    assert read_batch(STORED / "batch-1.jsonl").parts[0][0].name == "n30_p5_s2_rho0_normal"
    assert [
        (row["replicate"], row["status"]) for row in read_records(STORED / "batch-1.jsonl")
    ] == [
        (0, "ok"),
        (1, "ok"),
    ]
    opened = hstobit.load_study(STORED / "study-1")
    assert len(opened.scores) == 10 and opened.provenance["seed"] == 2025
    with pytest.raises(InputError, match="kept scores and no estimates"):
        opened.estimates()
    assert (
        len(
            draw_chain_figure(
                STORED / "study-1/chains/chains/horseshoe.npz", "acf", "a", "red"
            ).axes
        )
        == 7
    )

    shutil.copytree(STORED / "study-1", "results")
    shutil.copy("results/data.csv", ".")
    for row in opened.scores.query(
        "method == 'lasso'"
    ).itertuples():  # the same data, and the same estimates
        assert main(["replay", row.scenario, "lasso", str(row.replicate)]) == 0
        printed = dict(
            line.split(": ", 1)
            for line in capsys.readouterr().out.splitlines()
            if line.startswith("l2")
        )
        assert float(printed["l2_y_test"]) == pytest.approx(row.l2_y_test, rel=1e-6)
    assert main(["status"]) == 0 and "all          10       0     0" in capsys.readouterr().out

    Path("results/provenance.json").unlink()  # a run that never came to its end
    unfinished = hstobit.load_study("results").scores
    assert sorted(unfinished["l2_y"]) == pytest.approx(sorted(opened.scores["l2_y"]))
    before = {path: path.read_bytes() for path in Path("results/fits").rglob("*.jsonl")}
    lab.run()
    assert before and all(path.read_bytes() == content for path, content in before.items())


def test_no_fit_is_made_in_a_process_that_has_compiled(lab, monkeypatch):
    def has_filled_cache():
        return not Path("compiler").exists() and bool(Path("compiler").write_text(str(os.getpid())))

    monkeypatch.setattr("hstobit.core.compiled.has_filled_cache", has_filled_cache)
    lab.own(
        """
import os

def fit(X, bounds, rng):
    return {"coef": X[0], "is_compiler": int(open("compiler").read() == str(os.getpid()))}
"""
    )
    assert lab.run().fits["is_compiler"].tolist() == [0] * 4


def test_the_time_to_go_follows_the_pace_so_far(monkeypatch, tmp_path):
    states = iter([Progress(10, 0, 90, 180.0, 2, 20.0), Progress(30, 0, 70, 140.0, 2, 60.0)])
    monkeypatch.setattr(console, "read_progress", lambda _: ({"own": next(states)}, []))
    monkeypatch.setattr(console, "time", SimpleNamespace(monotonic=iter([0, 120]).__next__))
    (ticker := console.Ticker(tmp_path, most_jobs=2)).stop()
    assert ticker.line().endswith("10 of 100 fits done; about 1.5 min to go")  # on two cores
    assert ticker.line().endswith("about 7.0 min to go")  # at three seconds for each one of fitting
