"""Let a study fit a method that a user has written as an R function.

One R process, which runs serve.R, stays open for all the fits that a job makes with that method.

The two processes exchange these files in a temporary folder:

options.R
    The method's options, as R source.
data
    The doubles of X, column by column, and then the lower and the upper bounds. A line
    "n p seed" on R's standard input asks for a fit to them.
answer
    Lines of `kind <tab> name <tab> content`. The kinds are "text" and "numbers" for an item of
    the result, "warning", "error", and "loading" for the CPU seconds spent loading packages.
numbers
    The doubles of each item of kind "numbers", one item after another. Its content is its shape.

R prints the line ANSWERED once it has written the last two.
"""

import json
import math
import shutil
import signal
import subprocess
import tempfile
import warnings
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.study.contracts import Replicate
from hstobit.study.fit.contract import Killed
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.reads.watch import log_path
from hstobit.study.spec.definitions import Method
from hstobit.study.spec.plugins import split_reference

SERVER = Path(__file__).with_name("serve.R")
ANSWERED = "hstobit: answered\n"
LARGEST_R_INTEGER = 2**31 - 1
OUT_OF_MEMORY_PHRASES = ("cannot allocate", "memory exhausted", "memory limit of")
# The exit codes of a process that was ended from outside. Windows lacks some of these signals.
KILLED_EXIT_CODES = {
    -getattr(signal, name)
    for name in ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU")
    if hasattr(signal, name)
}
PER_COEFFICIENT_FIELDS = ("coef", "lower", "upper", "selected", "inclusion")


class RError(RuntimeError):
    """An error that R raised."""


def to_r_source(value: Any) -> str:
    """Return R source for a JSON value. A list becomes a vector if it can, and else an R list."""
    if isinstance(value, dict):
        pairs = [f"{to_r_source(str(key))} = {to_r_source(item)}" for key, item in value.items()]
        return f"list({', '.join(pairs)})"
    if isinstance(value, list):
        constructor = "c" if _is_r_vector(value) else "list"
        return f"{constructor}({', '.join(map(to_r_source, value))})"
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float) and math.isnan(value):
        return "NaN"
    if isinstance(value, float) and math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    return json.dumps(value, ensure_ascii=False)


def _is_r_vector(items: list[Any]) -> bool:
    """Return whether there are items, and they are all strings, or all numbers and booleans."""
    if not items or any(item is None or isinstance(item, list | dict) for item in items):
        return False
    is_string = [isinstance(item, str) for item in items]
    return all(is_string) or not any(is_string)


class RFunction:
    """The fitter of a method that is written in R: call it with (data, rng), and close it at last.

    Making one starts R, which loads the function and checks that it takes the method's options.
    `version` is then R's version, and `parameters` has the names of the function's arguments.
    """

    def __init__(self, method: Method) -> None:
        if not shutil.which("Rscript"):
            raise InputError(
                "Rscript is not on the PATH. Install R, or load its module, or drop this method."
            )
        self.method = method
        self.folder = Path(tempfile.mkdtemp(prefix="hstobit-r-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        (self.folder / "options.R").write_text(to_r_source(method.options), encoding="utf-8")
        self._start()

    def _start(self) -> None:
        """Start R, and wait for its first answer, which describes R and the function."""
        file, function = split_reference(self.method.model)
        self.process = subprocess.Popen(
            ["Rscript", str(SERVER), file, function, str(self.folder), *log_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        self._await_answer()
        description = self._read_answer()
        self.version = description["version"]
        self.parameters = description.get("parameters", "").split()

    def close(self) -> None:
        """End R by closing its input, and remove the temporary folder."""
        self.process.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)

    def __call__(self, data: Replicate, rng: Generator) -> dict[str, Any]:
        """Fit the function to the training rows, with R seeded from `rng`, and return its list."""
        if self.process.poll() is not None:  # the last fit ended R
            with STOPWATCH.paused():
                self._start()
        numbers = np.concatenate([data.X.ravel(order="F"), data.bounds.lower, data.bounds.upper])
        numbers.tofile(self.folder / "data")
        n, p = data.X.shape
        seed = rng.integers(LARGEST_R_INTEGER)
        print(n, p, seed, file=self.process.stdin, flush=True)
        self._await_answer()
        return self._read_answer()

    def _await_answer(self) -> None:
        """Pass on what R prints until it has answered. Raise Killed or RError if it ends first."""
        assert self.process.stdout is not None
        last_printed = ""
        for line in self.process.stdout:
            if line == ANSWERED:
                return
            if line.strip():
                last_printed = line.strip()
            if line != "\n":  # R begins a new line before each ANSWERED
                print(line, end="")

        exit_code = self.process.wait()
        if exit_code in KILLED_EXIT_CODES:
            raise Killed(f"R was ended from outside by {signal.Signals(-exit_code).name}")
        raise RError(f"R ended with status {exit_code}. {last_printed}")

    def _read_answer(self) -> dict[str, Any]:
        """Return the items of R's answer, by name. Its warnings and any error are raised here.

        The time that R spent loading packages is taken off the stopwatch.
        """
        numbers = np.fromfile(self.folder / "numbers")
        answer = (self.folder / "answer").read_text(encoding="utf-8", errors="replace")
        result: dict[str, Any] = {}
        start = 0
        for line in answer.splitlines():
            kind, name, content = line.split("\t", 2)
            if kind == "error":
                if any(phrase in content for phrase in OUT_OF_MEMORY_PHRASES):
                    raise MemoryError(content)
                raise RError(content)
            if kind == "warning":
                warnings.warn(content, stacklevel=1)
            elif kind == "loading":
                STOPWATCH.discount(float(content))
            elif kind == "text":
                result[name] = content
            else:
                shape = [int(size) for size in content.split()]
                end = start + math.prod(shape)
                result[name] = _restore_shape(name, numbers[start:end].reshape(shape, order="F"))
                start = end
        return result


def _restore_shape(name: str, values: Floats) -> Any:
    """Return an item of an R result as the scalar, vector or matrix that its name calls for.

    R has no scalars, and often gives a vector as a matrix of one column.
    """
    if name == "draws":
        return values.reshape(len(values), -1)
    is_vector = name in PER_COEFFICIENT_FIELDS or name.endswith("_draws")
    if values.size == 1 and not is_vector:
        return values.item()
    return np.atleast_1d(values.squeeze())
