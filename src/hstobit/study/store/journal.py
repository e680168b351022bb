"""A batch while it runs: a `.part` file that grows by a line per fit, and outlives a job that is killed."""

import contextlib
import json
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hstobit.files.atomic import replacing
from hstobit.study.spec.definitions import digest
from hstobit.study.store.batches import Batch, Record, as_line


def read_part(path: Path) -> Iterator[Record]:
    """Its whole lines. Another job may be writing the file, or may have removed it."""
    with contextlib.suppress(FileNotFoundError, ValueError), path.open("rb") as file:
        for line in file:
            yield json.loads(line)


class Journal:
    def __init__(self, batch: Batch, path: Path) -> None:
        self.batch, self.path = batch, path
        self.failures: list[list[Any]] = []
        self.seconds = 0.0
        self.environments: dict[str, dict[str, str]] = {}
        # Fits are taken from any part with this fingerprint, as the batches may have been cut otherwise since.
        wanted = {(scenario.name, replicate) for scenario, replicates in batch.parts for replicate in replicates}
        self.earlier: dict[tuple[str, int], Record] = {}
        self.absorbed = []
        for part in path.parent.glob(f"{batch.fingerprint}-*.part"):
            has_others, before = False, len(self.earlier)
            for record in read_part(part):
                if (key := (record["scenario"], record["replicate"])) not in wanted:
                    has_others = True
                elif record.get("timeout_seconds", batch.method.timeout_seconds) == batch.method.timeout_seconds:
                    self.earlier[key] = record
            if part.name.startswith(path.stem) or (len(self.earlier) > before and not has_others):
                self.absorbed.append(part)
        path.parent.mkdir(parents=True, exist_ok=True)
        self.part = path.with_suffix(f".{uuid.uuid4().hex[:8]}.part")
        self.file = self.part.open("w+", encoding="utf-8", newline="\n")

    def recover(self, scenario: str, replicate: int) -> bool:
        if record := self.earlier.pop((scenario, replicate), None):
            self.add(scenario, replicate, record, record["environment"])
        return record is not None

    def add(self, scenario: str, replicate: int, record: Record, environment: dict[str, str]) -> None:
        self.file.write(as_line({"scenario": scenario, "replicate": replicate} | record | {"environment": environment}))
        self.file.flush()
        self.environments[digest(environment)[:8]] = environment
        self.seconds += record.get("seconds") or record.get("timeout_seconds", 0.0)
        if record["status"] != "ok":
            self.failures.append([scenario, replicate, record.get("timeout_seconds")])

    def finish(self) -> None:
        """In the finished file a record names its environment, and the header describes it."""
        header = self.batch.header() | {name: getattr(self, name) for name in ("environments", "failures", "seconds")}
        self.file.seek(0)
        with replacing(self.path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
            file.write(as_line(header))
            for record in map(json.loads, self.file):
                file.write(as_line(record | {"environment": digest(record["environment"])[:8]}))
        self.file.close()
        for part in (self.part, *self.absorbed):
            part.unlink(missing_ok=True)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        self.file.close()
