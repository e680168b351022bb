"""Digests of the package's source, which key the compiled cache and the study's stored fits."""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parent
KERNELS = ("compiled.py", "vectors.py", "diagnostics.py", "censoring", "samplers", "solvers")


@functools.cache
def source_digest(parts: tuple[str, ...] = KERNELS) -> str:
    """A digest of the named files and folders of the package."""
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
