"""A fit depends on the parts of hstobit that can change its numbers, and on no others."""

import ast
import shutil
import subprocess
import sys

import pytest

from hstobit import models, options
from hstobit.core.source import PACKAGE
from hstobit.study.reads import ours, states
from hstobit.study.reads.states import UNSETTLED, Present, Reads, restate
from hstobit.study.spec import definitions
from hstobit.study.store.batches import read_header
from tests.study.lab import Lab
from tests.study.methods import needs_r
from tests.study.reads.test_reads import method, r_method

FIT = """
import pathlib, sys
from hstobit.study.fit.running import run_batch
from hstobit.study.store.batches import read_batch
run_batch(read_batch(sys.argv[1]), pathlib.Path(sys.argv[2]))
"""


@pytest.fixture(scope="module")
def our_reads(tmp_path_factory):
    """What three methods read of hstobit, each in a process of its own as in the workflow."""
    found = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("study"))
        lab = Lab()
        lab.own(r_method("1"), "own.R")
        lab.study["methods"] = ["own", "ols", "lasso"]
        lab.raw["replicates"] = 1
        plan = lab.plan()
        for key, batch in plan.batches.items():
            path = plan.layout.batch(key)
            subprocess.run([sys.executable, "-c", FIT, plan.layout.order(key), path], check=True)
            stored = read_header(path)["reads"]["states"]
            found[batch.method.name] = Reads({kind: stored[kind] for kind in states.OUR_KINDS})
    return found


def list_refitted(our_reads):
    return {name for name, reads in our_reads.items() if Present().changes(reads)}


@needs_r
@pytest.mark.thorough
class TestAnUpgrade:
    @pytest.mark.parametrize(
        ("file", "refitted"),
        [
            ("study/spec/figures.py", set()),
            ("study/spec/definitions.py", set()),
            ("study/store/batches.py", set()),
            ("options.py", set()),
            ("errors.py", set()),
            ("solvers/penalised.py", {"lasso"}),
            ("study/fit/serve.R", {"own"}),
            ("study/data/simulate.py", {"own", "ols", "lasso"}),
        ],
    )
    def test_an_edited_file(self, our_reads, tmp_path, monkeypatch, file, refitted):
        copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=lambda *_: ["__pycache__"])
        with (copy / file).open("a") as source:
            source.write("\nMESSAGE = 'reworded'\n")
        monkeypatch.setattr(states, "PACKAGE", copy)
        assert list_refitted(our_reads) == refitted

    def test_a_model_with_another_function(self, our_reads, monkeypatch):
        moved = models.MODELS["ols"]._replace(function="hstobit.study.fit.other:ols")
        monkeypatch.setitem(models.MODELS, "ols", moved)
        assert list_refitted(our_reads) == {"ols"}

    def test_a_model_with_another_label(self, our_reads, monkeypatch):
        monkeypatch.setitem(models.MODELS, "ols", models.MODELS["ols"]._replace(label="OLS"))
        assert list_refitted(our_reads) == set()

    def test_another_generator(self, our_reads, monkeypatch):
        monkeypatch.setitem(definitions.GENERATORS, "simulated", "hstobit.study.data.other:f")
        assert list_refitted(our_reads) == {"own", "ols", "lasso"}


def test_a_samplers_constant_counts_by_its_value(monkeypatch):
    reads = restate(Reads({"ours": {"samplers/length.py": ""}}), [])
    monkeypatch.setattr(options, "LONGEST", 30)
    assert Present().changes(reads) == [("decision", "hstobit's LONGEST")]


def test_each_constant_that_counted_code_takes_from_the_options_is_a_decision():
    taken = set()
    for file in PACKAGE.rglob("*.py"):
        if ours.counts(file.relative_to(PACKAGE).as_posix()):
            for node in ast.parse(file.read_bytes()).body:
                if getattr(node, "module", None) in ("hstobit.models", "hstobit.options"):
                    taken.update(alias.name for alias in node.names if alias.name.isupper())
    uncovered = {name for name in taken if ours.decision_state(f"hstobit's {name}") is None}
    assert uncovered == {"ESTIMATORS"}  # each of its entries is a decision


def test_all_that_is_listed_as_bookkeeping_exists():
    assert [name for name in ours.BOOKKEEPING if not (PACKAGE / name).exists()] == []


def test_a_new_module_counts():
    assert ours.counts("study/fit/new.py")


def test_restated_reads_hold_until_the_next_edit(lab):
    lab.own(method("int(open('k').read())"))
    lab.write("k", "1")
    (batch,) = lab.run().batches
    lab.own(method("2"))
    lab.write("k", "22")
    reads = restate(Reads(**read_header(batch)["reads"]), ["fit"])
    assert Present(["fit"]).changes(reads) == []
    lab.own(method("3"))
    assert Present(["fit"]).changes(reads) == [("python", "own.py")]


def test_restating_drops_our_files_that_are_gone_or_do_not_count():
    stored = Reads({"ours": {"gone.py": "a", "errors.py": "b", "core/arrays.py": "c"}})
    assert list(restate(stored, []).states["ours"]) == ["core/arrays.py"]


def test_restating_settles_nothing():
    assert restate(Reads({"file": {"out": UNSETTLED}}), []).unsettled == ["out"]
