"""The one way into hstobit for Snakefiles, rules and scripts.

A study's own Snakefile calls `include_workflow`, which is public. The installed rules ask a `Run` for their inputs,
and their one script calls `run_job`.
"""

from typing import Any

from hstobit.bundle import bundled_path
from hstobit.models import resolve

HOME = "HSTOBIT_FOLDER"  # among the Snakefile's globals: the folder whose config.yaml is the base


def include_workflow(workflow: Any) -> None:
    """Add the installed rules to a Snakefile, with `all` as its default target.

    Parameters
    ----------
    workflow : snakemake.workflow.Workflow
        The global variable of that name, which Snakemake gives every Snakefile.

    Examples
    --------
    This is the whole Snakefile that `hstobit init` writes::

        from hstobit.workflow import include_workflow

        include_workflow(workflow)
    """
    workflow.globals[HOME] = workflow.current_basedir.get_path_or_uri(secret_free=True)
    workflow.include(str(bundled_path("Snakefile")), overwrite_default_target=True)


def __getattr__(name: str) -> Any:
    """A job imports neither Snakemake nor the plan."""
    homes = {"Run": "hstobit.workflow.run:Run", "run_job": "hstobit.workflow.jobs:run_job"}
    if name not in homes:
        raise AttributeError(f"module 'hstobit.workflow' has no attribute {name!r}")
    return resolve(homes[name])
