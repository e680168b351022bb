"""Where the workflow's files are: inside the package in a wheel, at the top of a checkout."""

import json
from importlib import metadata
from pathlib import Path

from hstobit.core.source import PACKAGE


def bundled(*parts: str) -> Path:
    root = PACKAGE / "bundle"
    return (root if root.is_dir() else PACKAGE.parents[1]).joinpath(*parts)


def pip_requirement() -> str:
    """What installs this hstobit again: the place that pip recorded, or else its name and version."""
    distribution = metadata.distribution("hstobit")
    origin = json.loads(distribution.read_text("direct_url.json") or "{}")
    if control := origin.get("vcs_info"):
        return f"hstobit @ {control['vcs']}+{origin['url']}@{control['commit_id']}"
    return f"hstobit @ {origin['url']}" if origin else f"hstobit=={distribution.version}"
