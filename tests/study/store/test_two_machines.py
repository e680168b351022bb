"""The fits of several machines can be merged in one store."""

import shutil

import pytest


@pytest.mark.thorough
def test_two_machines_results_are_merged_by_copying_their_fits(lab):
    for machine, n in (("one", 30), ("two", [30, 40]), ("three", 50)):
        lab.raw["results_dir"] = machine
        lab.study["grid"]["n"] = n
        lab.run()
        shutil.copytree(f"{machine}/fits", "merged/fits", dirs_exist_ok=True)
    lab.raw["results_dir"] = "merged"
    lab.study["grid"]["n"] = [30, 40, 50]
    made, fits, _ = lab.run()
    assert made == []
    assert len(fits) == 24
