"""Where the workflow's files are: inside the package in a wheel, at the top of a checkout."""

from pathlib import Path

from hstobit.source import PACKAGE

CONTENTS = ("Snakefile", "config.yaml", "environment.yml", "examples", "profiles", "workflow")


def bundled(*parts: str) -> Path:
    root = PACKAGE / "bundle"
    return (root if root.is_dir() else PACKAGE.parents[1]).joinpath(*parts)
