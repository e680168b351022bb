"""Run a study's fits in a child process, so that one that hangs or crashes loses no others.

A *fit* is one method on one *replicate*, a numbered data set of a *scenario* (a way to make data).
Its *record* is the dict that is stored for it. The *job* is the parent process. The code and files
that a fit uses are logged as *reads*, and a later run redoes the fit if any has changed.

`Worker` is the job's handle on the child, and `_serve` is what the child runs. They talk
through a pipe:

1. Once the method is loaded, the worker sends `_Ready`.
2. For each fit the job sends (scenario, replicate's number).
3. The worker sends a description of the data, and then the rest of the fit's record, which has its
   `status`. If the data cannot be made, it sends only the second.

An exception in place of any message is an error that is not the method's, and fails the job.
"""

import contextlib
import errno
import multiprocessing
import signal
import subprocess
import sys
import traceback
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from threadpoolctl import threadpool_limits

from hstobit.errors import InputError
from hstobit.study.contracts import Replicate
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.environment import environment
from hstobit.study.fit.adapters import Fitter, load_fitter
from hstobit.study.fit.attempt import attempt_fit, shorten_to_line
from hstobit.study.fit.contract import Killed
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.reads import watch
from hstobit.study.spec.definitions import Method, Scenario
from hstobit.study.store.batches import KILLED, OUT_OF_MEMORY, TIMED_OUT, Record, encode_fit

# The signals by which a process's own fault ends it, by the exit code that they give it.
FAULTS = {
    -getattr(signal, name, 0): name for name in ("SIGSEGV", "SIGABRT", "SIGBUS", "SIGFPE", "SIGILL")
}
DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
# These errors tell of the machine and not of the method: of permissions, exhausted resources, a
# failing file system or the network. Mending one changes no read, so the fit must be retried.
ENVIRONMENT_ERRORS = (
    errno.EACCES,
    errno.EPERM,
    errno.EROFS,
    errno.EAGAIN,
    errno.EMFILE,
    errno.ENFILE,
    errno.ENOMEM,
    errno.EIO,
    errno.ESTALE,
    errno.ECONNREFUSED,
    errno.ECONNRESET,
    errno.EHOSTUNREACH,
    errno.ENETUNREACH,
    errno.ETIMEDOUT,
)
# A command ends with one of these if a program, or a library that it needs, cannot be loaded.
CANNOT_RUN_CODES = (126, 127)
SECONDS_TO_EXIT = 2  # for a worker that has been asked to end, before it is killed


class _Ready(NamedTuple):
    """The worker's first message."""

    environment: dict[str, str]
    has_compiled: bool


