"""The CPU time of a fit. Its subprocesses count, and loading code does not."""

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
    if sys.platform == "win32":
        return time.process_time()
    import resource

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + ended.ru_utime + ended.ru_stime


def _running_children_seconds() -> float:
    """Such as a pool's workers, which outlive the fit."""
    try:
        if hasattr(
            os, "waitid"
        ):  # looking for children is slow, so first ask whether there are any
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return 0.0
    total = 0.0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total


class Stopwatch:
    def __init__(self) -> None:
        self._origin, self._pauses = 0.0, 0

    def start(self) -> None:
        self._origin = _running_children_seconds() + _cpu_seconds()

    def read(self) -> float:
        return max(_cpu_seconds() + _running_children_seconds() - self._origin, 0.0)

    def discount(self, seconds: float) -> None:
        self._origin += seconds

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        self._pauses += 1
        start = _cpu_seconds() if self._pauses == 1 else None
        try:
            yield
        finally:
            self._pauses -= 1
            if start is not None:
                self.discount(_cpu_seconds() - start)

    def pause_for_imports(self) -> None:
        """From now on, for the whole process."""

        def unclocked(function: Callable[..., Any]) -> Any:
            @functools.wraps(function)
            def call(name: str, *arguments: Any, **keywords: Any) -> Any:
                is_from = arguments[2:3] and arguments[2]  # `from a import b` may load b
                is_loaded = name in sys.modules and not is_from
                with contextlib.nullcontext() if is_loaded else self.paused():
                    return function(name, *arguments, **keywords)

            return call

        builtins.__import__ = unclocked(builtins.__import__)
        importlib.import_module = unclocked(importlib.import_module)


STOPWATCH = Stopwatch()
