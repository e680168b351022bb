"""Support for the study folders that earlier releases made. Nothing else needs this module.

A *study folder* holds a simulation study's config and results, and the Snakefile that runs it.
`hstobit init` now writes a short Snakefile that includes the installed rules. Releases 0.1 and 0.2
copied the rules themselves into the folder, and those copies call into the package by name:

- The rules of 0.1 first import `hstobit.study.costs`. They cannot run any more, so that import
  raises `upgrade_error()`.
- The rules of 0.2 first call `hstobit.study.start.checked_config`, which calls `adopt_folder`. They
  also import `hstobit.errors.InputError`, and `merged`, `read_files` and `typed` from
  `hstobit.study.spec.reading`. Those names must stay where they are.

The stored fits of earlier releases are read by `hstobit.study.store`, beside today's format.
"""

import hashlib
import sys
from pathlib import Path
from typing import Any

from hstobit.bundle import bundled_path
from hstobit.errors import InputError
from hstobit.workflow import HOME

# The rule files of release 0.2, in the order that its Snakefile includes them. Each has the start
# of its SHA-256, which tells whether the user has edited it.
RELEASED_RULES = {
    "common.smk": "686a4eb120b6",
    "fit.smk": "429e7d0a85cf",
    "score.smk": "a6efc5405588",
    "summarise.smk": "d39375cc6303",
    "report.smk": "3f3bf9ab3746",
}
LAST_RULES = "report.smk"


def upgrade_error() -> InputError:
    """Return the error that tells the owner of a folder from release 0.1 how to go on."""
    return InputError(
        "This folder holds the workflow of an earlier hstobit. Run `hstobit init --upgrade .` "
        "here, and then the same command. Your config, profiles and results stay as they are."
    )


def adopt_folder(snakefile_globals: dict[str, Any]) -> None:
    """Make a folder from release 0.2 run the installed rules in place of its copies.

    This is called while Snakemake reads the folder's config.smk, with that file's global names. No
    file is changed. Such a folder must run as it is, and its Snakefile includes its own rules by
    name, so this replaces Snakemake's `workflow.include` until the last of them has been read.
    """
    workflow = snakefile_globals["workflow"]
    include = workflow.include
    rules_folder = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
    snakefile_globals[HOME] = str(rules_folder.parents[1])

    def include_installed_rules(file: Any, *arguments: Any, **keywords: Any) -> None:
        """Include a file, but the installed one in place of any of the released rules."""
        path = Path(str(file))
        is_released = path.parts[-3:-1] == ("workflow", "rules") and path.name in RELEASED_RULES
        if not is_released:
            include(file, *arguments, **keywords)
            return
        if workflow.is_main_process and _is_edited(rules_folder / path.name):
            print(
                f"hstobit: your edits to {file} are not used, because the rules now come with the "
                "package. Put rules of your own at the end of the Snakefile, and resources in a "
                "profile.",
                file=sys.stderr,
            )
        include(str(bundled_path("workflow", "rules", path.name)))
        snakefile_globals.update(_names_of_release_0_2(snakefile_globals["RUN"]))
        if path.name == LAST_RULES:
            del workflow.include

    workflow.include = include_installed_rules


def _is_edited(rules: Path) -> bool:
    """Tell whether a file of rules differs from the one that release 0.2 laid out."""
    content = rules.read_bytes().replace(b"\r\n", b"\n")
    return not hashlib.sha256(content).hexdigest().startswith(RELEASED_RULES[rules.name])


def _names_of_release_0_2(run: Any) -> dict[str, Any]:
    """Return the global names that the folder's `rule all`, or a rule added after it, may use."""
    return {
        "CONFIG": run.config,
        "STUDIES": run.config.studies,
        "AT_HAND": run.at_hand,
        "TO_DOWNLOAD": [],
        "first_fits": [],
        "study_files": run.files_of,
    }
