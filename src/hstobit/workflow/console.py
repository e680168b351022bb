"""What a local run prints: its progress, and everything that goes wrong.

Snakemake's own log, under .snakemake/log, still lists every job.
"""

import contextlib
import logging
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from snakemake_interface_logger_plugins.common import LogEvent

from hstobit.study.store.progress import duration, read_progress
from hstobit.workflow.invocation import Invocation

FIRST_WAIT_SECONDS = 10.0
LONGEST_WAIT_SECONDS = 300.0
WAIT_GROWTH = 1.5  # so that the log of a long run stays short
CLEAR_LINE = "\x1b[K"


class QuietTerminal(logging.Filter):
    """Shows only Snakemake's warnings and errors while a local run's jobs are at work.

    Snakemake's own --quiet would hide a failed job's report too. A dry run, a cluster's run and a
    run with --verbose or --printshellcmds show every job.
    """

    def __init__(self, invocation: Invocation) -> None:
        super().__init__()
        self._invocation = invocation
        self._is_quiet = False
        if not invocation.wants_every_job_shown:
            for handler in invocation.terminal_handlers():
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        """Tell whether to show a line of Snakemake's, by its level and its kind of event."""
        event = getattr(record, "event", None)
        if record.levelno > logging.INFO:
            return True
        if event == LogEvent.WORKFLOW_STARTED:
            return False
        if event in (LogEvent.RESOURCES_INFO, LogEvent.RUN_INFO):  # the jobs are about to start
            self._is_quiet = self._invocation.is_local
        return not self._is_quiet

    def show_the_rest(self) -> None:
        """Show Snakemake's closing lines, which say where its log is."""
        self._is_quiet = False


class Ticker:
    """Says now and then how many fits are done, and how long the others will take.

    `most_jobs` is how many jobs can run at once, or None on a cluster. On a terminal one line is
    written again and again; elsewhere the lines come ever more seldom.

    The progress is read from the plan in `results`. `is_on_record()` tells whether that is this
    run's plan yet, and nothing is said until it is.
    """

    def __init__(
        self, results: Path, most_jobs: int | None, is_on_record: Callable[[], bool]
    ) -> None:
        self._is_on_record = is_on_record
        self._results = results
        self._most_jobs = most_jobs
        # The clock, and the CPU seconds spent on fits, when the first finished fit was seen.
        self._first_look: tuple[float, float] | None = None
        self._is_stopped = threading.Event()
        self._thread = threading.Thread(target=self._tick, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Stop printing, and wait until the last line is out."""
        self._is_stopped.set()
        self._thread.join()

    def line(self) -> str:
        """Return one line about the run's progress."""
        by_method, growing_studies = read_progress(self._results)
        methods = by_method.values()
        done = sum(method.done + method.failed for method in methods)
        left = sum(method.left for method in methods)
        if not left:
            return f"hstobit: {done:,} fits done; scoring and drawing"

        pace = self._measure_pace(sum(method.seconds_done for method in methods))
        if pace is None:  # until it is measured, suppose that each job has a core to itself
            jobs = sum(method.jobs for method in methods) or self._most_jobs or 1
            pace = 1 / min(jobs, self._most_jobs or jobs)
        to_go = duration(pace * sum(method.seconds_left for method in methods))
        line = f"hstobit: {done:,} of {done + left:,} fits done; about {to_go} to go"
        if growing_studies:
            line += ", and any top-ups"  # replicates that are added to reach a precision
        return line

    def _measure_pace(self, cpu_seconds: float) -> float | None:
        """Return the seconds by the clock that a CPU second of fitting has taken so far.

        That allows for scoring, queues and a busy machine. It is None until enough has been seen.
        """
        if self._first_look is None:
            if cpu_seconds:
                self._first_look = time.monotonic(), cpu_seconds
            return None
        first_clock, first_cpu_seconds = self._first_look
        if cpu_seconds < first_cpu_seconds + FIRST_WAIT_SECONDS:
            return None
        return (time.monotonic() - first_clock) / (cpu_seconds - first_cpu_seconds)

    def _tick(self) -> None:
        """Print lines until the ticker is stopped."""
        is_terminal = sys.stderr.isatty()
        wait = FIRST_WAIT_SECONDS
        while not self._is_stopped.wait(wait):
            with contextlib.suppress(OSError, ValueError):  # a job may be replacing what is read
                if not self._is_on_record():
                    continue
                if is_terminal:
                    print(CLEAR_LINE + self.line(), end="\r", file=sys.stderr, flush=True)
                else:
                    print(self.line(), file=sys.stderr, flush=True)
            if not is_terminal:
                wait = min(WAIT_GROWTH * wait, LONGEST_WAIT_SECONDS)
        if is_terminal:
            print(CLEAR_LINE, end="", file=sys.stderr)
