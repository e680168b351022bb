"""Local jobs, each forked from one process that has loaded the libraries. Loading them is most of a small job's time.

It is only a short cut: without it Snakemake runs the same job as a script. It loads no module of hstobit's that a
fitting job would not, since those count among a batch's reads.
"""

import importlib
import multiprocessing
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import Any

LIBRARIES = (
    "hstobit.workflow.jobs",
    "scipy.special",
    "pandas",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "jinja2",
)
THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "GOTO_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


class Server:
    """It ends when this process does."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._control, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | dict.fromkeys(THREADS, "1"),  # as Snakemake sets them for a script
            )

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def perform(self, job: Any) -> bool:
        """Whether it succeeded. The job itself says what went wrong."""
        ours, theirs = multiprocessing.Pipe()
        with ours:
            try:
                with theirs, self._lock:
                    socket.send_fds(self._control, [b"j"], [theirs.fileno()])
                ours.send(job)
                return bool(ours.recv())
            except (EOFError, OSError):
                return False


def _warming() -> Iterator[object]:
    """In small steps, so that no job waits for it. The digests are cached by the files' content."""
    yield importlib.import_module(LIBRARIES[0])
    from hstobit.core.source import PACKAGE
    from hstobit.study.reads.code import whole_digest

    for pattern in ("*.py", "study/**/*.py"):
        yield from (whole_digest(file.read_bytes(), False) for file in PACKAGE.glob(pattern))
    yield from map(importlib.import_module, LIBRARIES[1:])


def _serve(control: socket.socket) -> None:
    steps = _warming()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # no zombies
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # and no traceback from here on Ctrl-C
    while True:
        while not select.select([control], [], [], 0)[0] and next(steps, None):
            pass
        if not (pipes := socket.recv_fds(control, 1, 1)[1]):
            return
        if os.fork() == 0:
            control.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            _perform(Connection(pipes[0]))
        os.close(pipes[0])


def _perform(pipe: Connection) -> None:
    os.set_inheritable(pipe.fileno(), False)
    owner, succeeded = os.getpid(), False
    try:
        importlib.import_module(LIBRARIES[0]).perform(pipe.recv())
        succeeded = True
    except SystemExit as stop:
        print(stop, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    finally:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
            if os.getpid() == owner:
                pipe.send(succeeded)
        finally:
            os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
