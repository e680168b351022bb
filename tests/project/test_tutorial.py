"""The tutorial's code runs, and prints what the tutorial and the README show."""

import io
import re

import pandas as pd
import pytest

from hstobit.cli import main
from tests.conftest import ROOT


def read_blocks(page, language):
    """Return the contents of the page's fenced blocks in that language."""
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.S)
    return [content for kind, content in blocks if kind == language]


def test_the_tutorial_runs(tmp_path, monkeypatch, capsys):
    """The Python blocks run in order, then the commands, and they print every line shown."""
    monkeypatch.chdir(tmp_path)
    variables = {}
    exec("\n".join(read_blocks("docs/tutorial.md", "python")), variables)

    assert "doubt" not in set(variables["model"].check(variables["X"], variables["y"])["verdict"])

    estimates = variables["model"].summary()["estimate"]
    for page in ("docs/tutorial.md", "README.md"):  # each shows part of that summary
        block = read_blocks(page, "output")[0]
        quoted = pd.read_csv(io.StringIO(block), sep=r"\s+")["estimate"]
        assert quoted.to_dict() == pytest.approx(estimates[quoted.index].to_dict(), abs=2)

    for line in "".join(read_blocks("docs/tutorial.md", "sh")).splitlines():
        assert main(line.split()[1:]) == 0
    printed = capsys.readouterr().out
    shown = "".join(read_blocks("docs/tutorial.md", "text")).splitlines()
    assert shown
    assert [line for line in shown if line not in printed] == []
