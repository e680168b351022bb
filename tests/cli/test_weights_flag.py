"""`hstobit fit --weights` gives the library's weighted fit."""

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit, load_fit
from hstobit.cli import main
from tests.estimators.helpers import COUNTS

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")


def test_the_command(tmp_path, monkeypatch, capsys, regression):
    monkeypatch.chdir(tmp_path)
    X, latent = regression
    table = pd.DataFrame({"y": np.maximum(latent, 0), "x": X[:, 0], "w": COUNTS})
    table.to_csv("data.csv", index=False)
    line = "fit data.csv --response y --left 0 --weights w --model mle --out fit"
    assert main(line.split()) == 0
    assert "read as counts of repeated rows" in capsys.readouterr().out
    pd.testing.assert_frame_equal(
        load_fit("fit").summary(), Tobit().fit(table[["x"]], table["y"], COUNTS).summary()
    )
    table.assign(w=COUNTS - 1).to_csv("data.csv", index=False)
    assert main([*line.split(), "--overwrite"]) == 2
    assert "is not a weight" in capsys.readouterr().err
