"""R's files are read, with what they declare about their columns."""

import re

import pandas as pd
import pytest
import rdata

from tests.files.tiny import assert_clean, make_frame


@pytest.mark.parametrize("kind", ["rda", "rds"])
def test_r_data(read, tmp_path, kind):
    data = make_frame().astype({"région": object}).astype({"région": "category"})
    data.columns = data.columns.astype(object)
    data["région"] = pd.Categorical(data["région"], pd.Index(["north", "süd"], dtype=object))
    if kind == "rda":
        rdata.write_rda(tmp_path / "a", {"d": data})
    else:
        rdata.write_rds(tmp_path / "a", data)
    assert_clean(read((tmp_path / "a").read_bytes(), left=0))


def test_declared_missing_values_merged_cells_and_labels(fit):
    assert " 0 dropped" not in fit("missing_codes.rds --response y --left 0")
    assert "40 used" in fit("merged_cells.xlsx --response y --left 0")
    advice = re.search(r"--categorical '(\w+)'", fit("labelled.rds --left 1"))
    fit(f"labelled.rds --left 1 {advice[0]}")
    assert any(re.fullmatch(rf"{advice[1]}\[\D+\]", term) for term in fit.estimates().index)
