"""Name a path so that it means the same in a copy of the study, and know the system's paths.

A study stores the names of the files that each fit read, to tell later whether the fit is out of
date. The operating system's files are left out of that list.
"""

import os
import sys
from pathlib import Path

# What lies here differs between the nodes of a cluster, and changes with each update of them.
SYSTEM_FOLDERS = (
    "/bin",
    "/dev",
    "/etc",
    "/lib",
    "/lib64",
    "/proc",
    "/run",
    "/sbin",
    "/sys",
    "/usr/bin",
    "/usr/lib",
    "/usr/lib64",
    "/usr/sbin",
    "/usr/share/zoneinfo",
)


def portable_name(path: str | Path) -> str:
    """Return the name under which an absolute path is stored.

    It is relative to the working folder if the two share their top folder, so that a copy of a
    study is judged by its own files.
    """
    shares_top_folder = Path(path).parts[:2] == Path.cwd().parts[:2]
    if shares_top_folder:
        path = os.path.relpath(path)
    return Path(path).as_posix()


def is_of_system(path: Path) -> bool:
    """Tell whether an absolute path is Python's own program, or part of the operating system."""
    working_folder = Path.cwd()
    is_at_root = working_folder.parent == working_folder
    if path.is_relative_to(working_folder) and not is_at_root:
        return False
    return path == Path(sys.executable) or any(map(path.is_relative_to, SYSTEM_FOLDERS))


def modified(path: str | Path) -> float | None:
    """Return the time at which a file or a folder was last modified, or None if it is absent."""
    try:
        return os.stat(path).st_mtime
    except (OSError, ValueError):
        return None
