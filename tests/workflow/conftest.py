"""Fixtures that run the real workflow."""

import json
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.workflow.folder import Folder


@pytest.fixture
def folder(tmp_path):
    """Return a new study folder, in which Snakemake runs as a user runs it."""
    return Folder(tmp_path / "study")


@pytest.fixture(scope="session")
def snakemake():
    """Return a function that runs Snakemake in a folder without its start-up; see quick.py.

    The function checks the exit status, and returns what was printed.
    """
    command = [sys.executable, "-m", "tests.workflow.quick"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as server:

        def run(folder, *arguments, status=0):
            print(json.dumps([str(folder), arguments]), file=server.stdin, flush=True)
            found_status = int(server.stdout.readline())
            printed = (folder / ".output").read_text(encoding="utf-8")
            assert found_status == status, printed
            return printed

        yield run
