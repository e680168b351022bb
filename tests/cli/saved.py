"""Save a fit of a file as `hstobit fit` does, and apply it by `predict` and `impute`."""

import io
import json
import shlex
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hstobit import Tobit
from hstobit.cli import main
from hstobit.cli.arguments import attach_negative_values, build_parser
from hstobit.cli.fit import _save_fit
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions


class Output(NamedTuple):
    """What `predict` or `impute` wrote. After a refusal there is no table."""

    table: pd.DataFrame | None  # indexed by `row`
    notes: str


class Commands:
    """Runs the three commands on files in one folder. A fit writes no report, which is slow."""

    def __init__(self, folder, capsys):
        self.folder = folder
        self.saved = folder / "fit.npz"
        self._capsys = capsys

    def write(self, text, name="new.csv", encoding="utf-8"):
        """Write a file, and return its path."""
        path = self.folder / name
        path.write_text(text, encoding=encoding)
        return path

    def fit(self, path, flags, **parameters):
        """Fit a file by maximum likelihood, and keep the fit's `data` and its `model`."""
        words = attach_negative_values(["fit", str(path), "--out", "-", *shlex.split(flags)])
        options = ReadOptions(**ReadOptions.select_fields(vars(build_parser().parse_args(words))))
        self.data = read_dataset(path, options)
        X = pd.DataFrame(self.data.X, columns=self.data.terms)
        with warnings.catch_warnings(action="ignore"):
            self.model = Tobit(**parameters).fit(X, self.data.response)
        _save_fit(self.saved, self.model, self.data, options, Path(path))

    def remove_findings(self):
        """Leave the saved fit with only what a fit of format 3 knows of its file."""
        with np.load(self.saved) as archive:
            arrays = dict(archive)
        header = json.loads(str(arrays["header"]))
        del header["data"]["findings"]
        np.savez(self.saved, **arrays | {"header": json.dumps(header)})

    def predict(self, path, flags=""):
        return self._run("predict", path, flags)

    def impute(self, path, flags=""):
        return self._run("impute", path, flags)

    def values_seen(self, path, flags=""):
        """Return the values of a fit's one predictor that `predict` saw, and its notes."""
        table, notes = self.predict(path, flags)
        assert table is not None, notes
        values = (table["latent"] - self.model.intercept_) / self.model.coef_[0]
        return values.tolist(), notes

    def _run(self, command, path, flags):
        status = main([command, str(self.saved), str(path), *shlex.split(flags)])
        out, notes = self._capsys.readouterr()
        if status:
            return Output(None, notes)
        return Output(pd.read_csv(io.StringIO(out), index_col="row"), notes)
