"""A batch while it runs: a `.part` file that grows by a line per fit, and outlives a job that is killed.

A line with the key `reads` lists all that the job had read by the end of each fit that follows it.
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

Finished = dict[tuple[str, int], tuple[Record, Reads]]


def read_part(path: Path) -> Iterator[tuple[Record, Reads]]:
    """Its whole lines. Another job may be writing the file, or may have removed it."""
    reads = Reads()
    with contextlib.suppress(FileNotFoundError, ValueError), path.open("rb") as file:
        for entry in map(json.loads, file):
            if "reads" in entry:
                reads = Reads(**entry["reads"])
            else:
                yield entry, reads


def salvage(batch: Batch, folder: Path, present: Present) -> tuple[Finished, list[Path]]:
    """The batch's fits that interrupted jobs had finished and that still stand, and the files that hold only those.

    They are taken from any part with its fingerprint, as the batches may have been cut otherwise since.
    """
    wanted = {
        (scenario.name, replicate)
        for scenario, replicates in batch.parts
        for replicate in replicates
    }
    finished: Finished = {}
    absorbed, timeout = [], batch.method.timeout_seconds
    for part in sorted(folder.glob(f"{batch.fingerprint}-*.part")):
        has_others, before, checked, stands = False, len(finished), None, False
        for record, reads in read_part(part):
            if reads is not checked:
                checked, stands = reads, not present.changes(reads)
            if (key := (record["scenario"], record["replicate"])) not in wanted:
                has_others = True
            elif stands and record.get("timeout_seconds", timeout) == timeout:
                finished[key] = record, reads
        if part.name.startswith(Path(batch.key).name) or (
            len(finished) > before and not has_others
        ):
            absorbed.append(part)
    return finished, absorbed


class Journal:
    def __init__(self, batch: Batch, path: Path) -> None:
        self.batch, self.path, self.reads = batch, path, Reads()
        self.failures: list[list[Any]] = []
        self.seconds, self.digest = 0.0, hashlib.sha256()
        self.environments: dict[str, dict[str, str]] = {}
        self.earlier, self.absorbed = salvage(batch, path.parent, Present(batch.functions))
        path.parent.mkdir(parents=True, exist_ok=True)
        self.part = path.with_suffix(f".{uuid.uuid4().hex[:8]}.part")
        self.file = self.part.open("w", encoding="utf-8", newline="\n")

    def add(self, record: Record, reads: Reads) -> None:
        if reads != self.reads:
            self.reads = reads
            self.file.write(as_line({"reads": reads._asdict()}))
        self.file.write(line := as_line(record))
        self.file.flush()
        self.digest.update(line.encode())
        self.environments[digest(record["environment"])[:8]] = record["environment"]
        self.seconds += record.get("seconds") or record.get("timeout_seconds", 0.0)
        if record["status"] != "ok":
            self.failures.append(
                [record["scenario"], record["replicate"], record.get("timeout_seconds")]
            )

    def finish(self) -> None:
        """In the finished file a record names its environment, and the header describes it."""
        self.file.close()
        header = self.batch.header() | {
            name: getattr(self, name) for name in ("environments", "failures", "seconds")
        }
        with (
            atomic_path(self.path) as scratch,
            scratch.open("w", encoding="utf-8", newline="\n") as file,
        ):
            file.write(
                as_line(
                    header | {"digest": self.digest.hexdigest()[:16], "reads": self.reads._asdict()}
                )
            )
            for record, _ in read_part(self.part):
                file.write(as_line(record | {"environment": digest(record["environment"])[:8]}))
        for part in (self.part, *self.absorbed):
            part.unlink(missing_ok=True)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        self.file.close()
        with contextlib.suppress(FileNotFoundError):
            os.utime(
                self.part, (0, 0)
            )  # so that `hstobit status` does not take the job to be at work
