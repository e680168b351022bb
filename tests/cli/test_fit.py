"""`hstobit fit`: how its flags reach the estimator, and what it prints and writes."""

import errno

import numpy as np
import pandas as pd
import pytest

from hstobit import load_fit
from tests.cli.conftest import FIT


@pytest.mark.parametrize(
    "model",
    ["horseshoe --draws 200 --warmup 200 --unshrunk site", "lasso --folds 3", "scad --alpha 0.1"],
)
def test_fit_reports_and_saves(hstobit, tmp_path, model):
    status, out, _ = hstobit(f"{FIT} --model {model}")
    assert status == 0
    assert "200 used, 0 dropped" in out
    assert "left-censored" in out
    assert "reference level 'down'" in out

    table = pd.read_csv("fit/coefficients.csv")
    assert table["term"].tolist() == ["intercept", "'=1+1", "<b>", "$a_b%$", "site[up]", "sigma"]
    np.testing.assert_allclose(table["estimate"], [0.5, 2, -1, 0, 0, 1], atol=0.35)

    page = (tmp_path / "fit/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert page.count("data:image/png") >= 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "fit"]


def test_flags_set_the_estimators_parameters(hstobit):
    flags = "--draws 50 --warmup 40 --chains 2 --thin 3 --target-ess 0 --df none --seed 7"
    assert hstobit(f"{FIT} --model adaptive {flags}").status == 0
    expected = {
        "n_draws": 50,
        "n_warmup": 40,
        "n_chains": 2,
        "thin": 3,
        "target_ess": None,
        "df": None,
        "random_state": 7,
    }
    parameters = load_fit("fit").get_params()
    assert {name: parameters[name] for name in expected} == expected


@pytest.mark.thorough
def test_an_earlier_fit_survives_refusal_and_failure(hstobit, tmp_path, monkeypatch):
    hstobit(f"{FIT} --model mle")
    (tmp_path / "fit/notes.txt").write_text("mine")

    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "fit").iterdir()}

    def full_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents()
    lasso = "--model lasso --alpha 0.1"
    assert "--overwrite" in hstobit(f"{FIT} {lasso}").err
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full_disk)
        assert hstobit(f"{FIT} {lasso} --overwrite").status == 2
        assert hstobit(f"{FIT}2 {lasso}").status == 2  # into a new folder, fit2
    assert contents() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "fit"]

    assert hstobit(f"{FIT} {lasso} --overwrite").status == 0
    assert load_fit("fit").alpha == 0.1
    assert contents()["notes.txt"] == b"mine"
