"""An R function as a method. One R process, which runs serve.R, does all the fits of a batch."""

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

from hstobit.errors import InputError
from hstobit.study.contracts import Replicate
from hstobit.study.fit.contract import Killed
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.reads.watch import log_path
from hstobit.study.spec.definitions import Method
from hstobit.study.spec.plugins import split_reference

SERVER = Path(__file__).with_name("serve.R")
ANSWERED = "hstobit: answered\n"
OUT_OF_MEMORY = ("cannot allocate", "memory exhausted", "memory limit of")
FROM_OUTSIDE = {
    -getattr(signal, name, 0) for name in ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU")
} - {0}


class RError(RuntimeError):
    """An error that R raised."""


def as_r(value: Any) -> str:
    """A JSON value as R source."""
    if isinstance(value, dict):
        return (
            f"list({', '.join(f'{as_r(str(key))} = {as_r(item)}' for key, item in value.items())})"
        )
    if isinstance(value, list):
        is_flat = value and len({isinstance(item, str) for item in value}) == 1
        is_flat = is_flat and not any(
            item is None or isinstance(item, list | dict) for item in value
        )
        return f"{'c' if is_flat else 'list'}({', '.join(map(as_r, value))})"
    if isinstance(value, float) and not math.isfinite(value):
        return {"inf": "Inf", "-inf": "-Inf"}.get(str(value), "NaN")
    text = json.dumps(value, ensure_ascii=False)
    return text.upper() if value is None or isinstance(value, bool) else text


class RFunction:
    def __init__(self, method: Method) -> None:
        if not shutil.which("Rscript"):
            raise InputError(
                "Rscript is not on the PATH. Install R, or load its module, or drop this method."
            )
        self.method, self.folder = method, Path(tempfile.mkdtemp(prefix="hstobit-r-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        (self.folder / "options.R").write_text(as_r(method.options), encoding="utf-8")
        self._start()

    def _start(self) -> None:
        command = [
            "Rscript",
            str(SERVER),
            *split_reference(self.method.model),
            str(self.folder),
            *log_path(),
        ]
        self.process = subprocess.Popen(
            command, stdin=-1, stdout=-1, stderr=-2, encoding="utf-8", errors="replace"
        )
        about = self._answer()
        self.version, self.parameters = about["version"], about.get("parameters", "").split()

    def close(self) -> None:
        self.process.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)

    def __call__(self, data: Replicate, rng: Generator) -> dict[str, Any]:
        if self.process.poll() is not None:  # the last fit ended it
            with STOPWATCH.paused():
                self._start()
        np.concatenate([data.X.ravel(order="F"), *data.bounds]).tofile(self.folder / "data")
        print(*data.X.shape, rng.integers(2**31 - 1), file=self.process.stdin, flush=True)
        return self._answer()

    def _answer(self) -> dict[str, Any]:
        """Each line of the answer is `kind <tab> name <tab> content`; the numbers follow one another in a file."""
        assert self.process.stdout is not None
        printed = ""
        for line in self.process.stdout:
            if line == ANSWERED:
                break
            printed = line.strip() or printed
            print(line * (line != "\n"), end="")
        else:
            if (status := self.process.wait()) in FROM_OUTSIDE:
                raise Killed(f"R was ended from outside by {signal.Signals(-status).name}")
            raise RError(f"R ended with status {status}. {printed}")
        numbers, result, start = np.fromfile(self.folder / "numbers"), dict[str, Any](), 0
        for line in (
            (self.folder / "answer").read_text(encoding="utf-8", errors="replace").splitlines()
        ):
            kind, name, content = line.split("\t", 2)
            if kind == "error":
                raise (MemoryError if any(words in content for words in OUT_OF_MEMORY) else RError)(
                    content
                )
            if kind == "warning":
                warnings.warn(content, stacklevel=1)
            elif kind == "loading":
                STOPWATCH.discount(float(content))
            elif kind == "text":
                result[name] = content
            else:
                shape = [int(size) for size in content.split()]
                values = numbers[start : (start := start + math.prod(shape))].reshape(
                    shape, order="F"
                )
                result[name] = _shaped(name, values)
        return result


def _shaped(name: str, values: Any) -> Any:
    """R has no scalars, and often gives a vector as a matrix of one column."""
    if name == "draws":
        return values.reshape(len(values), -1)
    is_vector = name in ("coef", "lower", "upper", "selected", "inclusion") or name.endswith(
        "_draws"
    )
    return values.item() if values.size == 1 and not is_vector else np.atleast_1d(values.squeeze())
