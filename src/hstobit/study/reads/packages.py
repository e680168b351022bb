"""Give the state of an installed Python package: its version, and a digest of its files.

A stored fit is made again if a package that it used has changed. The *state* is the text that is
stored with the fit, and compared later, to tell whether it has. An installer's *record* is the file
RECORD, in which pip and its like list what they installed.
"""

import functools
import hashlib
import os
import re
import site
import sys
import sysconfig
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

from hstobit.study.reads.code import DIGEST_LENGTH

LARGEST_READ = 2**22  # bytes; a larger file counts by its size, and by the installer's record of it
ON_PYTHON_PATH = "at "  # this begins the state of a module that no installer put in its place
# These lines of an installer's record differ between two installations of one package. They are
# its scripts, its metadata and its bytecode.
VARYING_RECORD_LINE = re.compile(r"^\.\.|\.dist-info/|\.pyc,")


class Distribution(NamedTuple):
    """A package as an installer knows it. It may supply several top-level modules."""

    version: str
    requires: list[str]  # the distributions that it always needs, by their normalised names
    record: str  # the installer's list of its files, with their digests
    modules: set[str]


def site_folders() -> list[Path]:
    """Return the folders in which installers put packages. Code anywhere else is the user's own."""
    return _site_folders(tuple(_python_path()))


def _python_path() -> list[Path]:
    """Return the folders in the environment variable PYTHONPATH."""
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return [Path(entry).resolve() for entry in entries if entry]


@functools.cache
def _site_folders(python_path: tuple[Path, ...]) -> list[Path]:
    """Return the folders of `python_path` that an installer has filled, and then Python's own."""
    folders = []
    for folder in python_path:
        if folder != Path.cwd() and any(folder.glob("*.dist-info")):
            folders.append(folder)

    usual_names = [
        sysconfig.get_path("purelib"),
        sysconfig.get_path("platlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
    ]
    usual = {Path(name).resolve() for name in usual_names}
    searched = [Path(entry).resolve() for entry in sys.path]
    folders += [folder for folder in searched if folder in usual]
    return list(dict.fromkeys(folders))


@functools.cache
def _distributions() -> dict[str, Distribution]:
    """Return the installed distributions by their normalised names. The first of a name counts.

    Their metadata are read as plain text, since parsing them would add a second to every job.
    """
    found: dict[str, Distribution] = {}
    for installed in metadata.distributions(path=[str(folder) for folder in site_folders()]):
        text = installed.read_text("METADATA") or installed.read_text("PKG-INFO") or ""
        header = text.partition("\n\n")[0]
        requires = re.findall(r"^Requires-Dist: ([\w.-]+)(?!.*extra ==)", header, re.MULTILINE)
        record = installed.read_text("RECORD") or installed.read_text("top_level.txt") or ""
        distribution = Distribution(
            version=_read_field(header, "Version"),
            requires=[_normalise(name) for name in requires],
            record=record,
            modules=set(re.findall(r"^\w+", record, re.MULTILINE)),
        )
        found.setdefault(_normalise(_read_field(header, "Name")), distribution)
    return found


def _read_field(header: str, key: str) -> str:
    """Return the first word of a field of a distribution's metadata, or "" if it has none."""
    match = re.search(rf"^{key}: (\S+)", header, re.MULTILINE)
    return match[1] if match else ""


def _normalise(name: str) -> str:
    """Return a distribution's name in the one spelling by which installers compare names."""
    return re.sub(r"[-_.]+", "-", name).lower()


@functools.cache
def our_dependencies() -> set[str]:
    """Return the top-level modules of hstobit and of all that it needs, directly or not."""
    installed = _distributions()
    needed = set()
    waiting = ["hstobit"]
    while waiting:
        name = waiting.pop()
        if name in installed and name not in needed:
            needed.add(name)
            waiting += installed[name].requires
    return {module for name in needed for module in installed[name].modules}


def package_state(module: str) -> str | None:
    """Return the state of what `import module` finds outside the working folder, if anything.

    An installed package is known by its version and its files. Code elsewhere on PYTHONPATH is
    known by its place alone, because its files count as the user's own.
    """
    folders = [str(folder) for folder in (*_python_path(), *site_folders())]
    spec = PathFinder.find_spec(module, folders)
    if spec is None:
        return None
    places = [Path(place) for place in spec.submodule_search_locations or [str(spec.origin)]]
    if places[0].parent not in site_folders():
        if places[0].parent == Path.cwd():
            return None
        return ON_PYTHON_PATH + os.path.relpath(places[0])

    owners = [owner for owner in _distributions().values() if module in owner.modules]
    lines = [line for owner in owners for line in owner.record.splitlines()]
    record = "".join(sorted(line for line in lines if not VARYING_RECORD_LINE.search(line)))
    versions = [owner.version for owner in owners]
    digests = [_digest_files(place, record) for place in places]
    return " ".join(versions + digests)


def _digest_files(place: Path, record: str) -> str:
    """Return one digest of the installer's record, and of a file or all the files in a folder."""
    digest = hashlib.sha256(record.encode())
    files = sorted(place.rglob("*")) if place.is_dir() else [place]
    for file in files:
        if "__pycache__" in file.parts or not file.is_file():
            continue
        size = file.stat().st_size
        digest.update(f"{file.relative_to(place).as_posix()} {size}".encode())
        if size <= LARGEST_READ:
            digest.update(file.read_bytes())
    return digest.hexdigest()[:DIGEST_LENGTH]
