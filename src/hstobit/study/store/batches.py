"""A batch of fits, and its file.

The file is JSON lines: a header with the format's version and the batch's description, then a record per fit. An
array in a record is its little-endian bytes, compressed by zlib, in base 64. Format 1 held scores and no estimates,
and format 2 did not list what the batch had read.
"""

import base64
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.study.contracts import Fit
from hstobit.study.spec.definitions import Method, Scenario, digest

FORMAT_VERSION = 3
TIMED_OUT = "Timeout: stopped"
# The machine's failures. Each is stored as a timeout of 0 seconds, so that the next run tries it again.
OUT_OF_MEMORY, KILLED = "MemoryError", "Killed"
Record = dict[str, Any]
Parts = list[tuple[Scenario, list[int]]]  # each scenario with its replicates' numbers


class Batch(NamedTuple):
    """Fits of one method, to scenarios of one source."""

    seed: int
    method: Method
    parts: Parts
    fingerprint: str = (
        ""  # of the seed, the method and the source. The code is among the finished batch's reads.
    )
    expected_seconds: float = 0.0
    expected_mb: float = 0.0  # beyond what any job needs
    generation: int = 0  # sets it apart from the same fits made by other code, which are kept
    functions: list[str] = []  # noqa: RUF012 (never changed) all of the user's that the config names
    retries: int = 0  # how often its job may be run again, with more memory
    depends_on: list[str] = []  # noqa: RUF012 (never changed) the files that the config declares

    @property
    def key(self) -> str:
        fits = [(scenario.name, replicates) for scenario, replicates in self.parts]
        contents = fits, self.method.timeout_seconds, self.generation
        return f"{self.method.family}/{self.fingerprint}-{digest(contents)[:12]}"

    def header(self) -> dict[str, Any]:
        parts = [
            {"name": name, "values": values, "replicates": done}
            for (name, values, _), done in self.parts
        ]
        return (
            {"format_version": FORMAT_VERSION}
            | self._asdict()
            | {"method": self.method._asdict(), "parts": parts}
        )


def as_line(entry: dict[str, Any]) -> str:
    return json.dumps(entry, separators=(",", ":")) + "\n"


def read_header(path: str | Path) -> dict[str, Any]:
    """A finished batch's has more: `reads`, the `digest` of its records, `seconds`, `environments`, and `failures`.

    A failure is [scenario, replicate, any timeout].
    """
    with open(path, "rb") as file:
        header = _parse(file.readline(), path)
    if header.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format {header.get('format_version')}, which is unknown; upgrade hstobit."
        )
    return header


def as_batch(header: dict[str, Any]) -> Batch:
    parts = [
        (Scenario(part["name"], part["values"]), part["replicates"]) for part in header["parts"]
    ]
    fields = {name: header[name] for name in Batch._fields if name in header}
    return Batch(**fields | {"method": Method(**header["method"]), "parts": parts})


def read_batch(path: str | Path) -> Batch:
    return as_batch(read_header(path))


def read_records(path: str | Path) -> Iterator[Record]:
    """One at a time, each with its method's name."""
    batch = read_batch(path)
    left = sum(len(replicates) for _, replicates in batch.parts)
    with open(path, "rb") as file:
        file.readline()
        for line in file:
            yield _parse(line, path) | {"method": batch.method.name}
            left -= 1
    if left:
        raise InputError(f"{path} is cut short. Delete it, and the next run redoes its fits.")


def _parse(line: bytes, path: str | Path) -> dict[str, Any]:
    try:
        return dict(json.loads(line))
    except (ValueError, TypeError):
        raise InputError(
            f"{path} is damaged. Delete it, and the next run redoes its fits."
        ) from None


def encode_fit(fit: Fit, truth: Floats | None, terms: list[str] | None) -> Record:
    given = {
        key: value for key, value in (fit._asdict() | {"truth": truth}).items() if value is not None
    }
    arrays = {key: value for key, value in given.items() if isinstance(value, np.ndarray)}
    further = {key: value for key, value in fit.extras.items() if isinstance(value, np.ndarray)}
    if further:
        given["extras"] = {key: value for key, value in fit.extras.items() if key not in further}
        given["shapes"] = {key: value.shape for key, value in further.items()}
        arrays |= {f"extras.{key}": value for key, value in further.items()}
    packed = {key: _pack(value.astype(_type_of(key)).tobytes()) for key, value in arrays.items()}
    if terms is not None:
        packed["terms"] = _pack(json.dumps(terms).encode())
    return {key: value for key, value in given.items() if key not in arrays} | {"arrays": packed}


def decode_fit(record: Record) -> Fit:
    arrays = {key: _array(record, key) for key in Fit._fields if key in record["arrays"]}
    if "draws" in arrays:
        arrays["draws"] = arrays["draws"].reshape(
            -1, len(arrays["coef"]) if "coef" in arrays else record["p"]
        )
    further = {
        key: _array(record, f"extras.{key}").reshape(shape)
        for key, shape in record.get("shapes", {}).items()
    }
    fit = Fit(**{key: record[key] for key in Fit._fields if key in record} | arrays)
    return fit._replace(extras=fit.extras | further)


def decode_truth(record: Record) -> Floats | None:
    return _array(record, "truth") if "truth" in record["arrays"] else None


def decode_terms(record: Record) -> list[str] | None:
    return json.loads(_unpack(record, "terms")) if "terms" in record["arrays"] else None


def _type_of(key: str) -> str:
    return "?" if key == "selected" else "<f8"


def _pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 1)).decode()


def _unpack(record: Record, key: str) -> bytes:
    try:
        return zlib.decompress(base64.b64decode(record["arrays"][key]))
    except (ValueError, zlib.error):
        raise InputError(
            f"The stored fit of {record['method']} to {record['scenario']}, replicate {record['replicate']}, is "
            "damaged. Delete its file under fits/, and the next run redoes it."
        ) from None


def _array(record: Record, key: str) -> Any:
    values = np.frombuffer(_unpack(record, key), _type_of(key))
    return values.reshape(-1, 2) if key == "predicted_interval" else values
