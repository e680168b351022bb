"""Opening a results folder: today's, a damaged one, and one of the first format."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hstobit
from hstobit.cli import main
from hstobit.errors import InputError
from hstobit.report.figures.chains import draw_chain_figure
from hstobit.study.store.batches import read_batch, read_records
from tests.conftest import ROOT

STORED = ROOT / "tests" / "stored"  # written by releases, and never to be regenerated
KEY_COLUMNS = ["scenario", "method", "replicate", "term"]
VALUE_COLUMNS = ["truth", "estimate", "lower", "upper", "selected"]


def test_load_study_and_replay(lab, capsys):
    grid = {"n": 50, "p": 3, "s": 1}
    lab.raw["studies"]["b"] = {"grid": grid, "methods": ["lasso"], "replicates": 2}
    lab.run()
    opened = lab.opened()
    estimates = opened.estimates(study="a", method="hs")
    assert list(estimates) == KEY_COLUMNS + VALUE_COLUMNS
    assert len(opened.scores) == 18
    assert len(estimates) == 40
    assert len(opened.estimates()) == 86
    assert len(opened.estimates("b")) == 6

    squared_errors = estimates.eval("(estimate - truth) ** 2")
    errors = squared_errors.groupby([estimates["scenario"], estimates["replicate"]]).mean()
    np.testing.assert_allclose(errors, opened.scores.query("method == 'hs'")["l2_beta"], rtol=1e-9)
    with pytest.raises(InputError, match="Did you mean 'lasso'"):
        opened.estimates(method="laso")

    replay_last_fit = ["replay", "n40_p5_s2_rho0_normal", "hs", "3", "--save", "saved"]
    assert main(replay_last_fit) == 0
    assert main(replay_last_fit) == 2
    assert "not an empty folder" in capsys.readouterr().err

    names = ("train", "test", "truth", "estimates", "draws")
    saved = {name: pd.read_csv(f"saved/{name}.csv") for name in names}
    replayed = saved["estimates"]["estimate"]  # the intercept, the coefficients and σ
    np.testing.assert_allclose(replayed[1:-1], estimates["estimate"][-5:], rtol=1e-12)
    np.testing.assert_allclose(saved["draws"].mean(), replayed[1:], rtol=1e-12)
    assert saved["train"].shape == (40, 7)
    assert saved["truth"]["truth"].tolist() == [0, 1, -1, 0, 0, 0, 1]


def test_a_damaged_batch_is_named(lab):
    lab.study["methods"] = ["ols"]
    (path,) = lab.run().batches
    whole = path.read_bytes()
    cut_within_a_line = whole[:-40]
    without_its_last_line = b"".join(whole.splitlines(keepends=True)[:-1])
    for content in (cut_within_a_line, without_its_last_line):
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"{path.name} is .* Delete it"):
            list(read_records(path))


def read_printed_scores(printed):
    """Return the scores that `hstobit replay` printed, as text, by name."""
    return dict(line.split(": ", 1) for line in printed.splitlines() if line.startswith("l2"))


def test_format_1_opens_whole(lab, capsys):
    scenario, _ = read_batch(STORED / "batch-1.jsonl").parts[0]
    assert scenario.name == "n30_p5_s2_rho0_normal"
    records = read_records(STORED / "batch-1.jsonl")
    assert [(row["replicate"], row["status"]) for row in records] == [(0, "ok"), (1, "ok")]

    opened = hstobit.load_study(STORED / "study-1")
    assert len(opened.scores) == 10
    assert opened.provenance["seed"] == 2025
    with pytest.raises(InputError, match="kept scores and no estimates"):
        opened.estimates()
    figure = draw_chain_figure(STORED / "study-1/chains/chains/horseshoe.npz", "acf", "a", "red")
    assert len(figure.axes) == 7

    # Today's code makes the same data, and the same estimates.
    shutil.copytree(STORED / "study-1", "results")
    shutil.copy("results/data.csv", ".")
    for row in opened.scores.query("method == 'lasso'").itertuples():
        assert main(["replay", row.scenario, "lasso", str(row.replicate)]) == 0
        printed = read_printed_scores(capsys.readouterr().out)
        assert float(printed["l2_y_test"]) == pytest.approx(row.l2_y_test, rel=1e-6)
    assert main(["status"]) == 0
    assert "all          10       0     0" in capsys.readouterr().out

    Path("results/provenance.json").unlink()  # a run that never came to its end
    unfinished = hstobit.load_study("results").scores
    assert sorted(unfinished["l2_y"]) == pytest.approx(sorted(opened.scores["l2_y"]))

    before = {path: path.read_bytes() for path in Path("results/fits").rglob("*.jsonl")}
    assert before
    lab.run()
    assert {path: path.read_bytes() for path in before} == before
