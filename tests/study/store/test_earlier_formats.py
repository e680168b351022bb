"""A store in an earlier format still opens."""

import shutil

import pytest

import hstobit
from hstobit.cli import main
from tests.conftest import ROOT

pytestmark = pytest.mark.thorough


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