class Worker:
    """A child process that has loaded one method, and fits it on request.

    The process notes each file that it reads in the file `log`. `environment` describes its
    machine and software, and `has_compiled` says whether it added to the cache of compiled code.
    """

    def __init__(self, seed: int, method: Method, log: Path) -> None:
        """Start the process, and wait until it has loaded the method."""
        self.method = method
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, childs_end = context.Pipe()
        sys.stdout.flush()  # or else a forked child would print what is buffered a second time
        self.process = context.Process(
            target=_serve, args=(childs_end, self.pipe, seed, method, log)
        )
        self.process.start()
        childs_end.close()
        try:
            ready: _Ready = self._receive()
        except BaseException:
            self.kill()
            raise
        self.environment = ready.environment
        self.has_compiled = ready.has_compiled

    def fit(self, scenario: Scenario, replicate: int) -> Record:
        """Make one fit and return its record, whose `status` is "ok" or says why it failed.

        The process is dead afterwards if the fit timed out, crashed, was killed or ran out of
        memory.
        """
        record: Record = {}
        try:
            self.pipe.send((scenario, replicate))
            record = self._receive()
            if "status" not in record:  # the data have been made, and the fit is under way
                record |= self._await_result()
        except (ChildProcessError, ConnectionError):
            self.kill()
            record |= _describe_death(self.process.exitcode)
        if was_interrupted(record):
            self.kill()  # the next fit begins with all the memory there is
        return record

    def _await_result(self) -> Record:
        """Return the running fit's result, or kill the process once the method's time is up."""
        seconds = self.method.timeout_seconds
        if self.pipe.poll(seconds):
            return self._receive()
        self.kill()
        return {"status": f"{TIMED_OUT} after {seconds:g} seconds", "timeout_seconds": seconds}

    def _receive(self) -> Any:
        """Return the process's next message, or raise it if it is an exception.

        If the process has ended, this raises ChildProcessError.
        """
        try:
            message = self.pipe.recv()
        except (EOFError, ConnectionError):
            self.process.join()
            raise ChildProcessError(
                f"The fitting process ended with status {self.process.exitcode}."
            ) from None
        if isinstance(message, BaseException):
            raise message
        return message

    def close(self) -> None:
        """Ask the process to end by closing its pipe, and kill it if it lingers."""
        self.pipe.close()
        self.process.join(SECONDS_TO_EXIT)
        self.kill()

    def kill(self) -> None:
        """End the process and all its descendants at once."""
        if self.process.is_alive():
            for child in psutil.Process(self.process.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    child.kill()
            self.process.kill()
        self.process.join()


def was_interrupted(record: Record) -> bool:
    """Return whether a fit was killed or ran out of memory. Its record has a timeout of 0."""
    is_tried_again = record.get("timeout_seconds") == 0
    return is_tried_again and record["status"].startswith((KILLED, OUT_OF_MEMORY))


def _describe_interruption(kind: str, cause: object) -> Record:
    """Return the record of a fit that the machine stopped. `kind` is KILLED or OUT_OF_MEMORY.

    It is stored as a timeout of 0 seconds, so that the next run tries the fit again.
    """
    return {"status": shorten_to_line(f"{kind}: {cause}"), "timeout_seconds": 0}


def _describe_death(exit_code: int) -> Record:
    """Return the record of a fit whose process ended. A negative code is minus a signal's number.

    An exit or a fault is the method's crash. Any other signal came from outside.
    """
    if exit_code >= 0 or exit_code in FAULTS:
        cause = FAULTS.get(exit_code, exit_code)
        return {"status": f"Crash: the method's process ended with {cause}"}
    return _describe_interruption(
        KILLED, f"the method's process was ended from outside by signal {-exit_code}"
    )


# The rest of this module runs in the worker's process.


def _serve(pipe: Any, parents_end: Any, seed: int, method: Method, log: Path) -> None:
    """Serve fits until the job closes the pipe. Any error that fails the job is sent to it."""
    parents_end.close()  # so that this process hears when its parent has gone
    with watch.watching(log):
        try:
            _serve_fits(pipe, seed, method)
        except (EOFError, BrokenPipeError, KeyboardInterrupt):
            pass
        except Exception as error:
            traceback.print_exc(file=sys.stdout)
            sys.stdout.flush()
            if isinstance(error, InputError | OSError | MemoryError | Killed):
                pipe.send(error)
            else:  # it might not survive being pickled
                pipe.send(RuntimeError(f"{type(error).__name__}: {error}"))


def _serve_fits(pipe: Any, seed: int, method: Method) -> None:
    """Load the method, say that it is ready, and answer requests until the pipe raises EOFError."""
    STOPWATCH.pause_for_imports()
    if not method.built_in:  # a file that an option names may be opened where we cannot see it
        watch.note_mentioned_files(method.options)
    fitter = load_fitter(method)

    # One thread gives the same sums in the same order on any machine size, and honest CPU times.
    with threadpool_limits(1), contextlib.ExitStack() as cleanup:
        # The fitter of an R function has a process to close, and knows R's version.
        if hasattr(fitter, "close"):
            cleanup.callback(fitter.close)
        r_version = getattr(fitter, "version", None)
        pipe.send(_Ready(environment(r_version), _has_compiled()))
        while True:
            scenario, replicate = pipe.recv()
            record = _fit_replicate(pipe, fitter, seed, method, scenario, replicate)
            sys.stdout.flush()
            pipe.send(record)


def _has_compiled() -> bool:
    """Return whether this process has added to the cache of compiled code."""
    compiler = sys.modules.get("hstobit.core.compiled")  # many methods never load it
    return compiler is not None and bool(compiler.has_filled_cache())


def _fit_replicate(
    pipe: Any, fitter: Fitter, seed: int, method: Method, scenario: Scenario, replicate: int
) -> Record:
    """Make a replicate's data, fit the method to them, and return the result or the failure.

    The description of the data is sent ahead, for the record of a fit that never ends.
    """
    data = None
    try:
        if scenario.kind == "generator":
            watch.note_mentioned_files(scenario.values)
        data = make_replicate(seed, scenario, replicate)
        pipe.send(_describe_data(data))
        outcome = attempt_fit(fitter, data, seed, scenario, replicate, method)
        record = {"status": "ok", "seconds": outcome.seconds, "warnings": outcome.warnings}
        return record | encode_fit(outcome.fit, data.beta, data.terms)
    except (MemoryError, Killed) as error:
        kind = KILLED if isinstance(error, Killed) else OUT_OF_MEMORY
        return _describe_interruption(kind, str(error) or "out of memory")
    except (Exception, SystemExit) as error:
        is_disk_full = getattr(error, "errno", None) in DISK_FULL
        is_bad_data_input = data is None and isinstance(error, InputError)
        if is_disk_full or is_bad_data_input:
            raise  # not the method's fault: fail the job, so that it is tried again
        if isinstance(error, ModuleNotFoundError) and error.name:
            # The missing package counts as read, so that installing it redoes the fit.
            watch.note("module", error.name.partition(".")[0])
        print(traceback.format_exc())
        status = f"{type(error).__name__}: {error}"
        if data is None:
            status = f"The generator failed: {status}"
        failure: Record = {"status": shorten_to_line(status)}
        if _is_environments_fault(error):
            failure["timeout_seconds"] = 0  # so that the next run tries the fit again
        return failure


def _is_environments_fault(error: BaseException) -> bool:
    """Tell whether an error, or one that it was raised from, may pass with no edit to the study.

    A missing file, package or program is not among these. It counts as read, so the fit is redone
    once it is there.
    """
    network_error = getattr(error, "reason", None)  # where urllib keeps it
    for cause in (error, error.__cause__, network_error):
        if isinstance(cause, OSError) and cause.errno in ENVIRONMENT_ERRORS:
            return True
        if isinstance(cause, subprocess.CalledProcessError):
            return cause.returncode in CANNOT_RUN_CODES
    return False


def _describe_data(data: Replicate) -> Record:
    """Return what a fit's record says of its data. `censored` is a share of the training rows."""
    n, p = data.X.shape
    return {
        "n": n,
        "p": p,
        "censored": float(1 - data.bounds.observed.mean()),
        "settings": data.settings,
        "checksum": checksum(data),
    }
