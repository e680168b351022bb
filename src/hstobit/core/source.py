"""Digests of files, and of the package's own source.

A *digest* is a hash of the contents. It tells whether something that was made from them, such as
cached compiled code, is out of date.
"""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

KERNELS = ("core", "diagnostics.py", "censoring", "samplers", "solvers")
"""The parts of the package that hold compiled code, or constants that compiled code reads."""

SOURCE_SUFFIXES = (".py", ".html", ".R", ".csv")


@functools.cache
def source_digest(parts: tuple[str, ...] = KERNELS) -> str:
    """Return a short digest of the source in those files and folders of the package.

    The default digest names the cache of compiled code. Windows' line ends do not change it.
    """
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        files = sorted(path.rglob("*.*")) if path.is_dir() else [path]
        for file in files:
            if file.suffix in SOURCE_SUFFIXES:
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def file_digest(path: Path) -> str:
    """Return a file's SHA-256. The file is read again only if it has been written or replaced."""
    status = path.stat()
    version = (status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size)
    return _digest_of_version(path.resolve(), version)


@functools.lru_cache(maxsize=2**16)
def _digest_of_version(path: Path, version: tuple[int, ...]) -> str:
    """Read a file and return its SHA-256. `version` serves only as part of the cache's key."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
