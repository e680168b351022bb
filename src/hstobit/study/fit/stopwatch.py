"""Measure the CPU time of a fit. Its subprocesses count, and loading code does not.

A study reports this time for each method. All the fits in a process share the one `STOPWATCH`.
"""

import builtins
import contextlib
import functools
import importlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import psutil


def _cpu_seconds() -> float:
    """Return the CPU time of this process and, except on Windows, of its children that ended."""
    if sys.platform == "win32":
        return time.process_time()
    import resource

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + ended.ru_utime + ended.ru_stime


def _running_children_seconds() -> float:
    """Return the CPU time of descendants that still run, as a pool's workers do after a fit."""
    if not _may_have_children():
        return 0.0
    total = 0.0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            times = child.cpu_times()
            total += sum((times.user, times.system, times.children_user, times.children_system))
    return total


def _may_have_children() -> bool:
    """Return False if this process surely has no child. That is much faster than listing them."""
    if not hasattr(os, "waitid"):
        return True
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)  # it neither waits nor reaps
    except ChildProcessError:
        return False
    return True


class Stopwatch:
    """A clock of the CPU seconds that this process and its descendants use."""

    def __init__(self) -> None:
        self._origin = 0.0  # the total CPU time at which the clock reads 0
        self._pause_depth = 0

    def start(self) -> None:
        """Set the clock to 0."""
        self._origin = _running_children_seconds() + _cpu_seconds()

    def read(self) -> float:
        """Return the CPU seconds since the start, less those that were paused or discounted."""
        return max(_cpu_seconds() + _running_children_seconds() - self._origin, 0.0)

    def discount(self, seconds: float) -> None:
        """Take that many seconds off the reading."""
        self._origin += seconds

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the block's CPU time out of the reading. Of nested pauses the outermost counts."""
        self._pause_depth += 1
        is_outermost = self._pause_depth == 1
        began = _cpu_seconds() if is_outermost else 0.0
        try:
            yield
        finally:
            self._pause_depth -= 1
            if is_outermost:
                self.discount(_cpu_seconds() - began)

    def pause_for_imports(self) -> None:
        """Pause during every later import, by replacing Python's import functions for good."""
        builtins.__import__ = self._wrap_import(builtins.__import__)
        importlib.import_module = self._wrap_import(importlib.import_module)

    def _wrap_import(self, import_function: Callable[..., Any]) -> Any:
        """Return an import function that pauses the clock whenever it may have to load a module."""

        @functools.wraps(import_function)
        def import_off_the_clock(name: str, *arguments: Any, **keywords: Any) -> Any:
            """Import as the wrapped function does."""
            # The signature is __import__(name, globals, locals, fromlist, level).
            fromlist = arguments[2] if len(arguments) > 2 else None
            if name in sys.modules and not fromlist:  # `from a import b` may yet load b
                return import_function(name, *arguments, **keywords)
            with self.paused():
                return import_function(name, *arguments, **keywords)

        return import_off_the_clock


STOPWATCH = Stopwatch()
