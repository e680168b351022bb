"""The lists of dependencies agree, the package installs, and `./run` picks the right Python."""

import re
import shutil
import subprocess
import sys
import tomllib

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
        wanted = canonicalize_name(requirement.name)
        versions = [version for name, version in pins if name == wanted]
        assert versions, requirement
        assert all(version in requirement.specifier for version in versions), requirement


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_an_installation_outside_the_checkout(version, source, tmp_path):
    """This needs a package index. The git URL installs the last commit."""
    python = shutil.which(f"python{version}")
    if not python:
        pytest.skip(f"python{version} is not on PATH")

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(python, "-m", "venv", "env")
    programs = tmp_path / "env" / "bin"
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
        location = next(tmp_path.glob("*.whl")).as_uri()
    else:
        location = f"git+{ROOT.as_uri()}"
    run(programs / "pip", "install", "--no-compile", location)
    assert not (programs / "snakemake").exists()

    data = ROOT / "tests" / "stored" / "fit-1" / "data.csv"
    said = run(programs / "hstobit", "fit", data, "--response", "y", "--left", "0", "--out", "fit")
    assert "HorseshoeTobit fit of y" in said
    code = "import hstobit; print(hstobit.load_fit('fit').coef_.shape)"
    assert run(programs / "python", "-c", code) == "(3,)\n"

    if source == "wheel":
        run(programs / "pip", "install", "--no-compile", f"hstobit[workflow] @ {location}")
        run(programs / "hstobit", "init", "study")
        study = tmp_path / "study"
        config = "examples/own_method.yaml"
        run(programs / "snakemake", "--cores", "2", "--configfile", config, cwd=study)
        assert "Ridge" in (study / "results/own_method/report.html").read_text(encoding="utf-8")


def test_run_prefers_a_python_that_the_lock_serves(tmp_path):
    # Each stand-in answers a question about its version, and otherwise says that it was chosen.
    for name, minor in (("python3", 14), ("python3.13", 13)):
        pretend = f'"import sys; sys.version_info = (3, {minor}); $2"'
        script = (
            "#!/bin/sh\n"
            f'[ "$1" = -c ] && exec "{sys.executable}" -c {pretend}\n'
            f"echo chose {name}; exit 1\n"
        )
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    for name in ("run", "requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    environment = {"PATH": f"{tmp_path}:/usr/bin:/bin"}
    done = subprocess.run([tmp_path / "run", "true"], env=environment, stdout=subprocess.PIPE)
    assert done.stdout == b"chose python3.13\n"
