"""Running a batch. Each fit is on disk as soon as it ends, and one that fails becomes a record that says why."""

import time
from pathlib import Path

from hstobit.errors import InputError
from hstobit.study.fit.worker import Worker
from hstobit.study.reads.recorder import Recorder, edited_error
from hstobit.study.spec.definitions import Scenario
from hstobit.study.store.batches import Batch, Record
from hstobit.study.store.journal import Journal

MOST_SAVES = 3  # of files that it reads, during one fit


def run_batch(batch: Batch, path: Path, attempt: int = 1) -> None:
    """Write the batch's file at `path`, resuming from any fits that an interrupted job had finished."""
    with (
        Journal(batch, path) as journal,
        Runner(batch, has_retries=attempt <= batch.retries) as runner,
    ):
        for scenario, replicates in batch.parts:
            for replicate in replicates:
                if earlier := journal.earlier.get((scenario.name, replicate)):
                    record, reads = earlier
                    runner.recorder.adopt(reads)
                else:
                    print(f"{scenario.name}, replicate {replicate}", flush=True)
                    record = {"scenario": scenario.name, "replicate": replicate} | runner.fit(
                        scenario, replicate
                    )
                journal.add(record, runner.recorder.reads)
        journal.finish()


class Runner:
    """Keeps a worker going, and records what it reads. `has_retries`: a failed job is run again with more memory."""

    def __init__(self, batch: Batch, has_retries: bool = False) -> None:
        self.batch, self.has_retries, scenario = batch, has_retries, batch.parts[0][0]
        values = batch.method.options, [own.values for own, _ in batch.parts]
        known = [scenario.file["path"]] if scenario.file else []
        self.recorder = Recorder(
            [batch.method.reference, *scenario.references], batch.functions, values, known
        )
        self._worker: Worker | None = None

    def start(self) -> Worker:
        if self._worker is None or not self._worker.process.is_alive():
            start = time.perf_counter()
            self._worker = Worker(self.batch.seed, self.batch.method, self.recorder.log)
            if (
                self._worker.has_compiled
            ):  # only code from the cache gives every later job's last digits
                self._worker.close()
                self._worker = Worker(self.batch.seed, self.batch.method, self.recorder.log)
            print(f"Seconds of loading: {time.perf_counter() - start:.1f}", flush=True)
        return self._worker

    def fit(self, scenario: Scenario, replicate: int) -> Record:
        """A fit that is killed or runs out of memory is tried once more, and is then a failure."""
        if (record := self._fit(scenario, replicate)).get("timeout_seconds") != 0:
            return record
        if self.has_retries:
            raise InputError(
                f"{record['status']}. The job stops, to be run again with more memory."
            )
        return self._fit(scenario, replicate)

    def _fit(self, scenario: Scenario, replicate: int) -> Record:
        for _ in range(MOST_SAVES):
            worker = self.start()
            record = worker.fit(scenario, replicate)
            if self.recorder.update():
                return record | {"environment": worker.environment}
            worker.close()  # even if the file is as it was again, the worker may have read it in between
        raise edited_error([f"A file that {self.batch.method.name} reads"])

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.close()
        self.recorder.close()
