"""The fixtures that run the `hstobit` command on small data files."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from hstobit.cli import main
from tests.cli.saved import Commands

FIT = "fit data.csv --response y --left 0 --out fit"


class Outcome(NamedTuple):
    """The exit status of a command, and what it printed to each stream."""

    status: int
    out: str
    err: str


@pytest.fixture
def hstobit(tmp_path, monkeypatch, regression, capsys):
    """Return a function that runs a command line in a folder that holds data.csv.

    The predictors' names are ones that a spreadsheet, HTML or Matplotlib would misread.
    """
    X, latent = regression
    columns = {
        "y": np.maximum(latent, 0),
        "=1+1": X[:, 0],
        "<b>": X[:, 1],
        "$a_b%$": X[:, 2],
        "site": np.where(X[:, 3] > 0, "up", "down"),
    }
    pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def commands(tmp_path, capsys):
    """Return the commands that fit a file and apply the fit, in the test's own folder."""
    return Commands(tmp_path, capsys)
