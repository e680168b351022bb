"""The Python behind the Snakemake rules in `workflow/`.

A study's own Snakefile calls `include_workflow`, which is public. The rest is internal:

- `run` gives each rule its inputs, from the config and the plan of fits.
- `data_files` makes a study wait for files that must first be downloaded or made.
- `freshness` tells Snakemake which outputs are stale, and fails a run that leaves one so.
- `steps` says which settings each table, figure and page is made from.
- `jobs` holds what the rules' scripts share.
- `console` keeps a local run's terminal quiet, and shows its progress.
- `invocation` is the one module that looks inside Snakemake.
"""

from typing import Any

from hstobit.bundle import bundled_path

# The Snakefile's global variable that names the folder whose config.yaml is the base.
HOME = "HSTOBIT_FOLDER"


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
