"""The fixture that fits a table, and gives the analysis from which its page is written."""

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions
from hstobit.report.fit.analysis import Analysis
from tests.report.fit.made_up import make_checks


@pytest.fixture
def analyse(tmp_path):
    """Return a function that fits a table as the command would, with these options of reading."""

    def fit(table, model=None, **reading):
        model = Tobit() if model is None else model
        if "lower" not in reading:
            reading = {"response": "y", "left": -np.inf} | reading
        options = ReadOptions(**reading)
        table.to_csv(tmp_path / "data.csv", index=False)
        data = read_dataset(tmp_path / "data.csv", options)
        X = pd.DataFrame(data.X, columns=data.terms)
        model.fit(X, data.response, data.weights, data.groups)
        return Analysis(model, X, data, options, model.summary(), make_checks(), unshrunk=None)

    return fit
