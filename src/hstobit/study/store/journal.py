"""Save each fit as soon as it is made, so that a job that is killed can be resumed.

A *batch* is the fits of one method that one job makes and stores in one file. While it runs, the
job writes a *part*: a `.part` file that gains a line for each fit. (`batch.parts` is something
else: the batch's scenarios, each with its replicates.) Batches with one *fingerprint* have the same
seed, method and source of data, so they can take over each other's fits.

A job's *reads* are the code, packages and files that its fits depended on. They *hold* if
`Present.changes` finds none of them changed. A line of a part is a fit's *record*, or else has the
key `reads`, and then gives the reads of the records that follow it.
"""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hstobit.core.atomic import atomic_path
from hstobit.study.reads.states import Present, Reads
from hstobit.study.spec.definitions import digest
from hstobit.study.store.batches import Batch, Record, as_line

DIGEST_LENGTH = 16  # of a batch's records
NAME_LENGTH = 8  # of an environment, and of the job within a part's name

Finished = dict[tuple[str, int], tuple[Record, Reads]]  # by scenario and replicate


def read_part(path: Path) -> Iterator[tuple[Record, Reads]]:
    """Yield each whole record in a part, with the reads that it depends on.

    Another job may be writing the file, or may have removed it.
    """
    reads = Reads()
    with contextlib.suppress(FileNotFoundError, ValueError), path.open("rb") as file:
        for entry in map(json.loads, file):
            if "reads" in entry:
                reads = Reads(**entry["reads"])
            else:
                yield entry, reads


def salvage(batch: Batch, folder: Path, present: Present) -> tuple[Finished, list[Path]]:
    """Return the batch's fits that interrupted jobs had finished, and the parts that are used up.

    The fits are taken from any part with the batch's fingerprint, since an earlier run may have
    divided them into other batches. A part is used up if it is this batch's own, or if it gave some
    fits and holds none for another batch.
    """
    wanted = set()
    for scenario, replicates in batch.parts:
        wanted |= {(scenario.name, replicate) for replicate in replicates}

    finished: Finished = {}
    used_up = []
    for part in sorted(folder.glob(f"{batch.fingerprint}-*.part")):
        n_before = len(finished)
        has_other_fits = False
        for record, reads, reads_hold in _judge_part(part, present):
            fit = (record["scenario"], record["replicate"])
            if fit not in wanted:
                has_other_fits = True
            elif reads_hold and not _had_other_time_limit(record, batch):
                finished[fit] = (record, reads)
        is_of_this_batch = part.name.startswith(Path(batch.key).name)
        gave_fits = len(finished) > n_before
        if is_of_this_batch or (gave_fits and not has_other_fits):
            used_up.append(part)
    return finished, used_up


def _judge_part(part: Path, present: Present) -> Iterator[tuple[Record, Reads, bool]]:
    """Yield each record in a part, its reads, and whether those still hold."""
    judged = None
    reads_hold = False
    for record, reads in read_part(part):
        if reads is not judged:  # many records share their reads, which are slow to judge
            judged = reads
            reads_hold = not present.changes(reads)
        yield record, reads, reads_hold


def _had_other_time_limit(record: Record, batch: Batch) -> bool:
    """Tell whether a fit was killed, ran out of memory, or timed out under another limit."""
    return "timeout_seconds" in record and record["timeout_seconds"] != batch.method.timeout_seconds


def seconds_spent(record: Record) -> float:
    """Return the time that a fit took, or for which it ran before it timed out."""
    return record.get("seconds") or record.get("timeout_seconds", 0.0)


def _name_environment(record: Record) -> str:
    """Return the short name of the environment that a part's record spells out."""
    return digest(record["environment"])[:NAME_LENGTH]


class Journal:
    """A context manager that writes a batch's part, and at the end its finished file at `path`.

    `earlier` holds the fits that interrupted jobs had finished. The caller adds those too.
    """

    def __init__(self, batch: Batch, path: Path) -> None:
        self._batch = batch
        self._path = path
        self.earlier, self._used_up = salvage(batch, path.parent, Present(batch.functions))

        # What the finished file's header says of the records.
        self._reads = Reads()
        self._environments: dict[str, dict[str, str]] = {}
        self._failures: list[list[Any]] = []
        self._seconds = 0.0
        self._digest = hashlib.sha256()

        path.parent.mkdir(parents=True, exist_ok=True)
        self._part = path.with_suffix(f".{uuid.uuid4().hex[:NAME_LENGTH]}.part")
        self._file = self._part.open("w", encoding="utf-8", newline="\n")

    def add(self, record: Record, reads: Reads) -> None:
        """Write a fit's record to the part. `reads` are all that the job has read so far."""
        if reads != self._reads:
            self._reads = reads
            self._file.write(as_line({"reads": reads._asdict()}))
        line = as_line(record)
        self._file.write(line)
        self._file.flush()

        self._digest.update(line.encode())
        self._environments[_name_environment(record)] = record["environment"]
        self._seconds += seconds_spent(record)
        if record["status"] != "ok":
            timeout = record.get("timeout_seconds")
            self._failures.append([record["scenario"], record["replicate"], timeout])

    def finish(self) -> None:
        """Write the finished file, and remove the parts that it replaces.

        There a record only names its environment, and the header describes it.
        """
        self._file.close()
        header = self._batch.header() | {
            "environments": self._environments,
            "failures": self._failures,
            "seconds": self._seconds,
            "digest": self._digest.hexdigest()[:DIGEST_LENGTH],
            "reads": self._reads._asdict(),
        }
        with (
            atomic_path(self._path) as scratch,
            scratch.open("w", encoding="utf-8", newline="\n") as file,
        ):
            file.write(as_line(header))
            for record, _ in read_part(self._part):
                file.write(as_line(record | {"environment": _name_environment(record)}))
        for part in (self._part, *self._used_up):
            part.unlink(missing_ok=True)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        # A part that remains is made to look old, or `hstobit status` would count a job at work.
        with contextlib.suppress(FileNotFoundError):
            os.utime(self._part, (0, 0))
