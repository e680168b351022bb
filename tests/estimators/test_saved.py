"""A saved fit loads as it was, from today's format and from every earlier one."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit, load_fit, save_fit
from hstobit.cli import main
from hstobit.errors import InputError
from tests.conftest import ROOT
from tests.estimators.helpers import ALL, fit_clone, for_each

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")
STORED = ROOT / "tests" / "stored"  # written by a release, and never to be regenerated


@for_each(ALL)
def test_round_trip(model, regression, tmp_path):
    X = pd.DataFrame(regression[0], columns=list("abcde"))
    fit = fit_clone(model, X, np.maximum(regression[1], 0))
    save_fit(fit, tmp_path / "fit")
    loaded = load_fit(tmp_path / "fit")
    assert loaded.get_params() == fit.get_params()
    np.testing.assert_equal(vars(loaded), vars(fit))
    np.testing.assert_array_equal(loaded.predict_interval(X[:5]), fit.predict_interval(X[:5]))
    with pytest.raises(FileExistsError):
        save_fit(fit, tmp_path / "fit")


@pytest.mark.parametrize(
    "folder",
    [path.parent for path in sorted(STORED.glob("fit-*/*/fit.npz"))],
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_earlier_formats_still_open(folder, capsys):
    model = folder.name
    stored = pd.read_csv(folder / "coefficients.csv")
    np.testing.assert_allclose(load_fit(folder).summary()["estimate"], stored["estimate"])
    data = folder / "data.rds" if model == "times" else STORED / "fit-1" / "data.csv"
    assert main(["predict", str(folder), str(data)]) == 0
    predicted = pd.read_csv(io.StringIO(capsys.readouterr().out))
    earlier = pd.read_csv(folder / "predictions.csv")
    np.testing.assert_allclose(predicted.iloc[:, :5], earlier.iloc[:, :5], atol=1e-7)
    if model in ("mle", "times"):  # their intervals left out the estimates' uncertainty
        assert (predicted["upper"] >= earlier["upper"]).all()
    else:
        np.testing.assert_allclose(
            predicted[["lower", "upper"]], earlier[["lower", "upper"]], atol=1e-5
        )


def test_a_limit_for_each_row_is_saved(regression, tmp_path):
    X, latent = regression
    limits = np.tile([0.0, -np.inf, 1.0, 0.0], 50)
    fit = Tobit(limits).fit(X, np.maximum(latent, limits))
    save_fit(fit, tmp_path / "fit")
    loaded = load_fit(tmp_path / "fit")
    np.testing.assert_equal(vars(loaded), vars(fit))
    np.testing.assert_array_equal(loaded.predict(X), fit.predict(X, limits=(limits, None)))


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
