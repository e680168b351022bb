"""Tell Snakemake which outputs are stale, and fail a run that leaves one so.

Snakemake judges by time stamps and by its notes in .snakemake. It cannot see the code that a job
imported, and a copied folder has neither. So hstobit judges by content (`store.receipts`), and
passes each verdict on through two documented rules: a job runs if an input is newer than its
outputs, unless that input is marked `ancient()`.

Each of our rules but `fit` therefore has an input named `trigger`. It is always the same empty
folder, whose time stamp is the start of this run. It is marked ancient where the outputs are fresh.

A `Step` is one job's settings, input files and output files. The `Ledger` compares it with the
*receipt*, the digests that the job saved when it last ran, and remembers its verdict for the run.
"""

import atexit
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient
from snakemake.logging import logger

from hstobit.errors import list_names
from hstobit.study.store.receipts import Ledger, Step
from hstobit.workflow.invocation import Invocation

# It is a folder because Snakemake overlooks a newer file whose content has not changed.
TRIGGER = ".snakemake/hstobit/out-of-date"


def renew_trigger() -> None:
    """Make the trigger newer than every output of an earlier run."""
    os.makedirs(TRIGGER, exist_ok=True)
    os.utime(TRIGGER)


def trigger_if(is_stale: bool) -> str:
    """Return the input that makes a job run if `is_stale`, and otherwise has no effect."""
    return TRIGGER if is_stale else ancient(TRIGGER)


class Freshness:
    """The verdicts that one run has given Snakemake.

    If a stale output is still stale when the process ends, the process fails. That happens where
    time stamps defeat the trigger, as when the outputs are dated in the future.
    """

    def __init__(self, ledger: Ledger, invocation: Invocation) -> None:
        self._ledger = ledger
        self._invocation = invocation
        self._folder = Path.cwd()
        self._errors = _ErrorCounter()
        # Each job is known by its first output. Its step is None while it waits for a checkpoint.
        self.steps: dict[str, Step | None] = {}
        if invocation.builds_its_targets:
            logger.addHandler(self._errors)
            atexit.register(self._fail_if_any_is_stale)

    def trigger(self, first_output: str | Path, find_step: Callable[[], Step]) -> str:
        """Return the `trigger` input of the job that makes `first_output`.

        `find_step` returns what the job's outputs are made from. It may wait for a checkpoint,
        which Snakemake does by an exception, and this is then called again.
        """
        self.steps[str(first_output)] = None
        step = find_step()
        self.steps[str(first_output)] = step
        is_stale = not self._ledger.is_fresh(step)
        if is_stale and self._invocation.only_touches:
            raise WorkflowError(
                f"--touch cannot bring {first_output} up to date, because hstobit judges files by "
                "their content. Run without --touch. To keep the stored fits after an edit that "
                "does not change their numbers, first run `hstobit verify --keep`."
            )
        return trigger_if(is_stale)

    def is_up_to_date(self, first_output: str) -> bool:
        """Tell whether this run has found that job's outputs fresh, or has made them."""
        step = self.steps.get(first_output)
        return step is not None and self._ledger.is_ready(step)

    def _fail_if_any_is_stale(self) -> None:
        """End the process with status 1 if Snakemake has passed over a stale output.

        No hook would do, because Snakemake runs none when it finds nothing to be done.
        """
        if self._errors.count or not self._folder.exists():  # the run has failed already
            return
        os.chdir(self._folder)  # Snakemake has left the folder that --directory names
        stale = [output for output in self.steps if not self.is_up_to_date(output)]
        if not stale:
            return
        print(
            f"hstobit: Snakemake did not rebuild {list_names(stale, 3)}, though out of date. "
            "Do not use those results. If the files are dated in the future, or the run was told "
            "to take them as they are, delete them and run again. No stored fit is lost by that.",
            file=sys.stderr,
        )
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(1)  # a function that runs at exit has no other way to set the status


class _ErrorCounter(logging.Handler):
    """Counts the errors that Snakemake reports."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1
