"""Compilation of the numerical kernels, and their cache on disk.

Numba notices an edit to a kernel's own file but not to a kernel that it calls. So the cache lives in a
folder named by a digest of all the numerical source, outside the installation, which may be read-only.
"""

import contextlib
import functools
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from hstobit.source import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> Path | None:
    """The first writable place for compiled code, or None to compile afresh in each process."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home)):
        folder = Path(root, "hstobit", source_digest())
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


_CACHE = _cache_folder()


def _jit(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        # Numba reads this setting when it wraps a function; other users of Numba keep theirs.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE or "")  # type: ignore[attr-defined]
        try:
            jit = numba.njit(cache=_CACHE is not None, nogil=True, error_model="numpy", **options)
            return cast(Function, jit(function))
        finally:
            numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]

    return decorate


kernel = _jit(_nrt=False)
"""Compile a function that allocates nothing. Without Numba's reference counting, a call costs nanoseconds."""

vector_kernel = _jit(_nrt=False, fastmath={"reassoc", "contract"})
"""The same, for a loop whose sums and products may be reordered so that it uses SIMD instructions."""

allocating_kernel = _jit(_nrt=True)
"""Compile a function that makes arrays."""


class _Announcer(event.Listener):
    """Says once that code is being compiled. A load from the cache raises no such event."""

    spoken = False

    def on_start(self, _: Any) -> None:
        if not self.spoken:
            self.spoken = True
            after = "later runs load it" if _CACHE else "set NUMBA_CACHE_DIR to a writable folder to keep it"
            print(f"hstobit: compiling numerical code (under a minute; {after})", file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        pass


_ANNOUNCER = _Announcer()


def entry_point(function: Function) -> Function:
    """A kernel that Python calls, always with the same argument types.

    Its first call takes a file lock, so that of many processes starting at once one compiles and the rest
    load the result.
    """
    dispatcher: Any = allocating_kernel(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not dispatcher.signatures:
            _compile(dispatcher, tuple(map(numba.typeof, arguments)))
        return dispatcher(*arguments)

    return cast(Function, call)


@contextlib.contextmanager
def _lock() -> Iterator[None]:
    """The lock only saves work, so where there is none to be had, as on some cluster file systems, go on."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            if _CACHE:
                fcntl.flock(stack.enter_context(open(_CACHE / "lock", "a")), fcntl.LOCK_EX)
        yield


def _compile(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    with _lock(), event.install_listener("numba:compile", _ANNOUNCER):
        dispatcher.compile(signature)
