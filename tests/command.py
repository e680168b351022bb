"""Fixtures that run `hstobit fit` and `hstobit predict` on the files in tests/cases."""

import io
import shlex

import pandas as pd
import pytest

from hstobit.cli import main
from tests.conftest import CASES


class FitCommand:
    """Runs `hstobit fit`, each time into the same folder."""

    def __init__(self, folder, capsys):
        self.folder = folder
        self._capsys = capsys

    def __call__(self, line, status=0, *, with_page=False):
        """Fit a case, assert the exit status, and return all that was printed.

        `line` is the file's name and any flags. Unless those say otherwise, the model is maximum
        likelihood, and the response is the logarithm of `conc`. The page takes most of a fit's
        time, so it is left empty unless `with_page` is set.
        """
        name, *flags = shlex.split(line)
        if "--response" not in flags and "--lower" not in flags:
            flags += ["--response", "conc", "--log"]
        flags += ["--out", str(self.folder), "--overwrite"]
        with pytest.MonkeyPatch.context() as patch:
            if not with_page:
                patch.setattr("hstobit.cli.fit._write_report", lambda path, *_: path.touch())
            assert main(["fit", str(CASES / name), "--model", "mle", *flags]) == status
        return "".join(self._capsys.readouterr())

    def estimates(self):
        """Return the last fit's estimates, by term."""
        return pd.read_csv(self.folder / "coefficients.csv", index_col=0)["estimate"]


@pytest.fixture
def fit(tmp_path, capsys):
    """Return a FitCommand that writes into the test's own folder."""
    return FitCommand(tmp_path, capsys)


@pytest.fixture
def predict(fit, capsys):
    """Return a function that predicts a case from the last fit, and gives the table and notes."""

    def run(name=None, *flags):
        data = [str(CASES / name)] if name else []
        assert main(["predict", str(fit.folder), *data, *flags]) == 0
        table, notes = capsys.readouterr()
        return pd.read_csv(io.StringIO(table)), notes

    return run
