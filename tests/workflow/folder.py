"""A study folder in which tests run the real workflow."""

import re
import subprocess
import sys

import pandas as pd
import yaml

from hstobit.cli import main

METHOD = """
import os, pathlib, time

def fit(X, bounds, rng, fail_below=0.0):
    with open("calls", "a") as calls:
        calls.write("x")
    while pathlib.Path("hold").exists() and os.path.getsize("calls") > 3:
        time.sleep(0.05)
    if rng.random() < fail_below:
        raise RuntimeError("unlucky <b>")
    return rng.standard_normal(X.shape[1])
"""


class Folder:
    def __init__(self, path, is_new=True):
        self.path = path
        if is_new:
            assert main(["init", str(path)]) == 0
            (path / "own.py").write_text(METHOD)

    def configure(self, config):
        """With a BOM and CRLF, as Notepad saves it. The real download is always switched off."""
        config = config | {"studies": {"trim32": {"data": {"url": ""}}} | config.get("studies", {})}
        text = yaml.safe_dump(config, allow_unicode=True, sort_keys=False)
        (self.path / "mine.yaml").write_text(text, encoding="utf-8-sig", newline="\r\n")

    def command(self, *arguments):
        return [sys.executable, "-m", "snakemake", *arguments, "--configfile", "mine.yaml"]

    def run(self, *arguments, status=0, cwd=None):
        done = subprocess.run(
            self.command(*arguments),
            cwd=cwd or self.path,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=900,
        )
        assert done.returncode == status, done.stdout
        return done.stdout

    def table(self, name="results/replicates.csv"):
        return pd.read_csv(self.path / name)

    def numbers(self, results="results"):
        return self.table(f"{results}/replicates.csv").drop(columns="seconds")

    def calls(self):
        return (self.path / "calls").stat().st_size if (self.path / "calls").exists() else 0


def rules_run(output):
    return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", output, re.M))


def own_study(**options):
    return {
        "run": ["mine"],
        "replicates": 6,
        "batch_seconds": 1.5,  # a user's function is taken to last a second, so two fits to a batch
        "methods": {"own": {"model": "own.py:fit", **options}},
        "studies": {"mine": {"grid": {"n": 30, "p": 4, "s": 2}, "methods": ["own"]}},
    }
