"""Define a batch of fits, and encode and read its file.

The file is JSON lines: a *header* with the format's version and the batch's description, and then
a *record* for each fit. An array in a record is its little-endian bytes, compressed by zlib, in
base 64. Format 1 holds scores and no estimates, and format 2 does not list the code and files
that the fits depended on.

A *batch* is the fits of one method that one job makes and stores in one file. Its fits are to
*replicates*, which are numbered data sets, of one or more *scenarios*, which are ways to make data.
Those scenarios share a *source*: the function that makes their data, and any data file. The *store*
is all such files, under fits/ in the results folder.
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
CONTENTS_DIGEST_LENGTH = 12  # within a batch's key
FASTEST_COMPRESSION = 1

# How a fit's status begins if it timed out, ran out of memory or was killed. The last two are
# stored as a timeout of 0 seconds, so that the next run tries it again.
TIMED_OUT = "Timeout: stopped"
OUT_OF_MEMORY = "MemoryError"
KILLED = "Killed"

Header = dict[str, Any]
Record = dict[str, Any]
Parts = list[tuple[Scenario, list[int]]]  # each scenario with its replicates' numbers


class Batch(NamedTuple):
    """The fits that one job makes. They are of one method, to scenarios of one source."""

    seed: int
    method: Method
    parts: Parts
    fingerprint: str = ""  # a digest of the seed, the method and the source, but not of any code
    expected_seconds: float = 0.0
    expected_mb: float = 0.0  # beyond what any job needs
    generation: int = 0  # sets it apart from the same fits made by other code, which stay stored
    # The names of the user's functions that the config refers to.
    functions: list[str] = []  # noqa: RUF012 (never changed)
    retries: int = 0  # how often its job may be run again, with more memory
    depends_on: list[str] = []  # noqa: RUF012 (never changed) the files that the config declares

    @property
    def key(self) -> str:
        """The batch's name in the store, `<method>/<fingerprint>-<digest of its contents>`."""
        fits = [(scenario.name, replicates) for scenario, replicates in self.parts]
        contents = digest([fits, self.method.timeout_seconds, self.generation])
        return f"{self.method.family}/{self.fingerprint}-{contents[:CONTENTS_DIGEST_LENGTH]}"

    def header(self) -> Header:
        """Return the batch's description as JSON values, from which `as_batch` restores it."""
        header = {"format_version": FORMAT_VERSION, **self._asdict()}
        header["method"] = self.method._asdict()
        header["parts"] = [
            {"name": scenario.name, "values": scenario.values, "replicates": replicates}
            for scenario, replicates in self.parts
        ]
        return header


# The file


def as_line(entry: dict[str, Any]) -> str:
    """Return a header or a record as one line of the file."""
    return json.dumps(entry, separators=(",", ":")) + "\n"


def read_header(path: str | Path) -> Header:
    """Return the header of a finished batch, or of the file that tells a job what to fit.

    A finished batch's header has five more keys than `Batch.header` gives:

    reads
        The code, packages and files that its fits depended on.
    digest
        A digest of its records.
    seconds
        The time that its fits took.
    environments
        The machines and software that made them, by the names that the records use.
    failures
        [scenario, replicate, timeout] for each fit that failed. The timeout is None unless the
        fit timed out, ran out of memory or was killed.
    """
    with open(path, "rb") as file:
        header = _parse_line(file.readline(), path)
    version = header.get("format_version")
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{path} has format {version}, which is unknown; upgrade hstobit.")
    return header


def as_batch(header: Header) -> Batch:
    """Return the batch that a header describes. A field that it lacks takes its default."""
    fields = {name: header[name] for name in Batch._fields if name in header}
    fields["method"] = Method(**header["method"])
    fields["parts"] = [
        (Scenario(part["name"], part["values"]), part["replicates"]) for part in header["parts"]
    ]
    return Batch(**fields)


def read_batch(path: str | Path) -> Batch:
    """Return the batch that a file's header describes."""
    return as_batch(read_header(path))


