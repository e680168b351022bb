"""What a local run prints: its progress, and everything that goes wrong. Snakemake's own log still has every job."""

import atexit
import contextlib
import functools
import gc
import logging
import sys
import threading
import time
from pathlib import Path
from typing import Any

from hstobit.study.store.progress import duration, read_progress

ROUTINE_EVENTS = (
    "job_info",
    "job_started",
    "job_finished",
    "progress",
    "run_info",
    "resources_info",
)
ROUTINE_LINES = (
    "Select jobs",
    "Execute ",
    "Updating checkpoint",
    "Building DAG",
    "Using shell",
    "Provided ",
    "Conda e",
)
FIRST_WAIT, LONGEST_WAIT = 10.0, 300.0  # seconds between lines; on a terminal one line is rewritten


def quieten(logger: Any, workflow: Any) -> None:
    """Leave out the lines that say only that a job began or ended well.

    A dry run, a cluster's run and a verbose one print everything. The banner waits until the kind of run is known.
    """
    held: list[logging.LogRecord] = []

    def is_news(handler: logging.Handler, record: logging.LogRecord) -> bool:
        event, asked = (
            getattr(getattr(record, "event", None), "value", None),
            workflow.output_settings,
        )
        if getattr(workflow, "_executor_plugin", None) is None:
            held.extend([record] * (event == "workflow_started"))
            return event != "workflow_started"
        if workflow.dryrun or not workflow.local_exec or asked.verbose or asked.printshellcmds:
            while held:
                handler.emit(held.pop(0))
            return True
        return record.levelno > logging.INFO or not (
            event in ROUTINE_EVENTS or str(record.msg).startswith(ROUTINE_LINES)
        )

    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(functools.partial(is_news, handler))


def hasten_exit() -> None:
    """Python would wait a second for the timers of Snakemake's finished scheduler, and then collect its garbage."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and getattr(
            thread.function, "__module__", ""
        ).startswith("snakemake."):
            thread.cancel()
    atexit.register(gc.freeze)


class Ticker:
    """Says now and then how many fits are done, and how long the others will take."""

    def __init__(self, results: Path, cores: int) -> None:
        self.results, self.cores, self._stop = results, cores, threading.Event()
        self._first: tuple[float, float] | None = (
            None  # the clock and the CPU seconds spent, at the first look
        )
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def line(self) -> str:
        progress, growing = read_progress(self.results)
        done, left = (
            sum(own.done + own.failed for own in progress.values()),
            sum(own.left for own in progress.values()),
        )
        if not left:
            return f"hstobit: {done:,} fits done; scoring and drawing"
        at_once = sum(own.jobs for own in progress.values()) or self.cores
        pace = self._pace(sum(own.seconds_done for own in progress.values())) or 1 / min(
            at_once, self.cores
        )
        to_go = duration(pace * sum(own.seconds_left for own in progress.values()))
        more = ", and any top-ups" if growing else ""
        return f"hstobit: {done:,} of {done + left:,} fits done; about {to_go} to go{more}"

    def _pace(self, spent: float) -> float | None:
        """Seconds by the clock for each CPU second of fitting. It allows for scoring, queues and a busy machine."""
        self._first = self._first or ((time.monotonic(), spent) if spent else None)
        if self._first is None or spent < self._first[1] + FIRST_WAIT:
            return None
        return (time.monotonic() - self._first[0]) / (spent - self._first[1])

    def _run(self) -> None:
        wait, is_terminal = FIRST_WAIT, sys.stderr.isatty()
        while not self._stop.wait(wait):
            with contextlib.suppress(OSError, ValueError):  # a job may be replacing what is read
                print(
                    f"\x1b[K{self.line()}\r" if is_terminal else f"{self.line()}\n",
                    end="",
                    file=sys.stderr,
                    flush=True,
                )
            wait = FIRST_WAIT if is_terminal else min(1.5 * wait, LONGEST_WAIT)
        print("\x1b[K" * is_terminal, end="", file=sys.stderr)

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()
