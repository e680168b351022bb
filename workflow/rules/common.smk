# What every rule shares.
#
# RUN reads and checks the config, plans the fits, and has the rules' input functions.
#
# Most rules have an input named `trigger`. hstobit judges a job's outputs by their content, and by
# the code and files that made them. The trigger is newer than the outputs if they are stale, and is
# ancient() if they are fresh. A rule of your own needs none. See hstobit/workflow/freshness.py.

from functools import partial

from hstobit.workflow.run import Run

RUN = Run(workflow, config, checkpoints)
RESULTS = RUN.config.results


def for_report(files_by_role, category):
    """Return a job's outputs, with the PNG figures and CSV tables marked for `snakemake --report`."""
    outputs = []
    for files in files_by_role.values():
        for file in files:
            if file.endswith(".png"):
                file = report(file, caption="../report/figure.rst", category=category)
            elif file.endswith(".csv"):
                file = report(file, caption="../report/table.rst", category=category)
            outputs.append(file)
    return outputs


wildcard_constraints:
    study="[A-Za-z0-9_-]+",
    method="[A-Za-z0-9_.-]+",
    batch="[A-Za-z0-9_-]+/[0-9a-f-]+",
    number="[0-9]+",


onstart:
    RUN.begin()


onsuccess:
    RUN.end(has_failed=False)


onerror:
    RUN.end(has_failed=True)
