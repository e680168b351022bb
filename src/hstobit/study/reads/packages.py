"""Installed packages, of Python and of R. Each is known by its version and a digest of its files."""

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
from typing import NamedTuple

LARGEST_READ = 2**22  # bytes; a larger file counts by its size, and by the installer's record of it


def _python_path() -> list[Path]:
    return [
        Path(entry).resolve()
        for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep)
        if entry
    ]


@functools.cache
def _site_folders(python_path: tuple[Path, ...]) -> list[Path]:
    usual = [
        *map(sysconfig.get_path, ("purelib", "platlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
    ]
    known = {Path(folder).resolve() for folder in usual}
    targets = [
        folder for folder in python_path if folder != Path.cwd() and any(folder.glob("*.dist-info"))
    ]
    return list(
        dict.fromkeys(
            [*targets, *(f for entry in sys.path if (f := Path(entry).resolve()) in known)]
        )
    )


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


class _Installed(NamedTuple):
    version: str
    needs: list[str]
    record: str  # the installer's digests of its files
    modules: set[str]


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


@functools.cache
def _distributions() -> dict[str, _Installed]:
    """Read as plain text: importlib.metadata would take a second of every job to parse it all."""
    found: dict[str, _Installed] = {}
    for own in metadata.distributions(path=[str(folder) for folder in site_folders()]):
        head = (own.read_text("METADATA") or own.read_text("PKG-INFO") or "").partition("\n\n")[0]
        name, version = (
            "".join(re.findall(rf"^{key}: (\S+)", head, re.M)[:1]) for key in ("Name", "Version")
        )
        needs = re.findall(r"^Requires-Dist: ([\w.-]+)(?!.*extra ==)", head, re.M)
        record = own.read_text("RECORD") or own.read_text("top_level.txt") or ""
        modules = set(re.findall(r"^\w+", record, re.M))
        found.setdefault(
            _plain(name), _Installed(version, [_plain(need) for need in needs], record, modules)
        )
    return found


@functools.cache
def our_dependencies() -> set[str]:
    """The modules of all that hstobit needs."""
    installed, found, waiting = _distributions(), set[str](), {"hstobit"}
    while waiting := waiting & installed.keys():
        found |= waiting
        waiting = {need for name in waiting for need in installed[name].needs} - found
    return {module for name in found for module in installed[name].modules}


def python_package(module: str) -> str | None:
    """What `import module` finds beyond the user's own folders: a package, a place on PYTHONPATH, or nothing."""
    spec = PathFinder.find_spec(
        module, [str(folder) for folder in (*_python_path(), *site_folders())]
    )
    if spec is None:
        return None
    places = [Path(place) for place in spec.submodule_search_locations or [str(spec.origin)]]
    if places[0].parent not in site_folders():
        return (
            None if places[0].parent == Path.cwd() else f"at {os.path.relpath(places[0])}"
        )  # its files count as code
    owners = [own for own in _distributions().values() if module in own.modules]
    records = [line for owner in owners for line in owner.record.splitlines()]
    record = "".join(
        sorted(line for line in records if not re.search(r"^\.\.|\.dist-info/|\.pyc,", line))
    )
    return " ".join(
        [*(owner.version for owner in owners), *(_tree_digest(place, record) for place in places)]
    )


@functools.cache
def r_libraries() -> list[Path]:
    try:
        asked = subprocess.run(
            ["Rscript", "-e", "writeLines(.libPaths())"], capture_output=True, text=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return []
    return [
        Path(line).resolve() for line in asked.stdout.splitlines() if line and os.path.isdir(line)
    ]


def r_folder(name: str) -> Path | None:
    """The one that library(name) would load."""
    return next(
        (library / name for library in r_libraries() if (library / name / "DESCRIPTION").is_file()),
        None,
    )


def r_package(folder: Path | None) -> str | None:
    if folder is None or not (folder / "DESCRIPTION").is_file():
        return None
    description = (folder / "DESCRIPTION").read_text(encoding="latin-1")
    is_part_of_r = re.search(
        r"^Priority: base", description, re.M
    )  # its description has R's version and build
    digest = _tree_digest(folder / "DESCRIPTION" if is_part_of_r else folder)
    return " ".join([*re.findall(r"^Version:\s*(\S+)", description, re.M), digest])
