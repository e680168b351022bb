"""A data file is read as its section says, and split at random or into folds."""

from pathlib import Path

import numpy as np
import pytest

from hstobit.errors import InputError
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.config import parse_config
from tests.conftest import ROOT

LOADER = """
import numpy as np

def load(path):
    table = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1))
    y = table[:, 1]
    return {"X": table[:, :1], "lower": y, "upper": y, "groups": table[:, 0] % 7}
"""


def wells(lab, **keys):
    """Make the study one of 45 rows from 7 wells, and return its scenario.

    Column x is the row's number, and x modulo 7 is its well. `keys` join the `data` section.
    """
    rows = "".join(f"{k},{np.sin(k):.4f},w{k % 7}\n" for k in range(45))
    lab.write("wells.csv", "x,y,well\n" + rows)
    lab.write("mine.py", LOADER)
    lab.study.pop("grid", None)
    lab.study |= {"data": {"path": "wells.csv", "standardize": False} | keys, "methods": ["ols"]}
    return parse_config(lab.raw).studies["a"].scenarios[0]


def rows_tested(scenario, replicates):
    """Return the numbers of each replicate's test rows, and check that it has every row once."""
    tested = []
    for replicate in replicates:
        data = make_replicate(1, scenario, replicate)
        assert sorted([*data.X[:, 0], *data.X_test[:, 0]]) == list(range(45))
        tested.append(set(data.X_test[:, 0]))
    return tested


@pytest.mark.parametrize(
    "keys", [{"predictors": ["x"]}, {"group": "well"}, {"loader": "mine.py:load"}]
)
def test_each_k_folds_test_every_row_once(lab, keys):
    response = {} if "loader" in keys else {"response": "y", "left": -5}
    scenario = wells(lab, folds=3, **keys, **response)
    first = rows_tested(scenario, range(3))
    second = rows_tested(scenario, range(3, 6))
    for folds in (first, second):
        assert sorted(row for fold in folds for row in fold) == list(range(45))
    assert first != second

    wells_per_fold = [len({row % 7 for row in fold}) for fold in first]
    are_wells_whole = sum(wells_per_fold) == 7
    has_groups = "predictors" not in keys
    assert are_wells_whole == has_groups


def test_a_random_split_keeps_groups_whole(lab):
    scenario = wells(lab, response="y", left=-5, group="well", n_test=10)
    for test_rows in rows_tested(scenario, range(5)):
        assert 10 <= len(test_rows) < 17
        test_wells = {row % 7 for row in test_rows}
        assert test_rows == {row for row in range(45) if row % 7 in test_wells}


def test_several_files_and_a_changed_loader(lab):
    wells(lab, response="y")
    read = {
        "name": "read",
        "path": "wells.csv",
        "response": "y",
        "left": -5,
        "group": "well",
        "folds": 4,
    }
    lab.study["data"] = [
        read,
        {"name": "loaded", "path": "wells.csv", "loader": "mine.py:load", "folds": 4},
    ]
    assert lab.run().fits.groupby("data")["l2_y_test"].count().to_dict() == {"loaded": 4, "read": 4}
    lab.notices()
    assert "loaded" in Path("results/tables/a.md").read_text("utf-8")
    lab.write("mine.py", LOADER.replace("% 7", "% 6"))
    assert 4 <= len(lab.run().made) <= 8
    read["folds"] = 8
    with pytest.raises(InputError, match="more than the 7 groups"):
        lab.run()


def test_a_data_section_takes_the_reading_flags_and_keeps_their_warnings(lab):
    def fit_case(name, **keys):
        path = ROOT / "tests/cases" / name
        lab.study.pop("grid", None)
        lab.study["data"] = {"path": str(path), "response": "conc", "log": True, **keys}
        return lab.run().fits

    lab.study["methods"] = ["mle"]
    lead = fit_case("long_table.csv", where={"analyte": "lead"})
    assert (lead["status"] == "ok").all()
    assert (lead["n"] == 28).all()
    assert lead["warnings"].isna().all()
    assert fit_case("blank_nondetects.csv", left=1)["warnings"].str.contains("blank").all()
    assert (fit_case("blank_nondetects.csv", left=1, blank_censored=True)["n"] == 28).all()
