"""Digests of files, and of the package's own source."""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
KERNELS = ("core", "diagnostics.py", "censoring", "samplers", "solvers")


@functools.cache
def source_digest(parts: tuple[str, ...] = KERNELS) -> str:
    """A digest of the named files and folders of the package. That of the kernels keys the compiled cache."""
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        for file in sorted(path.rglob("*.*")) if path.is_dir() else [path]:
            if file.suffix in (".py", ".html", ".R", ".csv"):
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def file_digest(path: Path) -> str:
    """Its SHA-256. A file is read again only if it has been written or replaced."""
    status = path.stat()
    return _file_digest(
        path.resolve(), status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size
    )


@functools.lru_cache(maxsize=2**16)
def _file_digest(path: Path, *status: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
