"""Where this installation keeps the workflow's files, and how to install it again.

The *workflow* is the Snakemake pipeline that runs a simulation study.
"""

import json
from importlib import metadata
from pathlib import Path

from hstobit.core.source import PACKAGE


def bundled_path(*parts: str) -> Path:
    """Return the path of one of the workflow's files, such as `bundled_path("Snakefile")`.

    A wheel carries them inside the package, in `bundle`. A checkout has them at its top.
    """
    root = PACKAGE / "bundle"
    if not root.is_dir():
        root = PACKAGE.parents[1]
    return root.joinpath(*parts)


def pip_requirement() -> str:
    """Return the requirement with which pip would install this same hstobit again.

    It names the commit, file or folder that pip recorded as the origin, or else the version.
    """
    distribution = metadata.distribution("hstobit")
    origin = json.loads(distribution.read_text("direct_url.json") or "{}")
    if not origin:
        return f"hstobit=={distribution.version}"
    repository = origin.get("vcs_info")
    if repository:
        return f"hstobit @ {repository['vcs']}+{origin['url']}@{repository['commit_id']}"
    return f"hstobit @ {origin['url']}"
