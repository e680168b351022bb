"""Repeated measures, through `hstobit fit`, `predict` and `impute`."""

import numpy as np
import pandas as pd
import pytest

from hstobit import load_fit
from hstobit.cli import main
from tests.estimators.helpers import simulate_visits


def test_the_command(tmp_path, monkeypatch, capsys):
    X, y, groups, _ = simulate_visits(20, 6)
    monkeypatch.chdir(tmp_path)
    patients = [f"p{group}" for group in groups]
    table = pd.DataFrame({"y": y, "dose": X[:, 0], "time": X[:, 1], "patient": patients})
    table.assign(patient=table["patient"].mask(table.index == 3)).to_csv("data.csv", index=False)
    table.iloc[[0, 0]].assign(patient=["p4", "nobody"]).to_csv("new.csv", index=False)

    line = (
        "fit data.csv --response y --left 0 --group patient "
        "--model adaptive --draws 300 --warmup 300 --out fit"
    )
    assert main(line.split()) == 0
    said = capsys.readouterr().out
    assert "119 used, 1 dropped" in said
    assert "Groups: 20 in 'patient', of 5 to 6 rows." in said
    assert "\ngroup_sd " in said

    assert main(["predict", "fit", "new.csv", "--group", "patient", "--out", "new.out"]) == 0
    assert "has not seen: 'nobody'" in capsys.readouterr().err
    model = load_fit("fit")
    latent = pd.read_csv("new.out")["latent"]
    effect = model.group_effects_[list(model.groups_).index("p4")]
    assert latent[0] - latent[1] == pytest.approx(effect)

    assert main(["impute", "fit", "data.csv", "--out", "filled.out"]) == 0
    kept = table.drop(index=3)
    expected = model.impute(kept[["dose", "time"]], kept["y"], groups=kept["patient"])
    np.testing.assert_allclose(pd.read_csv("filled.out")["imputed"].dropna(), expected, rtol=1e-8)
