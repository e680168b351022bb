"""hstobit init."""

import argparse
import importlib.util
import shutil
from pathlib import Path

from hstobit.bundle import CONTENTS, bundled
from hstobit.errors import InputError

INSTALL_WORKFLOW = 'The study needs Snakemake. In a clone of hstobit, run: pip install ".[workflow]"'


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.folder)
    if taken := [name for name in CONTENTS if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {taken[0]}, and nothing was changed. Choose another folder.")
    for name in CONTENTS:
        for source in sorted(bundled(name).rglob("*")) if bundled(name).is_dir() else [bundled(name)]:
            if source.is_file() and "__pycache__" not in source.parts:
                target = folder / source.relative_to(bundled())
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)  # not its permissions: the installation may be read-only
    print(f"Laid out a study in {folder}. There, run\n  snakemake --cores 4 --configfile examples/small.yaml")
    print("for a one-minute study, or edit config.yaml, which holds the paper's, and run snakemake --cores 16.")
    if importlib.util.find_spec("snakemake") is None:
        print(INSTALL_WORKFLOW)
