"""hstobit init."""

import argparse
import importlib.util
import itertools
import shutil
from collections.abc import Iterable
from pathlib import Path

from hstobit.bundle import bundled, pip_requirement
from hstobit.core.atomic import write_text
from hstobit.errors import InputError

INSTALL_WORKFLOW = (
    'The study needs Snakemake. In a clone of hstobit, run: pip install ".[workflow]"'
)
SNAKEFILE = """\
# The study's rules come with hstobit, and config.yaml says what to run. Add rules of your own at the end.

from hstobit.workflow import include_workflow

include_workflow(workflow)
"""
COPIED = ("config.yaml", "environment.yml", "examples", "profiles")
OURS = (
    "Snakefile",
    "workflow",
    "environment.yml",
)  # these go with the installed version; the rest is the user's


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.folder)
    if arguments.upgrade:
        return _upgrade(folder)
    if taken := [name for name in ("Snakefile", *COPIED) if (folder / name).exists()]:
        raise InputError(
            f"{folder} already holds {taken[0]}, and nothing was changed. Choose another folder, or give --upgrade."
        )
    _lay_out(COPIED, folder)
    print(
        f"Laid out a study in {folder}. There, run\n  snakemake --cores 4 --configfile examples/small.yaml"
    )
    print(
        "for a one-minute study, or edit config.yaml, which holds the paper's, and run snakemake --cores 16."
    )
    if importlib.util.find_spec("snakemake") is None:
        print(INSTALL_WORKFLOW)


def _upgrade(folder: Path) -> None:
    if not (folder / "Snakefile").is_file() or folder.resolve() == bundled().resolve():
        raise InputError(
            f"{folder} is not a folder that `hstobit init` laid out. Name one, or drop --upgrade."
        )
    kept = next(
        path for k in itertools.count(1) if not (path := folder / f"earlier-workflow-{k}").exists()
    )
    kept.mkdir()
    for name in OURS:
        if (folder / name).exists():
            shutil.move(folder / name, kept / name)
    _lay_out(["environment.yml"], folder)
    print(
        f"{folder} now uses the installed workflow. Its earlier Snakefile and rules are in {kept}."
    )


def _lay_out(names: Iterable[str], folder: Path) -> None:
    write_text(folder / "Snakefile", SNAKEFILE)
    for name in names:
        for source in (
            sorted(bundled(name).rglob("*")) if bundled(name).is_dir() else [bundled(name)]
        ):
            if source.is_file() and "__pycache__" not in source.parts:
                target = folder / source.relative_to(bundled())
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(
                    source, target
                )  # not its permissions: the installation may be read-only
    conda = folder / "environment.yml"  # in a checkout it installs `.`, which here is no package
    write_text(
        conda, conda.read_text(encoding="utf-8").replace("--editable .", f'"{pip_requirement()}"')
    )
