"""Give the state of an installed R package: its version, and a digest of its code and data.

A stored fit is made again if a package that it used has changed. The *state* is the text that is
stored with the fit, and compared later, to tell whether it has.

R stamps each installation with its time, and with the temporary folder in which it was built. The
digest leaves those out, so that installing the same source again in its place changes nothing.
"""

import functools
import hashlib
import os
import re
import struct
import subprocess
from pathlib import Path

from hstobit.core.source import file_digest
from hstobit.study.reads.code import DIGEST_LENGTH

# These hold the help pages, and R's parsed copies of DESCRIPTION and NAMESPACE.
STAMPED_FOLDERS = ("help", "html", "Meta")
STAMPED_FIELDS = re.compile(r"^(Built|Packaged):.*\n?", re.MULTILINE)

# Linux's format of compiled code, ELF, in its usual form of 64 bits with the low byte first.
ELF_OPENING = b"\x7fELF\x02\x01"
ELF_HEADER = struct.Struct("<40xQ10xHH")  # the place, entry size and length of the section table
ELF_SECTION = struct.Struct("<4xIQ8xQQ")  # a section's type, flags, place and size
LOADED_FLAG = 2  # the section is loaded when the code runs, as the debugger's sections are not
NOTE_TYPE = 7  # such as the build's identifier
ZEROS_TYPE = 8  # the section takes no room in the file


@functools.cache
def libraries() -> list[Path]:
    """Return the folders in which R looks for packages, in order. Without R there are none."""
    command = ["Rscript", "-e", "writeLines(.libPaths())"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return []
    return [Path(line).resolve() for line in answer.stdout.splitlines() if os.path.isdir(line)]


def find_package(name: str) -> Path | None:
    """Return the folder that `library(name)` would load, or None if there is none."""
    for library in libraries():
        if (library / name / "DESCRIPTION").is_file():
            return library / name
    return None


def package_state(folder: Path | None) -> str | None:
    """Return the version and the digest of the package in a folder, or None if it holds none."""
    if folder is None or not (folder / "DESCRIPTION").is_file():
        return None
    description = (folder / "DESCRIPTION").read_text(encoding="latin-1")
    digest = hashlib.sha256(STAMPED_FIELDS.sub("", description).encode())

    is_part_of_r = re.search(r"^Priority: base", description, re.MULTILINE)
    if not is_part_of_r:  # or else its version, which is R's own, says enough
        for file in sorted(folder.rglob("*")):
            name = file.relative_to(folder)
            if file.is_file() and name.parts[0] not in ("DESCRIPTION", *STAMPED_FOLDERS):
                digest.update(f"{name.as_posix()} {_digest_file(file)}".encode())

    version = re.findall(r"^Version:\s*(\S+)", description, re.MULTILINE)
    return " ".join([*version, digest.hexdigest()[:DIGEST_LENGTH]])


def _digest_file(file: Path) -> str:
    """Return the digest of a package's file. Of compiled code, only the part that runs counts."""
    if file.suffix == ".so":
        sections = _loaded_sections(file.read_bytes())
        if sections:
            return hashlib.sha256(b"".join(sections)).hexdigest()
    return file_digest(file)


def _loaded_sections(content: bytes) -> list[bytes]:
    """Return the code and the data in a shared library, or none if its format is not known."""
    if not content.startswith(ELF_OPENING):
        return []
    sections = []
    try:
        table, entry_size, n_entries = ELF_HEADER.unpack_from(content)
        for entry in range(n_entries):
            kind, flags, start, size = ELF_SECTION.unpack_from(content, table + entry * entry_size)
            if flags & LOADED_FLAG and kind not in (NOTE_TYPE, ZEROS_TYPE):
                sections.append(content[start : start + size])
    except struct.error:
        return []
    return sections
