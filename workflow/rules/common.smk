# What every rule shares.
#
# RUN reads and checks the config, plans the fits, and has the rules' input functions. They are the
# methods of Run, in hstobit/workflow/run.py. RESULTS is the config's `results_dir`.
#
# The main path is: plan → order_fits → fit → score → collect and summarise_<study> → page → review.
#
# batch    The fits of one method that one job makes. Its wildcard is <method>/<digests>.
# order    A JSON file that tells a job what its batch holds.
# top-up   A checkpoint that raises the numbers of replicates, its `sizes`, to reach a precision.
# receipt  The digests of what a job's outputs were made from, which its script saves.
#
# Most rules have an input named `trigger`. hstobit judges a job's outputs by their content, and by
# the code and files that made them. The trigger is newer than the outputs if they are stale, and is
# ancient() if they are fresh. A rule of your own needs none. See hstobit/workflow/freshness.py.
#
# To add a rule, write an ordinary one whose input is a result, such as f"{RESULTS}/replicates.csv",
# and ask for its output on the command line or in `all`.

from functools import partial

from hstobit.workflow.run import Run

RUN = Run(workflow, config, checkpoints)
RESULTS = RUN.config.results


def for_report(files_by_role, category):
    """Return a job's outputs, with its PNG and CSV files marked for `snakemake --report`."""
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
