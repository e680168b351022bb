"""A program counts whether it is there or not, and the environment's failures are tried again."""

import errno
import os
from pathlib import Path

import pytest

from hstobit.study.reads import programs
from tests.study.methods import body, needs_r
from tests.study.reads.test_reads import coefficient, method, r_method

IMPORTS = "import os, shutil, subprocess"


def in_python(call, name):
    return pytest.param("own.py", method(f"int({call})", IMPORTS), id=name)


def in_r(call, name):
    marks = [needs_r, pytest.mark.thorough]
    return pytest.param("own.R", r_method(f"as.numeric({call})"), id=name, marks=marks)


def install(folder, value):
    tool = folder / "own-tool"
    tool.write_text(f"#!/bin/sh\necho {value}\n")
    tool.chmod(0o755)


@pytest.fixture
def on_path(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("bin")
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    return folder


@pytest.mark.parametrize(
    ("file", "source"),
    [
        in_python("subprocess.check_output(['own-tool'])", "arguments"),
        in_python("os.popen('SEED=1 own-tool | cat').read()", "shell"),
        in_python("subprocess.check_output(['env', 'own-tool'])", "wrapped"),
        in_r('system("own-tool", intern = TRUE)', "system"),
        in_r('system2("own-tool", stdout = TRUE)', "system2"),
    ],
)
def test_a_program_refits_when_it_is_installed_and_when_it_is_edited(lab, on_path, file, source):
    lab.own(source, file)
    lab.raw["replicates"] = 1
    assert lab.run().fits["status"].item() != "ok"
    install(on_path, 1)
    assert coefficient(lab) == (1, [1])
    assert coefficient(lab) == (0, [1])
    install(on_path, 2)
    assert coefficient(lab) == (1, [2])


@pytest.mark.parametrize(
    ("file", "source"),
    [
        in_python("2 if shutil.which('own-tool') else 1", "which"),
        in_r('1 + nzchar(Sys.which("own-tool"))', "Sys.which"),
    ],
)
def test_a_program_that_was_only_looked_for_counts(lab, on_path, file, source):
    lab.own(source, file)
    assert coefficient(lab) == (4, [1])
    assert coefficient(lab) == (0, [1])
    install(on_path, 0)
    assert coefficient(lab) == (4, [2])


def test_a_program_on_the_methods_own_path_counts(lab):
    lab.own(method("int(subprocess.check_output(['own-tool'], env={'PATH': 'bin'}))", IMPORTS))
    Path("bin").mkdir()
    for value in (1, 2):
        install(Path("bin"), value)
        assert coefficient(lab) == (4, [value])
    assert lab.run().made == []


def test_a_program_that_stays_absent_is_not_tried_again(lab):
    lab.own(method("subprocess.run(['own-tool'])", IMPORTS))
    lab.run()
    assert lab.run().made == []


def test_a_commands_own_log_is_no_input(lab):
    lab.own(method("os.system('echo $$ 2>errors.txt >>log.txt')", IMPORTS))
    lab.run()
    assert lab.run().made == []


@pytest.mark.parametrize(
    ("error", "n_again"),
    [
        (f"OSError({errno.EMFILE}, 'too many files')", 4),
        (f"OSError({errno.EACCES}, 'denied')", 4),
        ("subprocess.CalledProcessError(127, 'tool')", 4),
        ("subprocess.CalledProcessError(1, 'tool')", 0),
        ("ValueError('singular')", 0),
    ],
)
def test_only_the_environments_failure_is_tried_by_the_next_run(lab, error, n_again):
    lab.own(body(f"raise {error}", IMPORTS))
    lab.retries = 1  # more memory would not help, so the job must not stop for it
    lab.run()
    assert len(lab.run().made) == n_again


def test_the_first_words_of_a_line_are_its_programs():
    line = "A=1 first x | second 'f(0.5)' && './third' y"
    assert programs.list_first_words(line) == ["first", "second", "./third"]
