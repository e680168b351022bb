"""`hstobit predict`, on a fit that `hstobit fit` saved."""

import io

import numpy as np
import pandas as pd

from hstobit import Tobit
from tests.cli.conftest import FIT


def test_predict_equals_the_library(hstobit):
    hstobit(f"{FIT} --model mle")
    data = pd.read_csv("data.csv")
    X = data.drop(columns="y").assign(site=data["site"] == "up").to_numpy(float)
    model = Tobit().fit(X, data["y"])

    # The new file has a missing cell, and its columns in another order.
    data.loc[3, "<b>"] = np.nan
    data.iloc[:, ::-1].to_csv("new.csv", index=False)
    status, out, err = hstobit("predict fit new.csv")
    assert status == 0
    assert "1 of 200 rows have no prediction" in err
    expected = np.where(data["<b>"].isna(), np.nan, model.predict(X))
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out))["mean"], expected, rtol=1e-6)

    with_new_limit = hstobit("predict fit new.csv --left 2").out
    assert pd.read_csv(io.StringIO(with_new_limit))["lower"].min() == 2
    assert hstobit("predict fit new.csv --out data.csv").status == 2
