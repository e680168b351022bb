"""One BLAS thread for as long as any fit runs, so that no result depends on the number of cores."""

import contextlib
import threading
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

_LOCK = threading.Lock()
_LIMIT = contextlib.ExitStack()
_fits = 0


@contextlib.contextmanager
def single_threaded() -> Iterator[None]:
    """The setting is the whole process's, so of fits that overlap the first makes it and the last undoes it."""
    global _fits
    with _LOCK:
        if not _fits:
            _LIMIT.enter_context(threadpool_limits(1, user_api="blas"))
        _fits += 1
    try:
        yield
    finally:
        with _LOCK:
            _fits -= 1
            if not _fits:
                _LIMIT.close()
