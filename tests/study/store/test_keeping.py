"""`hstobit verify --keep`: which outdated fits it keeps, and what follows from that."""

import json
import shutil
from pathlib import Path

import pytest

from hstobit.cli import main
from hstobit.study.environment import processor
from hstobit.study.store.batches import read_header
from tests.conftest import ROOT
from tests.study.lab import start_afresh

STORED = ROOT / "tests" / "stored"  # written by releases, and never to be regenerated
ORIGINAL = "def fit(X, bounds, rng):\n    return 2 * X[0]\n"
REWORDED = "def fit(X, bounds, rng):\n    return X[0] + X[0]\n"
CHANGED = "def fit(X, bounds, rng):\n    return 3 * X[0]\n"
GENERATOR = """
def generate(rng, n):
    X = rng.normal(size=(n, 5))
    return {"X": X, "lower": X[:, 0], "upper": X[:, 0], "beta": [1, 0, 0, 0, 0]}
"""


def keep(*flags):
    """Run the command as a new process would, and return its exit status."""
    start_afresh()
    return main(["verify", "--keep", *flags])


def list_keepings():
    return list(Path().rglob("*.kept.json"))


def read_provenance():
    return json.loads(Path("results/provenance.json").read_text())


@pytest.fixture
def edited(lab):
    """A lab whose one method has been reworded since its four fits were made."""
    lab.own(ORIGINAL)
    (lab.batch,) = lab.run().batches
    lab.write("own.py", REWORDED)
    return lab


def test_kept_fits_are_not_made_again(edited, capsys):
    assert keep() == 0
    assert "today's code: 4 of own." in capsys.readouterr().out
    assert edited.run().made == []


def test_a_batch_is_never_rewritten(edited):
    before = edited.batch.read_bytes()
    keep()
    assert edited.batch.read_bytes() == before


def test_every_version_that_was_kept_still_applies(edited):
    again = REWORDED.replace("X[0] + X[0]", "X[0] * 2")
    keep()
    edited.write("own.py", again)
    keep()
    for source in (ORIGINAL, REWORDED, again):
        edited.write("own.py", source)
        assert not edited.plan().due


def test_a_later_edit_outdates_kept_fits(edited):
    keep()
    edited.write("own.py", CHANGED)
    assert len(edited.run().made) == 4


def test_a_file_that_only_the_refits_read_counts_afterwards(edited):
    edited.write("factor.py", "FACTOR = 2\n")
    edited.write("own.py", "from factor import FACTOR\n" + ORIGINAL.replace("2", "FACTOR"))
    keep()
    assert not edited.plan().due
    edited.write("factor.py", "FACTOR = 30\n")
    assert edited.plan().due


def test_a_newly_declared_file_can_be_kept(edited):
    edited.write("prior.txt", "1")
    edited.raw["methods"]["own"]["depends_on"] = ["prior.txt"]
    edited.plan()
    keep()
    assert not edited.plan().due


def test_the_provenance_says_so_at_once_and_after_the_next_run(edited):
    before = read_provenance()
    keep("--fits", "3")
    at_once = read_provenance()
    (batch,) = at_once["batches"].values()
    assert [keeping["compared"] for keeping in batch["kept"]] == [3]
    assert at_once["numerical_code"] != before["numerical_code"]

    edited.run()
    assert read_provenance()["batches"] == at_once["batches"]
    assert read_provenance()["numerical_code"] == at_once["numerical_code"]


def test_one_difference_keeps_nothing_of_any_method(lab, capsys):
    lab.own(ORIGINAL)
    lab.write("other.py", ORIGINAL)
    lab.raw["methods"]["other"] = {"model": "other.py:fit"}
    lab.study["methods"].append("other")
    lab.run()
    lab.write("own.py", REWORDED)
    lab.write("other.py", CHANGED)
    assert keep() == 1
    assert "Nothing was kept." in capsys.readouterr().out
    assert not list_keepings()


