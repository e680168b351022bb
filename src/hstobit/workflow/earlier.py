"""Folders that hstobit 0.2 laid out, with a copy of its rules. The installed rules run in their place."""

import hashlib
import sys
from pathlib import Path
from typing import Any

from hstobit.bundle import bundled
from hstobit.workflow import HOME

RELEASED = {  # the start of each file's SHA-256, in the order that the Snakefile includes them
    "common.smk": "686a4eb120b6",
    "fit.smk": "429e7d0a85cf",
    "score.smk": "a6efc5405588",
    "summarise.smk": "d39375cc6303",
    "report.smk": "3f3bf9ab3746",
}


def adopt(names: dict[str, Any]) -> None:
    """Called from the folder's config.smk, with its globals. No file is changed."""
    workflow, include = names["workflow"], names["workflow"].include
    rules = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
    names[HOME] = str(rules.parents[1])

    def redirect(file: Any, *arguments: Any, **keywords: Any) -> None:
        if (
            Path(str(file)).parts[-3:-1] != ("workflow", "rules")
            or (name := Path(file).name) not in RELEASED
        ):
            return include(file, *arguments, **keywords)
        content = (rules / name).read_bytes().replace(b"\r\n", b"\n")
        if workflow.is_main_process and not hashlib.sha256(content).hexdigest().startswith(
            RELEASED[name]
        ):
            print(
                f"hstobit: your edits to {file} are not used, because the rules now come with the package. "
                "Put rules of your own at the end of the Snakefile, and resources in a profile.",
                file=sys.stderr,
            )
        include(str(bundled("workflow", "rules", name)))
        run = names["RUN"]
        names.update(  # what the folder's `rule all`, and any rule that was added after it, may use
            CONFIG=run.config,
            STUDIES=run.config.studies,
            AT_HAND=run.at_hand,
            TO_DOWNLOAD=[],
            first_fits=[],
            study_files=run.files_of,
        )
        if name == "report.smk":
            del workflow.include

    workflow.include = redirect
