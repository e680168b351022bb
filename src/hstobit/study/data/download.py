"""Fetch a data file whose content the config pins by its SHA-256 digest."""

import hashlib
import http.client
import urllib.request
from typing import Any

from hstobit.core.atomic import atomic_path

TIMEOUT_SECONDS = 20
LARGEST_BYTES = 2**30


def download(values: dict[str, Any]) -> str:
    """Download the file of a config's `data` section from its `url` to its `path`.

    Return the reason why the file could not be had, or "" on success. Nothing is written unless
    the content has the section's `sha256`.
    """
    if not values["url"]:
        return "downloading is switched off"
    try:
        with urllib.request.urlopen(values["url"], timeout=TIMEOUT_SECONDS) as response:
            content = response.read(LARGEST_BYTES)
        sha256 = hashlib.sha256(content).hexdigest()
        if sha256 != values["sha256"]:
            return f"the download has SHA-256 {sha256}, which is not the pinned file"
        with atomic_path(values["path"]) as scratch:
            scratch.write_bytes(content)
    except (OSError, http.client.HTTPException) as error:
        return f"the download failed ({error})"
    return ""
