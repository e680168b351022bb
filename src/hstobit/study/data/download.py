"""Fetching a pinned data file."""

import hashlib
import http.client
import urllib.request
from typing import Any

from hstobit.core.atomic import replacing

TIMEOUT_SECONDS = 20
LARGEST_BYTES = 2**30


def download(values: dict[str, Any]) -> str:
    """Put the file of a `data` section at its path. Returns why it could not be had, or "" if it was."""
    if not values["url"]:
        return "downloading is switched off"
    try:
        with urllib.request.urlopen(values["url"], timeout=TIMEOUT_SECONDS) as response:
            content = response.read(LARGEST_BYTES)
        if (found := hashlib.sha256(content).hexdigest()) != values["sha256"]:
            return f"the download has SHA-256 {found}, which is not the pinned file"
        with replacing(values["path"]) as scratch:
            scratch.write_bytes(content)
    except (OSError, http.client.HTTPException) as error:
        return f"the download failed ({error})"
    return ""
