"""`hstobit init`: lay out a folder for a study, or upgrade the workflow in one.

A *study* compares methods over many data sets. Snakemake runs it, from the folder's config.yaml and
the rules, or *workflow*, that are installed with hstobit.
"""

import argparse
import importlib.util
import shutil
from collections.abc import Iterable
from pathlib import Path

from hstobit.bundle import bundled_path, pip_requirement
from hstobit.core.atomic import write_text
from hstobit.errors import InputError

INSTALL_WORKFLOW = (
    'The study needs Snakemake. In a clone of hstobit, run: pip install ".[workflow]"'
)
SNAKEFILE = (
    "# The study's rules come with hstobit, and config.yaml says what to run. "
    "Add rules of your own at the end.\n"
    "\n"
    "from hstobit.workflow import include_workflow\n"
    "\n"
    "include_workflow(workflow)\n"
)
# What a new folder gets from the installation, beside its Snakefile.
STARTER_FILES = ("config.yaml", "environment.yml", "examples", "profiles")
# These go with the installed version, so an upgrade moves them aside. The rest is the user's.
VERSIONED_FILES = ("Snakefile", "workflow", "environment.yml")


def run(arguments: argparse.Namespace) -> None:
    """Lay out a new study in the folder, or with --upgrade bring its workflow up to date."""
    folder = Path(arguments.folder)
    if arguments.upgrade:
        _upgrade(folder)
    else:
        _create(folder)


def _create(folder: Path) -> None:
    """Lay out a study and say how to run it. Refuse if that would overwrite anything."""
    for name in ("Snakefile", *STARTER_FILES):
        if (folder / name).exists():
            raise InputError(
                f"{folder} already holds {name}, and nothing was changed. "
                "Choose another folder, or give --upgrade."
            )
    _lay_out(STARTER_FILES, folder)
    print(
        f"Laid out a study in {folder}. There, run\n"
        "  snakemake --cores 4 --configfile examples/small.yaml\n"
        "for a one-minute study, or edit config.yaml, which holds the paper's, "
        "and run snakemake --cores 16.\n"
        "For a study of your own, copy examples/own_method.yaml. "
        "Its `intercept: true` puts the methods on equal terms."
    )
    if importlib.util.find_spec("snakemake") is None:
        print(INSTALL_WORKFLOW)


def _upgrade(folder: Path) -> None:
    """Make the folder use the installed workflow, and keep its earlier one in a subfolder."""
    is_our_source = folder.resolve() == bundled_path().resolve()
    if is_our_source or not (folder / "Snakefile").is_file():
        raise InputError(
            f"{folder} is not a folder that `hstobit init` laid out. Name one, or drop --upgrade."
        )
    backup = _make_backup_folder(folder)
    for name in VERSIONED_FILES:
        if (folder / name).exists():
            shutil.move(folder / name, backup / name)
    _lay_out(["environment.yml"], folder)
    print(
        f"{folder} now uses the installed workflow. "
        f"Its earlier Snakefile and rules are in {backup}."
    )


def _make_backup_folder(folder: Path) -> Path:
    """Create and return the first of earlier-workflow-1, -2, ... that `folder` does not hold."""
    number = 1
    while (folder / f"earlier-workflow-{number}").exists():
        number += 1
    backup = folder / f"earlier-workflow-{number}"
    backup.mkdir()
    return backup


def _lay_out(names: Iterable[str], folder: Path) -> None:
    """Write the Snakefile, and copy the named files and folders, which include environment.yml."""
    write_text(folder / "Snakefile", SNAKEFILE)
    for name in names:
        _copy_bundled(name, folder)

    # Our environment.yml installs `.`, which is hstobit in a checkout but no package in a study.
    conda_file = folder / "environment.yml"
    text = conda_file.read_text(encoding="utf-8")
    write_text(conda_file, text.replace("--editable .", f'"{pip_requirement()}"'))


def _copy_bundled(name: str, folder: Path) -> None:
    """Copy a file or a folder that comes with hstobit into `folder`, without Python's caches."""
    origin = bundled_path(name)
    sources = sorted(origin.rglob("*")) if origin.is_dir() else [origin]
    for source in sources:
        if source.is_file() and "__pycache__" not in source.parts:
            target = folder / source.relative_to(bundled_path())
            target.parent.mkdir(parents=True, exist_ok=True)
            # Permissions are not copied, because the installation may be read-only.
            shutil.copyfile(source, target)
