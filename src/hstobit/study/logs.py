"""Write a job's log file."""

import contextlib
import gc
import os
import sys
import traceback
from collections.abc import Iterator

from hstobit.errors import InputError


@contextlib.contextmanager
def log_to_file(path: str) -> Iterator[None]:
    """Send what the block prints to the log at `path`, and end the log with the job's CPU time.

    An error is written to the log and reaches the terminal too. A mistake in the user's input
    ends the process with its message alone, and any other error is raised again.
    """
    # The modules that the job has imported live until it ends. Searching them for garbage, again
    # and again and at exit, would take a quarter of a small job's time.
    gc.freeze()
    with open(path, "w", encoding="utf-8", buffering=1) as log, contextlib.redirect_stdout(log):
        try:
            yield
        except InputError as error:
            print(error)
            sys.exit(f"hstobit: {error}")
        except Exception:
            traceback.print_exc(file=log)
            raise
        times = os.times()
        seconds = sum((times.user, times.system, times.children_user, times.children_system))
        print(f"CPU seconds of this job, start-up included: {seconds:.1f}")
