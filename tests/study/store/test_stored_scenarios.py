"""A stored fit is used only if its scenario still has the same values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SIMULATED = {"grid": {"n": 30, "p": 3, "s": 1}}
DESIGN = {"grid": {"design": "rows.csv", "n": 20, "n_test": 10, "s": 1}}
DATA = {"data": {"path": "rows.csv", "response": "y", "left": 0}}


def run_study(lab, section):
    """Run `ols` on a study of that section, and return the file of its one batch."""
    rows = np.random.default_rng(0).normal(size=(40, 3))
    pd.DataFrame(rows, columns=["a", "b", "y"]).clip(lower=0).to_csv("rows.csv", index=False)
    lab.raw["studies"] = {"a": section | {"methods": ["ols"]}}
    (batch,) = lab.run().batches
    return batch


def store_other_values(batch, changes):
    """Make a batch's scenario one that another release could have stored. None removes a key."""
    first_line, records = batch.read_text().split("\n", 1)
    header = json.loads(first_line)
    part = header["parts"][0]
    values = part["values"] | changes
    part["values"] = {key: value for key, value in values.items() if value is not None}
    batch.write_text(f"{json.dumps(header)}\n{records}")


@pytest.mark.parametrize(
    ("section", "changes"),
    [(SIMULATED, {"signal": 2}), (DESIGN, {"signal": 2}), (DATA, {"standardize": False})],
)
def test_a_changed_default_outdates_the_fits(lab, section, changes):
    store_other_values(run_study(lab, section), changes)
    assert lab.plan().count_due_fits() == 4


@pytest.mark.parametrize(
    ("section", "changes"),
    [(SIMULATED, {"signal": None}), (DESIGN, {"signal": 1.0}), (DATA, {"log": None})],
)
def test_a_new_key_or_another_spelling_outdates_nothing(lab, section, changes):
    store_other_values(run_study(lab, section), changes)
    assert not lab.plan().due


@pytest.mark.parametrize("section", [DESIGN, DATA])
def test_a_moved_file_outdates_nothing(lab, section):
    run_study(lab, section)
    Path("rows.csv").rename("moved.csv")
    lab.raw = json.loads(json.dumps(lab.raw).replace("rows.csv", "moved.csv"))
    assert not lab.plan().due


def test_the_scenarios_that_a_release_stored_are_todays(released):
    plan = released.plan()
    assert len(plan.outdated_batches) + len(plan.list_stored_batches()) == 4
