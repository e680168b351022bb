"""The process in which a batch's fits run, so that one that hangs or crashes can be recorded and left behind."""

import contextlib
import errno
import multiprocessing
import signal
import sys
import traceback
from pathlib import Path
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

from hstobit.errors import InputError
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.environment import environment
from hstobit.study.fit.adapters import adapter
from hstobit.study.fit.attempt import attempt, one_line
from hstobit.study.fit.contract import Killed
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.reads import watch
from hstobit.study.spec.definitions import Method, Scenario
from hstobit.study.store.batches import KILLED, OUT_OF_MEMORY, TIMED_OUT, Record, encode_fit

FAULTS = {
    -getattr(signal, name, 0): name for name in ("SIGSEGV", "SIGABRT", "SIGBUS", "SIGFPE", "SIGILL")
}


class Worker:
    """It notes what it reads in `log`.

    `environment` describes it once it has started, and `has_compiled` says if it filled the compiled cache.
    """

    def __init__(self, seed: int, method: Method, log: Path) -> None:
        self.method = method
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, theirs = context.Pipe()
        sys.stdout.flush()
        self.process = context.Process(target=_serve, args=(theirs, self.pipe, seed, method, log))
        self.process.start()
        theirs.close()
        try:
            self.environment, self.has_compiled = self._receive()
        except BaseException:
            self.kill()
            raise

    def fit(self, scenario: Scenario, replicate: int) -> Record:
        record: Record = {}
        try:
            self.pipe.send((scenario, replicate))
            if "status" not in (record := self._receive()):  # there are data
                if not self.pipe.poll(seconds := self.method.timeout_seconds):
                    self.kill()
                    return record | {
                        "status": f"{TIMED_OUT} after {seconds:g} seconds",
                        "timeout_seconds": seconds,
                    }
                record |= self._receive()
        except (ChildProcessError, ConnectionError):
            self.kill()
            if (status := self.process.exitcode) >= 0 or status in FAULTS:
                return record | {
                    "status": f"Crash: the method's process ended with {FAULTS.get(status, status)}"
                }
            record |= _interrupted(
                KILLED, f"the method's process was ended from outside by signal {-status}"
            )
        if "timeout_seconds" in record:
            self.kill()  # the next fit begins with all the memory there is
        return record

    def _receive(self) -> Any:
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
        self.pipe.close()
        self.process.join(2)
        self.kill()

    def kill(self) -> None:
        if self.process.is_alive():
            for child in psutil.Process(self.process.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    child.kill()
            self.process.kill()
        self.process.join()


def _interrupted(kind: str, cause: object) -> Record:
    return {"status": one_line(f"{kind}: {cause}"), "timeout_seconds": 0}


def _serve(pipe: Any, parents_end: Any, seed: int, method: Method, log: Path) -> None:
    parents_end.close()  # so that this process hears when its parent has gone
    with watch.watching(log):
        _serve_fits(pipe, seed, method)


def _serve_fits(pipe: Any, seed: int, method: Method) -> None:
    try:
        STOPWATCH.pause_for_imports()
        watch.note_mentioned_files({} if method.built_in else method.options)
        fitter = adapter(method)
        # One thread: the same sums in the same order on any machine size, and honest CPU times.
        with (
            threadpool_limits(1),
            contextlib.closing(fitter) if hasattr(fitter, "close") else contextlib.nullcontext(),
        ):
            compiled = sys.modules.get(
                "hstobit.core.compiled"
            )  # many methods never load the compiler
            pipe.send(
                (
                    environment(getattr(fitter, "version", None)),
                    bool(compiled and compiled.has_filled_cache()),
                )
            )
            while True:
                record = _fit(pipe, fitter, seed, method, *pipe.recv())
                sys.stdout.flush()
                pipe.send(record)
    except (EOFError, BrokenPipeError, KeyboardInterrupt):
        pass
    except Exception as error:
        traceback.print_exc(file=sys.stdout)
        sys.stdout.flush()
        is_plain = isinstance(
            error, InputError | OSError | MemoryError | Killed
        )  # others may not survive the pipe
        pipe.send(error if is_plain else RuntimeError(f"{type(error).__name__}: {error}"))


def _fit(
    pipe: Any, fitter: Any, seed: int, method: Method, scenario: Scenario, replicate: int
) -> Record:
    """What is known of the data is sent first, for the record of a fit that never ends."""
    stage = "The generator failed: "
    try:
        watch.note_mentioned_files(scenario.values if scenario.kind == "generator" else {})
        data = make_replicate(seed, scenario, replicate)
        stage, (n, p), censored = "", data.X.shape, float(1 - data.bounds.observed.mean())
        pipe.send(
            {
                "n": n,
                "p": p,
                "censored": censored,
                "settings": data.settings,
                "checksum": checksum(data),
            }
        )
        outcome = attempt(fitter, data, seed, scenario, replicate, method)
        record = {"status": "ok", "seconds": outcome.seconds, "warnings": outcome.warnings}
        return record | encode_fit(outcome.fit, data.beta, data.terms)
    except (MemoryError, Killed) as error:
        return _interrupted(
            KILLED if isinstance(error, Killed) else OUT_OF_MEMORY, str(error) or "out of memory"
        )
    except (Exception, SystemExit) as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or (
            stage and isinstance(error, InputError)
        ):
            raise  # not the method's fault: fail the job, so that it is tried again
        if isinstance(error, ModuleNotFoundError) and error.name:
            watch.note("module", error.name.partition(".")[0])
        print(traceback.format_exc())
        return {"status": one_line(f"{stage}{type(error).__name__}: {error}")}
