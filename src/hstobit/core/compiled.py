"""Compilation of the numerical kernels, and their cache on disk.

Numba notices an edit to a kernel's own file but not to a kernel that it calls. So the cache lives in a
folder named by a digest of all the numerical source, outside the installation, which may be read-only.
"""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding, ir
from numba.core import cgutils, event
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from hstobit.core.source import source_digest
from hstobit.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise InputError(
        "hstobit's numerical code runs only when compiled. Unset NUMBA_DISABLE_JIT, or set it to 0."
    )


def _processor_key() -> str:
    """Each kind of processor has a folder of its own, so that without file locks none can overwrite another's code."""
    target = (
        binding.get_host_cpu_name(),
        get_host_cpu_features(),
        numba.config.CPU_NAME,
        numba.config.CPU_FEATURES,
    )  # type: ignore[attr-defined]
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


def _cache_folder() -> Path | None:
    """The first writable place for compiled code, or None to compile afresh in each process."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home)):
        folder = Path(root, "hstobit", source_digest(), _processor_key())
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


_CACHE = _cache_folder()
_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Inner(CPUDispatcher):
    """A kernel without the glue for calls from Python, which would double the time of compilation."""

    @functools.cached_property
    def _with_glue(self) -> Any:
        return numba.jit(**self.targetoptions | {"no_cpython_wrapper": False})(self.py_func)

    def __call__(self, *arguments: Any) -> Any:
        return self._with_glue(*arguments)


def _jit(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(**_COMMON | options | {"no_cpython_wrapper": True})(function)
        dispatcher.__class__ = _Inner
        return cast(Function, dispatcher)

    return decorate


class _Disjoint(Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


kernel = _jit(_nrt=False)
"""Compile a function that allocates nothing. Without Numba's reference counting, a call costs nanoseconds."""

vector_kernel = _jit(_nrt=False, fastmath={"reassoc", "contract"})
"""The same, for a loop whose sums and products may be reordered so that it uses SIMD instructions."""

disjoint_kernel = _jit(
    _nrt=False, fastmath={"reassoc", "contract"}, forceinline=True, pipeline_class=_Disjoint
)
"""A vector kernel whose arrays never overlap. On short vectors, checking that would cost as much as the work."""

allocating_kernel = _jit(_nrt=True)
"""Compile a function that makes arrays."""

inlined = _jit(inline="always")
"""Compile a function as part of its callers. That saves passing it a model, and optimising its callees twice."""


@intrinsic
def _prefetch_line(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, types: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        builder.call(
            function, [builder.inttoptr(arguments[0], pointer), flag(0), flag(2), flag(1)]
        )  # data, to read

    return numba.void(address), generate


@kernel
def prefetch(vector: Any) -> None:
    """Ask the processor to bring a vector into its cache. It changes no value."""
    for offset in range(0, vector.nbytes, 64):
        _prefetch_line(numba.int64(vector.ctypes.data) + offset)  # type: ignore[call-arg]


class _Announcer(event.Listener):
    """Says once that code is being compiled. A load from the cache raises no such event."""

    spoken = False

    def on_start(self, _: Any) -> None:
        if not self.spoken:
            self.spoken = True
            after = (
                "later runs load it"
                if _CACHE
                else "set NUMBA_CACHE_DIR to a writable folder to keep it"
            )
            print(
                f"hstobit: compiling numerical code (about a minute; {after})",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, _: Any) -> None:
        pass


_ANNOUNCER = _Announcer()


def has_filled_cache() -> bool:
    """Whether this process compiled code that later ones will load. Theirs may add in another order than its own."""
    return _ANNOUNCER.spoken and _CACHE is not None


def entry_point(function: Function) -> Function:
    """A kernel that Python calls, always with the same argument types.

    Its first call takes a file lock, so that of many processes starting at once one compiles and the rest
    load the result.
    """
    # Numba reads this setting when it wraps a function; other users of Numba keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE or "")  # type: ignore[attr-defined]
    try:
        dispatcher: Any = numba.njit(**_COMMON, cache=_CACHE is not None)(function)
    finally:
        numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not dispatcher.overloads:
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
