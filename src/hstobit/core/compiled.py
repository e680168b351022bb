"""The decorators that compile the numerical code with Numba, and the cache of that code on disk.

A *kernel* is a compiled function that other compiled functions call. An *entry point* is one that
Python calls. Only entry points are cached, each together with the kernels that it calls.

Numba notices an edit to a function's own file, but not to a kernel that it calls. So the cache
lives in a folder that is named by a digest of all the numerical source. That folder is outside
the installation, which may be read-only.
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

CACHE_LINE_BYTES = 64

_numba_config: Any = numba.config  # its attributes are made at run time, where mypy cannot see

if _numba_config.DISABLE_JIT:
    raise InputError(
        "hstobit's numerical code runs only when compiled. Unset NUMBA_DISABLE_JIT, or set it to 0."
    )


def _processor_key() -> str:
    """Return a short digest of the kind of processor that Numba compiles for.

    Each kind has a cache folder of its own, so that even without file locks none can overwrite
    another's code.
    """
    target = (
        binding.get_host_cpu_name(),
        get_host_cpu_features(),
        _numba_config.CPU_NAME,
        _numba_config.CPU_FEATURES,
    )
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


def _make_cache_folder() -> Path | None:
    """Make and return a folder for compiled code, under the first root that is writable.

    Return None if no root is. Each process then compiles afresh.
    """
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in (os.environ.get("NUMBA_CACHE_DIR"), user_cache):
        if not root:
            continue
        folder = Path(root, "hstobit", source_digest(), _processor_key())
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


_CACHE_FOLDER = _make_cache_folder()

_COMMON_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",  # a division by zero gives inf or NaN, and raises nothing
    "no_cfunc_wrapper": True,
}


class _KernelDispatcher(CPUDispatcher):
    """A kernel that is compiled without Numba's wrapper for calls from Python.

    The wrappers would double the time of compilation. If Python does call the kernel, as a test
    may, a second copy is compiled with one.
    """

    @functools.cached_property
    def _with_python_wrapper(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": False}
        return numba.jit(**options)(self.py_func)

    def __call__(self, *arguments: Any) -> Any:
        return self._with_python_wrapper(*arguments)


def _kernel_decorator(**options: Any) -> Callable[[Function], Function]:
    """Return a decorator that makes a function a kernel, with these options of Numba's."""
    all_options = _COMMON_OPTIONS | options | {"no_cpython_wrapper": True}

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(**all_options)(function)
        dispatcher.__class__ = _KernelDispatcher
        return cast(Function, dispatcher)

    return decorate


class _NoAliasCompiler(Compiler):
    """Numba's usual compiler, with a promise to LLVM that no two array arguments overlap."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


kernel = _kernel_decorator(_nrt=False)
"""Compile a function that allocates nothing.

It does without Numba's reference counting (`_nrt`), so a call costs nanoseconds.
"""

vector_kernel = _kernel_decorator(_nrt=False, fastmath={"reassoc", "contract"})
"""Compile a kernel whose sums and products may be reordered and fused, so that loops use SIMD.

SIMD instructions each work on several numbers at once. The compiler chooses the rounding, so even
rearranging the statements can change a result's last bits.
"""

disjoint_kernel = _kernel_decorator(
    _nrt=False, fastmath={"reassoc", "contract"}, forceinline=True, pipeline_class=_NoAliasCompiler
)
"""Compile a vector kernel whose arrays never overlap.

On short vectors, the compiler's own check for an overlap would cost as much as the work.
"""

allocating_kernel = _kernel_decorator(_nrt=True)
"""Compile a function that makes arrays."""

inlined = _kernel_decorator(inline="always")
"""Compile a function as part of each of its callers.

That saves passing it a large argument, such as a sampler's model, and optimising its callees twice.
"""


@intrinsic
def _prefetch_line(typing_context: Any, address: Any) -> Any:
    """Emit LLVM's instruction to prefetch the cache line that holds an address."""

    def generate(context: Any, builder: Any, types: Any, arguments: Any) -> None:
        """Write the call to LLVM's prefetch into the function that is being compiled."""
        pointer_type = ir.IntType(8).as_pointer()
        flag_type = ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [pointer_type, flag_type, flag_type, flag_type])
        function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        pointer = builder.inttoptr(arguments[0], pointer_type)
        for_reading = flag_type(0)
        locality = flag_type(2)  # from 0, for one use, to 3, to keep it in the nearest cache
        in_data_cache = flag_type(1)
        builder.call(function, [pointer, for_reading, locality, in_data_cache])

    return numba.void(address), generate


@kernel
def prefetch(vector: Any) -> None:
    """Ask the processor to bring a contiguous vector into its cache. It changes no value."""
    for offset in range(0, vector.nbytes, CACHE_LINE_BYTES):
        _prefetch_line(numba.int64(vector.ctypes.data) + offset)  # type: ignore[call-arg]


class _CompilationAnnouncer(event.Listener):
    """A listener that tells the user, once, that code is being compiled.

    A load from the cache raises no such event, and so is silent.
    """

    has_announced = False

    def on_start(self, _: Any) -> None:
        """Print the notice, unless an earlier compilation has."""
        if self.has_announced:
            return
        self.has_announced = True
        if _CACHE_FOLDER:
            outlook = "later runs load it"
        else:
            outlook = "set NUMBA_CACHE_DIR to a writable folder to keep it"
        notice = f"hstobit: compiling numerical code (about a minute; {outlook})"
        print(notice, file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        """Do nothing. Numba requires a listener to have this method."""


_ANNOUNCER = _CompilationAnnouncer()


def has_filled_cache() -> bool:
    """Return whether this process compiled code that later processes will load from the cache.

    The code that they load may add in another order than the code that this process runs.
    """
    return _ANNOUNCER.has_announced and _CACHE_FOLDER is not None


def entry_point(function: Function) -> Function:
    """Compile and cache a function that Python calls, always with the same argument types.

    Its first call takes a file lock, so that of many processes that start at once, one compiles
    and the rest load the result.
    """
    dispatcher = _make_cached_dispatcher(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        """Run the compiled function, which the first call compiles or loads."""
        if not dispatcher.overloads:
            signature = tuple(numba.typeof(argument) for argument in arguments)
            with _cache_lock(), event.install_listener("numba:compile", _ANNOUNCER):
                dispatcher.compile(signature)
        return dispatcher(*arguments)

    return cast(Function, call)


def _make_cached_dispatcher(function: Callable[..., Any]) -> Any:
    """Wrap a function with Numba, so that its compiled code is kept in hstobit's cache folder.

    Numba reads its global CACHE_DIR when it wraps a function. The setting is put back afterwards,
    for the process's other users of Numba.
    """
    previous_setting = _numba_config.CACHE_DIR
    _numba_config.CACHE_DIR = str(_CACHE_FOLDER or "")
    try:
        return numba.njit(**_COMMON_OPTIONS, cache=_CACHE_FOLDER is not None)(function)
    finally:
        _numba_config.CACHE_DIR = previous_setting


@contextlib.contextmanager
def _cache_lock() -> Iterator[None]:
    """Hold the cache folder's lock while the block runs.

    The lock only saves work. So where there is none to be had, as on some cluster file systems,
    the block runs without it.
    """
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            if _CACHE_FOLDER:
                lock_file = stack.enter_context(open(_CACHE_FOLDER / "lock", "a"))
                fcntl.flock(lock_file, fcntl.LOCK_EX)
        yield
