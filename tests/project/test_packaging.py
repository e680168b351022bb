import io
import os
import re
import shutil
import subprocess
import sys
import tomllib

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDED = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["workflow"]


def test_the_conda_file_is_in_step():
    listed = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"][-1]["pip"]
    assert listed == [*NEEDED, "--editable ."]


def test_the_lock_file_meets_every_requirement():
    pins = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.lock").read_text(), re.M)
    for requirement in map(Requirement, NEEDED + PROJECT["optional-dependencies"]["dev"]):
        versions = [
            version for name, version in pins if name == canonicalize_name(requirement.name)
        ]
        assert versions and all(version in requirement.specifier for version in versions), (
            requirement
        )


@pytest.mark.thorough
def test_many_processes_compile_once_into_a_cache_outside_the_package(tmp_path):
    code = "from hstobit.censoring.likelihood import derivatives; print(derivatives([0.], [1.], [0.], 1.)[0])"

    def start(**variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
        return subprocess.Popen(
            [sys.executable, "-c", code], env=environment, text=True, stdout=-1, stderr=-1
        )

    (
        tmp_path / "file"
    ).touch()  # nothing can be made beneath it, so that process has nowhere to write
    jobs = [start(XDG_CACHE_HOME=str(tmp_path)) for _ in range(4)] + [
        start(XDG_CACHE_HOME=str(tmp_path / "file"))
    ]
    outputs, messages = zip(*(job.communicate() for job in jobs), strict=True)
    assert [float(output) for output in outputs] == pytest.approx([-1.0748623268620714] * 5)
    assert sum("compiling" in message for message in messages[:4]) == 1
    assert "set NUMBA_CACHE_DIR" in messages[4]
    assert not list((ROOT / "src").rglob("*.nbi"))


def test_the_tutorial_runs(tmp_path, monkeypatch, capsys):
    """Its Python blocks run in order, then its commands; every line of its printed blocks must be printed."""
    from hstobit.cli import main

    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), re.S
    )
    exec("\n".join(code for kind, code in blocks if kind == "python"), names := {})
    for page in ("docs/tutorial.md", "README.md"):  # each shows part of that summary
        text = re.search(r"```output\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)[1]
        table = pd.read_csv(io.StringIO(text), sep=r"\s+")["estimate"]
        assert table.to_dict() == pytest.approx(
            names["model"].summary()["estimate"][table.index].to_dict(), abs=2
        )
    for line in "".join(code for kind, code in blocks if kind == "sh").splitlines():
        assert main(line.split()[1:]) == 0
    printed = capsys.readouterr().out
    shown = "".join(code for kind, code in blocks if kind == "text").splitlines()
    assert shown and [line for line in shown if line not in printed] == []


def test_the_benchmarks_baseline_agrees_with_us():
    from benchmarks import measure, peers
    from benchmarks.cells import data_sets

    X, y = next(data_sets("5000x100", 1))
    for wide in (False, True):  # the baseline must be a right sampler too
        theirs, ours = (
            peers._gibbs(X[:60, :12], y[:60], 0, 300, 4000, wide),
            measure.ours("auto", X[:60, :12], y[:60], 0, 300, 4000),
        )
        assert theirs.beta.mean(axis=0) == pytest.approx(ours.beta.mean(axis=0), abs=0.06)
        assert theirs.sigma.mean() == pytest.approx(ours.sigma.mean(), rel=0.05)


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_an_installation_outside_the_checkout(version, source, tmp_path):
    """Needs a package index. The git URL installs the last commit."""
    if not (python := shutil.which(f"python{version}")):
        pytest.skip(f"python{version} is not on PATH")

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(python, "-m", "venv", "env")
    programs = tmp_path / "env" / "bin"
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    location = (
        next(tmp_path.glob("*.whl")).as_uri() if source == "wheel" else f"git+{ROOT.as_uri()}"
    )
    run(programs / "pip", "install", "--no-compile", location)
    assert not (programs / "snakemake").exists()
    data = ROOT / "tests" / "stored" / "fit-1" / "data.csv"
    assert "HorseshoeTobit fit of y" in run(
        programs / "hstobit", "fit", data, "--response", "y", "--left", "0", "--out", "fit"
    )
    assert (
        run(programs / "python", "-c", "import hstobit; print(hstobit.load_fit('fit').coef_.shape)")
        == "(3,)\n"
    )
    if source == "wheel":
        run(programs / "pip", "install", "--no-compile", f"hstobit[workflow] @ {location}")
        run(programs / "hstobit", "init", "study")
        run(
            programs / "snakemake",
            "--cores",
            "2",
            "--configfile",
            "examples/own_method.yaml",
            cwd=tmp_path / "study",
        )
        assert "Ridge" in (tmp_path / "study/results/own_method/report.html").read_text(
            encoding="utf-8"
        )


@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS"])
def test_a_file_system_without_locks(code):
    script = (
        f"import errno, fcntl\ndef flock(*_): raise OSError(errno.{code}, 'no')\nfcntl.flock = flock\n"
        "from hstobit.censoring.likelihood import derivatives; print(derivatives([0.], [1.], [0.], 1.)[0])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=200
    )
    assert float(done.stdout) == pytest.approx(-1.0748623268620714)


def test_run_prefers_a_python_that_the_lock_serves(tmp_path):
    for name, minor in (
        ("python3", 14),
        ("python3.13", 13),
    ):  # stand-ins, which say when they are chosen
        pretend = f'"import sys; sys.version_info = (3, {minor}); $2"'
        script = f'#!/bin/sh\n[ "$1" = -c ] && exec "{sys.executable}" -c {pretend}\necho chose {name}; exit 1\n'
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    for name in ("run", "requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    environment = {"PATH": f"{tmp_path}:/usr/bin:/bin"}
    assert (
        subprocess.run([tmp_path / "run", "true"], env=environment, stdout=-1).stdout
        == b"chose python3.13\n"
    )
