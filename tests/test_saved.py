import json

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit, load_fit, save_fit
from hstobit.errors import InputError
from tests.conftest import ROOT
from tests.test_estimators import ALL, each, fitted

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")
STORED = ROOT / "tests" / "stored"  # written by a release, and never to be regenerated


@each(ALL)
def test_round_trip(model, regression, tmp_path):
    X = pd.DataFrame(regression[0], columns=list("abcde"))
    fit = fitted(model, X, np.maximum(regression[1], 0))
    save_fit(fit, tmp_path / "fit")
    loaded = load_fit(tmp_path / "fit")
    assert loaded.get_params() == fit.get_params()
    np.testing.assert_equal(vars(loaded), vars(fit))
    np.testing.assert_array_equal(loaded.predict_interval(X[:5]), fit.predict_interval(X[:5]))
    with pytest.raises(FileExistsError):
        save_fit(fit, tmp_path / "fit")


@pytest.mark.parametrize("model", ["horseshoe", "spike-slab", "lasso", "scad", "mle"])
def test_format_1_still_opens(model, capsys):
    from hstobit.cli import main

    folder = STORED / "fit-1" / model
    stored = pd.read_csv(folder / "coefficients.csv")
    np.testing.assert_allclose(load_fit(folder).summary()["estimate"], stored["estimate"])
    assert main(["predict", str(folder), str(STORED / "fit-1" / "data.csv")]) == 0
    predicted = np.loadtxt(capsys.readouterr().out.splitlines(), delimiter=",", skiprows=1)
    np.testing.assert_allclose(predicted, pd.read_csv(folder / "predictions.csv"), atol=1e-7)


def test_damaged_and_newer_files(regression, tmp_path):
    path = tmp_path / "fit.npz"
    save_fit(Tobit(left=None).fit(*regression), path)
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(InputError, match="damaged"):
        load_fit(path)
    np.savez(path, header=json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="format 99.*Upgrade"):
        load_fit(path)
    np.savez(path, header=np.array([{}], dtype=object))  # would need unpickling
    with pytest.raises(InputError, match="not a saved fit"):
        load_fit(path)
