"""The process in which a batch's fits run, so that one that hangs or crashes can be recorded and left behind."""

import contextlib
import errno
import multiprocessing
import signal
import sys
import traceback
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

from hstobit.errors import InputError
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.fit.adapters import adapter
from hstobit.study.fit.attempt import attempt, one_line
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.spec.definitions import Method, Scenario
from hstobit.study.store.batches import TIMED_OUT, Record, encode_fit
from hstobit.study.store.environment import environment

FAULTS = {-getattr(signal, name, 0): name for name in ("SIGSEGV", "SIGABRT", "SIGBUS", "SIGFPE", "SIGILL")}


class Worker:
    """`environment` describes it once it has started, and `has_compiled` says if it filled the compiled cache."""

    def __init__(self, seed: int, method: Method) -> None:
        self.method = method
        context: Any = multiprocessing.get_context("spawn" if sys.platform == "win32" else "fork")
        self.pipe, theirs = context.Pipe()
        sys.stdout.flush()
        self.process = context.Process(target=_serve, args=(theirs, self.pipe, seed, method))
        self.process.start()
        theirs.close()
        try:
            self.environment, self.has_compiled = self._receive()
        except BaseException:
            self.kill()
            raise

    def fit(self, scenario: Scenario, replicate: int) -> Record:
        self.pipe.send((scenario, replicate))
        record = self._receive()
        if "status" in record:  # there are no data
            return record
        if not self.pipe.poll(seconds := self.method.timeout_seconds):
            self.kill()
            return record | {"status": f"{TIMED_OUT} after {seconds:g} seconds", "timeout_seconds": seconds}
        try:
            return record | self._receive()
        except ChildProcessError:
            if self.process.exitcode not in FAULTS:
                raise  # killed from outside, as for want of memory: fail the job, so that it is tried again
            return record | {"status": f"Crash: the method's process ended with {FAULTS[self.process.exitcode]}"}

    def _receive(self) -> Any:
        try:
            message = self.pipe.recv()
        except EOFError:
            self.process.join()
            raise ChildProcessError(f"The fitting process ended with status {self.process.exitcode}.") from None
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


def _serve(pipe: Any, parents_end: Any, seed: int, method: Method) -> None:
    parents_end.close()  # so that this process hears when its parent has gone
    try:
        STOPWATCH.pause_for_imports()
        fitter = adapter(method)
        # One thread: the same sums in the same order on any machine size, and honest CPU times.
        with threadpool_limits(1), contextlib.closing(fitter) if hasattr(fitter, "close") else contextlib.nullcontext():
            compiled = sys.modules.get("hstobit.compiled")  # many methods never load the compiler
            pipe.send((environment(getattr(fitter, "version", None)), bool(compiled and compiled.has_filled_cache())))
            while True:
                record = _fit(pipe, fitter, seed, method, *pipe.recv())
                sys.stdout.flush()
                pipe.send(record)
    except (EOFError, BrokenPipeError, KeyboardInterrupt):
        pass
    except Exception as error:
        traceback.print_exc(file=sys.stdout)
        sys.stdout.flush()
        is_plain = isinstance(error, InputError | OSError | MemoryError)  # others may not survive the pipe
        pipe.send(error if is_plain else RuntimeError(f"{type(error).__name__}: {error}"))


def _fit(pipe: Any, fitter: Any, seed: int, method: Method, scenario: Scenario, replicate: int) -> Record:
    """What is known of the data is sent first, for the record of a fit that never ends."""
    stage = "The generator failed: "
    try:
        data = make_replicate(seed, scenario, replicate)
        stage, (n, p), censored = "", data.X.shape, float(1 - data.bounds.observed.mean())
        pipe.send({"n": n, "p": p, "censored": censored, "settings": data.settings, "checksum": checksum(data)})
        outcome = attempt(fitter, data, seed, scenario, replicate, method)
        record = {"status": "ok", "seconds": outcome.seconds, "warnings": outcome.warnings}
        return record | encode_fit(outcome.fit, data.beta, data.terms)
    except (Exception, SystemExit) as error:
        is_the_machines = isinstance(error, MemoryError) or getattr(error, "errno", None) in (
            errno.ENOSPC,
            errno.EDQUOT,
        )
        if is_the_machines or (stage and isinstance(error, InputError)):
            raise  # not the method's fault: fail the job, so that it is tried again
        print(traceback.format_exc())
        return {"status": one_line(f"{stage}{type(error).__name__}: {error}")}
