"""Installed packages, of Python and of R. Each is known by its version and a digest of its files."""

import contextlib
import functools
import hashlib
import os
import re
import site
import subprocess
import sys
import sysconfig
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path

LARGEST_READ = 2**22  # bytes; a larger file counts by its size, and by the installer's record of it


def _python_path() -> list[Path]:
    return [Path(entry).resolve() for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]


@functools.cache
def _site_folders(python_path: tuple[Path, ...]) -> list[Path]:
    usual = [*map(sysconfig.get_path, ("purelib", "platlib")), *site.getsitepackages(), site.getusersitepackages()]
    known = {Path(folder).resolve() for folder in usual}
    targets = [folder for folder in python_path if folder != Path.cwd() and any(folder.glob("*.dist-info"))]
    return list(dict.fromkeys([*targets, *(f for entry in sys.path if (f := Path(entry).resolve()) in known)]))


def site_folders() -> list[Path]:
    """Where installers put packages. Code anywhere else is the user's own."""
    return _site_folders(tuple(_python_path()))


def _tree_digest(root: Path, record: str = "") -> str:
    digest = hashlib.sha256(record.encode())
    for file in sorted(root.rglob("*")) if root.is_dir() else [root]:
        if "__pycache__" not in file.parts and file.is_file():
            size = file.stat().st_size
            digest.update(f"{file.relative_to(root).as_posix()} {size}".encode())
            digest.update(file.read_bytes() if size <= LARGEST_READ else b"")
    return digest.hexdigest()[:16]


@functools.cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


@functools.cache
def _our_dependencies() -> set[str]:
    found, waiting = set[str](), ["hstobit"]
    while waiting:
        found.add(name := waiting.pop())
        with contextlib.suppress(metadata.PackageNotFoundError):
            needed = [line for line in metadata.requires(name) or () if "extra" not in line.partition(";")[2]]
            waiting += {_plain(re.split(r"[^\w.-]", line)[0]) for line in needed} - found
    return found


def is_our_dependency(module: str) -> bool:
    return any(_plain(name) in _our_dependencies() for name in _distributions().get(module, ()))


def python_package(module: str) -> str | None:
    """What `import module` finds beyond the user's own folders: a package, a place on PYTHONPATH, or nothing."""
    spec = PathFinder.find_spec(module, [str(folder) for folder in (*_python_path(), *site_folders())])
    if spec is None:
        return None
    places = [Path(place) for place in spec.submodule_search_locations or [str(spec.origin)]]
    if places[0].parent not in site_folders():
        return None if places[0].parent == Path.cwd() else f"at {os.path.relpath(places[0])}"  # its files count as code
    owners = [metadata.distribution(name) for name in sorted(set(_distributions().get(module, ())))]
    records = [line for owner in owners for line in (owner.read_text("RECORD") or "").splitlines()]
    record = "".join(sorted(line for line in records if not re.search(r"^\.\.|\.dist-info/|\.pyc,", line)))
    return " ".join([*(owner.version for owner in owners), *(_tree_digest(place, record) for place in places)])


@functools.cache
def r_libraries() -> list[Path]:
    try:
        asked = subprocess.run(["Rscript", "-e", "writeLines(.libPaths())"], capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return []
    return [Path(line).resolve() for line in asked.stdout.splitlines() if line and os.path.isdir(line)]


def r_folder(name: str) -> Path | None:
    """The one that library(name) would load."""
    return next((library / name for library in r_libraries() if (library / name / "DESCRIPTION").is_file()), None)


def r_package(folder: Path | None) -> str | None:
    if folder is None or not (folder / "DESCRIPTION").is_file():
        return None
    version = re.findall(r"^Version:\s*(\S+)", (folder / "DESCRIPTION").read_text(encoding="latin-1"), re.M)
    return " ".join([*version, _tree_digest(folder)])
