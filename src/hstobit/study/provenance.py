"""What a run was made from and on."""

import contextlib
import datetime
import os
import platform
import subprocess
from importlib import metadata
from pathlib import Path
from typing import Any

from hstobit.source import PACKAGE, source_digest
from hstobit.study.plan import NUMERICAL_CODE

FORMAT_VERSION = 1  # of provenance.json, and of the CSV files beside it and under tables/
PACKAGES = (
    "hstobit",
    "numpy",
    "scipy",
    "numba",
    "llvmlite",
    "pandas",
    "arviz-stats",
    "matplotlib",
    "snakemake",
)


def provenance(settings: dict[str, Any]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "written": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "seed": settings["seed"],
        "commit": _commit(),
        "numerical_code": source_digest(NUMERICAL_CODE),
        "hardware": hardware(),
        "versions": {"python": platform.python_version()} | {name: metadata.version(name) for name in PACKAGES},
        "config": settings,
    }


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{processor}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"


def _commit() -> str:
    """Of hstobit's own checkout. The results that a run rewrites do not count as changes."""

    def git(*arguments: str) -> str:
        done = subprocess.run(["git", *arguments], cwd=PACKAGE, capture_output=True, text=True, check=True)
        return done.stdout.strip()

    try:
        git("ls-files", "--error-unmatch", "__init__.py")
        return git("rev-parse", "HEAD") + (" with uncommitted changes" if git("status", "--porcelain", ".") else "")
    except (OSError, subprocess.CalledProcessError):
        return "none: an installed package"