def read_records(path: str | Path) -> Iterator[Record]:
    """Yield the records of a finished batch one at a time, each with its method's name."""
    batch = read_batch(path)
    n_unread = sum(len(replicates) for _, replicates in batch.parts)
    with open(path, "rb") as file:
        file.readline()  # the header
        for line in file:
            yield _parse_line(line, path) | {"method": batch.method.name}
            n_unread -= 1
    if n_unread:
        raise InputError(f"{path} is cut short. Delete it, and the next run redoes its fits.")


def _parse_line(line: bytes, path: str | Path) -> dict[str, Any]:
    """Return the header or the record on one line of the file at `path`."""
    try:
        return dict(json.loads(line))
    except (ValueError, TypeError):
        raise InputError(
            f"{path} is damaged. Delete it, and the next run redoes its fits."
        ) from None


# A fit within a record


def encode_fit(fit: Fit, truth: Floats | None, terms: list[str] | None) -> Record:
    """Return the part of a record that holds a fit, the true coefficients and the columns' names.

    Scalars stand under their own names, and arrays are packed under `arrays`. An array among the
    fit's extras is packed as `extras.<name>`, and its shape is under `shapes`.
    """
    record: Record = {}
    arrays = {}
    for name, value in (fit._asdict() | {"truth": truth}).items():
        if isinstance(value, np.ndarray):
            arrays[name] = value
        elif value is not None:
            record[name] = value

    extras = fit.extras
    extra_arrays = {name: value for name, value in extras.items() if isinstance(value, np.ndarray)}
    if extra_arrays:
        record["extras"] = {name: extras[name] for name in extras if name not in extra_arrays}
        record["shapes"] = {name: array.shape for name, array in extra_arrays.items()}
        arrays |= {f"extras.{name}": array for name, array in extra_arrays.items()}

    record["arrays"] = {
        name: _pack(array.astype(_stored_type(name)).tobytes()) for name, array in arrays.items()
    }
    if terms is not None:
        record["arrays"]["terms"] = _pack(json.dumps(terms).encode())
    return record


def decode_fit(record: Record) -> Fit:
    """Return the fit in the record of one that succeeded. Its arrays are read-only."""
    scalars = {name: record[name] for name in Fit._fields if name in record}
    arrays = {name: _unpack_array(record, name) for name in Fit._fields if name in record["arrays"]}
    if "predicted_interval" in arrays:
        arrays["predicted_interval"] = arrays["predicted_interval"].reshape(-1, 2)
    if "draws" in arrays:
        p = len(arrays["coef"]) if "coef" in arrays else record["p"]
        arrays["draws"] = arrays["draws"].reshape(-1, p)
    fit = Fit(**(scalars | arrays))

    extra_arrays = {
        name: _unpack_array(record, f"extras.{name}").reshape(shape)
        for name, shape in record.get("shapes", {}).items()
    }
    return fit._replace(extras=fit.extras | extra_arrays)


def decode_truth(record: Record) -> Floats | None:
    """Return the true coefficients in a record, or None if they are unknown."""
    if "truth" not in record["arrays"]:
        return None
    return _unpack_array(record, "truth")


def decode_terms(record: Record) -> list[str] | None:
    """Return the columns' names in a record, or None if the data gave them none."""
    if "terms" not in record["arrays"]:
        return None
    return json.loads(_unpack(record, "terms"))


def _stored_type(name: str) -> str:
    """Return NumPy's code for the type in which an array is stored: bool, or else float64."""
    return "?" if name == "selected" else "<f8"


def _pack(content: bytes) -> str:
    """Return bytes as compressed text that JSON can hold."""
    return base64.b64encode(zlib.compress(content, FASTEST_COMPRESSION)).decode()


def _unpack(record: Record, name: str) -> bytes:
    """Return the bytes that a record has packed under that name."""
    try:
        return zlib.decompress(base64.b64decode(record["arrays"][name]))
    except (ValueError, zlib.error):
        raise InputError(
            f"The stored fit of {record['method']} to {record['scenario']}, "
            f"replicate {record['replicate']}, is damaged. "
            "Delete its file under fits/, and the next run redoes it."
        ) from None


def _unpack_array(record: Record, name: str) -> Any:
    """Return one of a record's arrays, flattened."""
    return np.frombuffer(_unpack(record, name), _stored_type(name))
