import errno
import io

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit, load_fit
from hstobit.cli import main


@pytest.fixture
def hstobit(tmp_path, monkeypatch, regression, capsys):
    """Runs a command line in a folder that holds data.csv; returns the status, the output and the errors."""
    X, latent = regression
    columns = {"y": np.maximum(latent, 0), "=1+1": X[:, 0], "<b>": X[:, 1], "$a_b%$": X[:, 2]}
    pd.DataFrame(columns | {"site": np.where(X[:, 3] > 0, "up", "down")}).to_csv(
        tmp_path / "data.csv", index=False
    )
    monkeypatch.chdir(tmp_path)

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


FIT = "fit data.csv --response y --left 0 --out fit"


@pytest.mark.parametrize(
    "model",
    ["horseshoe --draws 200 --warmup 200 --unshrunk site", "lasso --folds 3", "scad --alpha 0.1"],
)
def test_fit_reports_and_saves(hstobit, tmp_path, model):
    status, out, _ = hstobit(f"{FIT} --model {model}")
    assert status == 0
    assert (
        "200 used, 0 dropped" in out and "left-censored" in out and "reference level 'down'" in out
    )
    table = pd.read_csv("fit/coefficients.csv")
    assert table["term"].tolist() == ["intercept", "'=1+1", "<b>", "$a_b%$", "site[up]", "sigma"]
    np.testing.assert_allclose(table["estimate"], [0.5, 2, -1, 0, 0, 1], atol=0.35)
    page = (tmp_path / "fit/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and "<b>" not in page and page.count("data:image/png") >= 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "fit"]


def test_predict_equals_the_library(hstobit):
    hstobit(f"{FIT} --model mle")
    data = pd.read_csv("data.csv")
    X = data.drop(columns="y").assign(site=data["site"] == "up").to_numpy(float)
    expected = Tobit().fit(X, data["y"])
    data.loc[3, "<b>"] = np.nan
    data.iloc[:, ::-1].to_csv("new.csv", index=False)
    status, out, err = hstobit("predict fit new.csv")
    table = pd.read_csv(io.StringIO(out))
    assert status == 0 and "1 of 200 rows have no prediction" in err
    np.testing.assert_allclose(
        table["mean"], np.where(data["<b>"].isna(), np.nan, expected.predict(X)), rtol=1e-6
    )
    assert pd.read_csv(io.StringIO(hstobit("predict fit new.csv --left 2")[1]))["lower"].min() == 2
    assert hstobit("predict fit new.csv --out data.csv")[0] == 2


def test_an_earlier_fit_survives_refusal_and_failure(hstobit, tmp_path, monkeypatch):
    hstobit(f"{FIT} --model mle")
    (tmp_path / "fit/notes.txt").write_text("mine")

    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "fit").iterdir()}

    def full_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    before, lasso = contents(), "--model lasso --alpha 0.1"
    assert "--overwrite" in hstobit(f"{FIT} {lasso}")[2]
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full_disk)
        assert hstobit(f"{FIT} {lasso} --overwrite")[0] == hstobit(f"{FIT}2 {lasso}")[0] == 2
    assert contents() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "fit"]
    assert hstobit(f"{FIT} {lasso} --overwrite")[0] == 0
    assert (load_fit("fit").alpha, contents()["notes.txt"]) == (0.1, b"mine")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (FIT.replace("data.csv", "absent.csv"), "absent.csv cannot be read"),
        (FIT.replace("--left 0", ""), "suggests --left 0"),
        (f"{FIT} --model mle --draws 5", "--draws has no effect with --model mle"),
        (f"{FIT} --model lasso --alpha 0.1 --folds 3", "--folds has no effect with --alpha"),
        (f"{FIT} --draws 1000000000", "over the limit"),
        (f"{FIT} --unshrunk sight", "Did you mean 'site'"),
        (FIT.replace("--out fit", "--out data.csv"), "is a file"),
        ("predict fit data.csv", "no saved fit"),
        ("replay a b 0", "no results/provenance.json"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(hstobit, tmp_path, line, message):
    status, _, err = hstobit(line)
    assert status == 2 and message in err
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]


def test_init_never_overwrites(hstobit, tmp_path):
    assert hstobit("init study")[0] == 0
    (tmp_path / "study/config.yaml").write_text("mine")
    assert hstobit("init study")[0] == 2
    assert (tmp_path / "study/config.yaml").read_text() == "mine"
