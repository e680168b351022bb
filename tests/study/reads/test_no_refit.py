"""What differs between two runs or two nodes, and changes no number, refits nothing."""

import functools
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hstobit.study.reads import r_packages
from tests.study.methods import body, needs_r
from tests.study.reads.test_reads import coefficient, method, r_method

RECORD_PYPLOT = """
import json
from hstobit.study.reads.recorder import Recorder, recorded
recorder = Recorder(["own.py:fit"], [])
with recorded(recorder):
    import matplotlib.pyplot
print(json.dumps(recorder.reads.states))
"""


@pytest.mark.parametrize(
    "code", ["os.makedirs('a/b/c', exist_ok=True)", "os.path.isdir('a') or os.mkdir('a')"]
)
def test_a_folder_that_the_method_makes(lab, code):
    lab.own(body(f"{code}; return X[0]", "import os"))
    lab.run()
    assert lab.run().made == []


@needs_r
def test_a_folder_that_an_r_method_makes(lab):
    lab.own(r_method("1", 'if (!file.exists("a")) dir.create("a")'), "own.R")
    lab.run()
    assert lab.run().made == []


def test_a_file_in_a_folder_that_the_method_would_make_still_counts(lab):
    lab.own(method("int(open('a/k').read())", "import os\nos.makedirs('a', exist_ok=True)"))
    for value in (1, 2):
        lab.write("a/k", str(value))
        assert coefficient(lab) == (4, [value])


@pytest.mark.thorough
def test_pyplot_reads_nothing_of_the_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "matplotlib"))
    for _ in ("building the font cache", "reading it"):
        printed = subprocess.check_output([sys.executable, "-c", RECORD_PYPLOT], cwd=tmp_path)
        assert json.loads(printed).keys() <= {"ours", "decision"}


@needs_r
@pytest.mark.thorough
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux's cc")
def test_an_r_package_counts_by_its_source_and_not_its_installation(lab):
    lab.write("theirs/DESCRIPTION", "Package: theirs\nVersion: 1.0\nTitle: T\nLicense: MIT\n")
    lab.write("theirs/NAMESPACE", "export(K)\nuseDynLib(theirs)\n")
    Path("library").mkdir()
    run = functools.partial(subprocess.run, check=True, capture_output=True)

    def install(in_r, in_c):
        lab.write("theirs/R/k.R", f"K <- {in_r}\n")
        lab.write("theirs/src/k.c", f"int k(void) {{ return {in_c}; }}\n")
        archive = shutil.make_archive("theirs", "gztar", base_dir="theirs")
        run(["R", "CMD", "INSTALL", "--no-test-load", "-l", "library", archive])
        return r_packages.package_state(Path("library/theirs"))

    first = install(1, 1)
    time.sleep(1)  # the stamp is in whole seconds
    assert install(1, 1) == first
    assert install(2, 1) != first
    assert install(1, 2) != first
