"""The trial of a config's data before any fit."""

import pytest

from hstobit.errors import InputError
from hstobit.study.launch import load_config
from hstobit.study.spec.config import parse_config
from tests.study.spec.configs import config_with

GIBBS = {"model": "horseshoe", "sampler": "gibbs"}
GRID = {"n": 20, "p": 3, "s": 1}
GROUPED_GRID = GRID | {"group_size": 4}
FILE = {"path": "visits.csv", "left": 0, "response": "y"}
DOWNLOAD = FILE | {"path": "absent.csv", "url": "", "sha256": "0" * 64}
USERS_CODE = """\
import numpy as np

def generate(rng, n, group_size):
    y = rng.standard_normal(n)
    groups = np.arange(n) // group_size if group_size > 1 else None
    return {"X": rng.standard_normal((n, 2)), "lower": y, "upper": y, "groups": groups}

def load_grouped(path):
    return generate(np.random.default_rng(0), 40, 4)

def load_ungrouped(path):
    return generate(np.random.default_rng(0), 40, 1)
"""

STUDIES_WITH_GROUPS = {
    "grid": {"grid": GROUPED_GRID},
    "second grid": {"grid": [GRID, GROUPED_GRID]},
    "chains": {"grid": GROUPED_GRID, "kind": "chains"},
    "file": {"data": FILE | {"group": "patient"}},
    "file to download": {"data": DOWNLOAD | {"group": "patient"}},
    "loader": {"data": {"path": "visits.csv", "loader": "mine.py:load_grouped"}},
    "generator": {"generator": "mine.py:generate", "grid": {"n": 20, "group_size": [1, 4]}},
}
STUDIES_WITHOUT_GROUPS = {
    "grid": {"grid": GRID},
    "file": {"data": FILE},
    "file to download": {"data": DOWNLOAD},
    "loader": {"data": {"path": "visits.csv", "loader": "mine.py:load_ungrouped"}},
    "generator": {"generator": "mine.py:generate", "grid": {"n": 20, "group_size": 1}},
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in a folder that holds visits.csv, and the user's code in mine.py."""
    rows = [f"{k % 7},{k % 5},{k // 4}" for k in range(40)]
    (tmp_path / "visits.csv").write_text("\n".join(["y,x,patient", *rows]))
    (tmp_path / "mine.py").write_text(USERS_CODE)
    monkeypatch.chdir(tmp_path)


def one_study(method, study):
    """Return a config whose study `mine` runs the method `hs`."""
    return {"methods": {"hs": method}, "studies": {"mine": {"methods": ["hs"]} | study}}


def test_a_broken_data_file_is_refused_at_the_start(tmp_path):
    (tmp_path / "d.csv").write_text("y,x\n1,2\n3,4\n0,oops\n2,7\n5,1\n")
    study = {
        "data": {"path": str(tmp_path / "d.csv"), "response": "y", "left": 0},
        "methods": ["lasso"],
    }
    with pytest.raises(InputError, match="studies.mine.data: Row 4, column 'x' holds 'oops'"):
        load_config([config_with("studies.mine", study)], [])


@pytest.mark.parametrize("study", STUDIES_WITH_GROUPS)
def test_gibbs_is_refused_on_data_with_groups(folder, study):
    with pytest.raises(InputError) as refusal:
        load_config([one_study(GIBBS, STUDIES_WITH_GROUPS[study])], [])
    assert str(refusal.value) == (
        "methods.hs: the data of studies.mine have groups, but the paper's Gibbs sampler has no "
        "groups; give sampler: auto, or groups: false to ignore them."
    )


def test_gibbs_is_refused_as_one_value_of_a_varied_sampler():
    method = {"model": "horseshoe", "vary": {"sampler": ["auto", "gibbs"]}}
    with pytest.raises(InputError, match="methods.hs: the data of studies.mine have groups"):
        load_config([one_study(method, {"grid": GROUPED_GRID})], [])


@pytest.mark.parametrize("study", STUDIES_WITH_GROUPS)
@pytest.mark.parametrize("mend", [{"sampler": "auto"}, {"groups": False}], ids=str)
def test_either_mend_admits_data_with_groups(folder, study, mend):
    load_config([one_study(GIBBS | mend, STUDIES_WITH_GROUPS[study])], [])


@pytest.mark.parametrize("study", STUDIES_WITHOUT_GROUPS)
def test_gibbs_is_accepted_on_data_without_groups(folder, study):
    method = GIBBS | {"groups": True, "sigma": 1}
    load_config([one_study(method, STUDIES_WITHOUT_GROUPS[study])], [])


def test_gibbs_is_accepted_if_only_other_methods_meet_the_groups():
    study = {"grid": [GRID, GROUPED_GRID | {"methods": ["lasso"]}], "methods": ["hs", "lasso"]}
    load_config([one_study(GIBBS, study)], [])


def test_a_stored_config_with_gibbs_and_groups_still_opens():
    """`hstobit verify` and `hstobit replay` parse the config of a run that has been made."""
    assert "mine" in parse_config(one_study(GIBBS, {"grid": GROUPED_GRID})).studies
