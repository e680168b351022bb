"""Fixtures that run `hstobit fit` and `hstobit predict` on the files in tests/cases."""

import io
import shlex

import pandas as pd
import pytest

from hstobit.cli import main
from tests.conftest import CASES


@pytest.fixture
def fit(tmp_path, capsys):
    """Fits a case by maximum likelihood, to the log of `conc` unless a response is named; returns what it printed."""

    def run(line, status=0):
        name, *flags = shlex.split(line)
        flags += [] if {"--response", "--lower"} & set(flags) else ["--response", "conc", "--log"]
        assert (
            main(
                [
                    "fit",
                    str(CASES / name),
                    "--model",
                    "mle",
                    *flags,
                    "--out",
                    str(tmp_path),
                    "--overwrite",
                ]
            )
            == status
        )
        return "".join(capsys.readouterr())

    run.estimates = lambda: pd.read_csv(tmp_path / "coefficients.csv", index_col=0)["estimate"]
    run.folder = tmp_path
    return run


@pytest.fixture
def predict(fit, capsys):
    def run(name=None, *flags):
        assert (
            main(["predict", str(fit.folder), *([str(CASES / name)] if name else []), *flags]) == 0
        )
        out, err = capsys.readouterr()
        return pd.read_csv(io.StringIO(out)), err

    return run
