"""`hstobit impute` fills in a logged response in its original units."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit import HorseshoeTobit, load_fit, save_fit
from hstobit.cli import main
from tests.estimators.helpers import ONE_CHAIN

pytestmark = pytest.mark.filterwarnings(
    "ignore:The chains have not mixed", "ignore:.*too far from the fit"
)


@pytest.mark.parametrize("noise", ["", "--df 4"])
def test_the_command_gives_original_units(noise, tmp_path, monkeypatch, capsys, regression):
    def run(line):
        """Run a command, and return what it printed to stdout and to stderr."""
        main(line.split())
        return capsys.readouterr()

    def impute(arguments):
        """Return the table that a successful `hstobit impute` prints."""
        assert main(["impute", *arguments.split()]) == 0
        return pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="row")

    monkeypatch.chdir(tmp_path)
    X, latent = regression
    x = X[:, 0]
    values = np.exp(latent)
    table = pd.DataFrame({"c": np.where(values < 1, "<1", values.astype(str)), "x": x})
    table.to_csv("data.csv", index=False)
    run(f"fit data.csv --response c --log --model mle {noise} --out fit")

    means = impute("fit data.csv")
    drawn = impute("fit data.csv --draws 3")
    assert (means["censored"] == (values < 1)).all()
    assert list(drawn)[1:] == ["imputed_1", "imputed_2", "imputed_3"]
    np.testing.assert_allclose(drawn["imputed_2"][values >= 1], values[values >= 1])
    assert drawn[means["censored"]].iloc[:, 1:].stack().between(0, 1).all()

    model = load_fit("fit")
    i = np.argmax(values < 1)
    centre = model.intercept_ + model.coef_[0] * x[i]
    law = stats.t(4, centre, model.sigma_) if noise else stats.norm(centre, model.sigma_)
    exact = law.expect(np.exp, ub=0, conditional=True)
    assert means["imputed"].iloc[i] == pytest.approx(exact, rel=2e-3)

    # A fit that was made in Python does not know its response's column.
    from_python = HorseshoeTobit(**ONE_CHAIN).fit(pd.DataFrame({"x": x}), np.maximum(latent, 0))
    save_fit(from_python, "own.npz")
    assert "Give --response" in run("impute own.npz data.csv").err
    assert (impute("own.npz data.csv --response c")["imputed"][values < 1] < 1).all()
