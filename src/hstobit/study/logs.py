"""A job's log file."""

import contextlib
import os
import sys
import traceback
from collections.abc import Iterator

from hstobit.errors import InputError


@contextlib.contextmanager
def logged(path: str) -> Iterator[None]:
    """Send printed output to the log, and end it with the job's CPU time. Errors reach the terminal too."""
    with open(path, "w", encoding="utf-8", buffering=1) as log, contextlib.redirect_stdout(log):
        try:
            yield
        except InputError as error:
            print(error)
            sys.exit(f"hstobit: {error}")
        except Exception:
            traceback.print_exc(file=log)
            raise
        print(f"CPU seconds of this job, start-up included: {sum(os.times()[:4]):.1f}")
