"""One BLAS thread for as long as any fit runs, so that no result depends on the number of cores."""

import contextlib
import threading
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

_LOCK = threading.Lock()  # guards the two below
_BLAS_LIMIT = contextlib.ExitStack()
_running_fits = 0


@contextlib.contextmanager
def single_threaded() -> Iterator[None]:
    """Limit BLAS to one thread while the block runs.

    The limit is the whole process's. So of fits that overlap in several threads, the first to
    start sets it and the last to end lifts it.
    """
    global _running_fits
    with _LOCK:
        if _running_fits == 0:
            _BLAS_LIMIT.enter_context(threadpool_limits(1, user_api="blas"))
        _running_fits += 1
    try:
        yield
    finally:
        with _LOCK:
            _running_fits -= 1
            if _running_fits == 0:
                _BLAS_LIMIT.close()