@pytest.mark.parametrize(
    ("before", "after", "status"),
    [
        ("'steps': 1", "'steps': 2", 1),
        ("'steps': 1", "'steps': 1, 'more': 1", 1),
        ("'inclusion': [0.1] * 5", "'inclusion': [0.2] * 5", 1),
        ("'note': 'a', 'gap': float('nan')", "'gap': float('nan'), 'note': 'a'", 0),
        ("'clock': time.time_ns() % 10**9", "'clock': 1 + time.time_ns() % 10**9", 0),
    ],
)
def test_further_values_must_agree_unless_they_never_repeat(lab, before, after, status):
    source = "import time\ndef fit(X, bounds, rng):\n    return {{'coef': X[0], {}}}\n"
    lab.own(source.format(before))
    lab.run()
    lab.write("own.py", source.format(after))
    assert keep() == status


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.thorough
def test_every_source_of_data_is_sampled(lab, seed):
    lab.own(ORIGINAL)
    lab.write("data.py", GENERATOR)
    lab.raw["seed"] = seed
    lab.study["replicates"] = 12
    section = {"generator": "data.py:generate", "grid": {"n": 30}, "replicates": 2}
    lab.raw["studies"]["b"] = section | {"methods": ["own"]}
    lab.run()
    lab.write("own.py", REWORDED)
    lab.write("data.py", GENERATOR.replace("[1, 0,", "[2, 0,"))
    assert keep("--fits", "1") == 1


def test_a_mended_failure_is_noticed(lab):
    lab.own(ORIGINAL.replace("    return", "    assert len(X) == 30\n    return"))
    lab.study["grid"]["n"] = [30, 31]
    lab.run()
    lab.write("own.py", ORIGINAL)
    assert keep("--fits", "1") == 1


def test_fits_that_all_failed_are_not_kept(lab, capsys):
    lab.own("def fit(X, bounds, rng):\n    return 1 / 0\n")
    lab.run()
    lab.write("own.py", "def fit(X, bounds, rng):\n    return 2 / 0\n")
    keep()
    assert "4 fits of own were not kept: none of them succeeded" in capsys.readouterr().out
    assert not list_keepings()


def test_superseded_fits_are_left_alone(edited, capsys):
    edited.write("own.py", CHANGED)
    edited.raw["replicates"] = 3
    edited.run()
    assert keep() == 0
    assert "Nothing needed keeping" in capsys.readouterr().out

    edited.write("own.py", CHANGED.replace("3 * X[0]", "X[0] * 3"))
    assert keep() == 0
    assert not edited.plan().due


@pytest.mark.parametrize("had_ended", [True, False])
def test_a_run_that_was_started_and_stopped_does_not_hide_the_fits(edited, had_ended):
    if not had_ended:
        Path("results/provenance.json").unlink()
    assert edited.plan().due
    keep()
    assert edited.run().made == []


def test_a_moved_folder_is_kept_where_it_lies(edited):
    Path("results").rename("moved")
    keep("--results", "moved")
    assert not Path("results").exists()
    edited.raw["results_dir"] = "moved"
    assert not edited.plan().due


def test_fits_with_other_options_are_said_to_be_beyond_keeping(lab, capsys):
    lab.study["methods"] = ["lasso"]
    lab.run()
    lab.raw["methods"]["lasso"]["folds"] = 4
    lab.plan()
    keep()
    assert "Some fits of lasso cannot be kept: the seed, the options" in capsys.readouterr().out


@pytest.mark.parametrize("damage", [{"digest": "of other fits"}, {"keepings": [{}]}])
def test_a_keeping_that_is_foreign_or_damaged_counts_for_nothing(edited, damage):
    keep()
    (file,) = list_keepings()
    file.write_text(json.dumps(json.loads(file.read_text()) | damage))
    assert edited.plan().due


def test_plan_names_the_command_only_while_it_could_help(edited, capsys):
    edited.save_config()
    main(["plan"])
    assert "hstobit verify --keep" in capsys.readouterr().out
    keep()
    main(["plan"])
    assert "--keep" not in capsys.readouterr().out


def test_the_fits_of_a_release_are_kept(released):
    (chains,) = Path("results/fits/horseshoe").glob("*.jsonl")
    (environment,) = read_header(chains)["environments"].values()
    if environment["processor"] != processor():  # so short a chain need not repeat on another
        chains.unlink()
        del released.raw["studies"]["sampled"]
    assert released.plan().due
    assert keep() == 0
    assert released.run().made == []


@pytest.mark.parametrize("version", [1, 2])
def test_the_fits_of_earlier_formats_cannot_be_kept(lab, capsys, version):
    if version == 1:
        shutil.copytree(STORED / "study-1", "results")
    else:
        shutil.unpack_archive(STORED / "study-2.zip", ".")
    assert keep() == 2
    assert "cannot be kept. They are from hstobit 0.2 or earlier" in capsys.readouterr().err
