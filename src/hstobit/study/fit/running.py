"""Running a batch. Each fit is on disk as soon as it ends, and one that fails becomes a record that says why."""

import time
from pathlib import Path

from hstobit.errors import InputError
from hstobit.study.fit.worker import Worker
from hstobit.study.spec.definitions import Scenario
from hstobit.study.store.batches import Batch, Record
from hstobit.study.store.fingerprint import Fingerprint, fit_fingerprint
from hstobit.study.store.journal import Journal


def run_batch(batch: Batch, path: Path) -> None:
    """Write the batch's file at `path`, resuming from any fits that an interrupted job had finished."""
    with Journal(batch, path) as journal, _Runner(batch) as runner:
        for scenario, replicates in batch.parts:
            for replicate in replicates:
                if not journal.recover(scenario.name, replicate):
                    print(f"{scenario.name}, replicate {replicate}", flush=True)
                    journal.add(scenario.name, replicate, *runner.fit(scenario, replicate))
        journal.finish()


def planned_code(batch: Batch) -> Fingerprint:
    """The batch's code as it now stands, which must be what was planned."""
    code = fit_fingerprint(batch.seed, batch.method, batch.parts[0][0])
    if code.digest != batch.fingerprint:
        raise InputError(
            f"The code of {batch.method.name}, or of its data, has changed since the run began, so this job stops. "
            "Its finished fits are kept. Run the workflow again."
        )
    return code


class _Runner:
    """Keeps a worker going whose code is the planned one."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.code = batch, planned_code(batch)
        self.worker: Worker | None = None

    def fit(self, scenario: Scenario, replicate: int) -> tuple[Record, dict[str, str]]:
        while True:
            if self.worker is None or not self.worker.process.is_alive():
                start = time.perf_counter()
                self.worker = Worker(self.batch.seed, self.batch.method)
                if self.worker.has_compiled:  # only code from the cache gives every later job's last digits
                    self.worker.close()
                    self.worker = Worker(self.batch.seed, self.batch.method)
                print(f"Seconds of loading: {time.perf_counter() - start:.1f}", flush=True)
            record = self.worker.fit(scenario, replicate)
            if self.code.is_untouched():
                return record, self.worker.environment
            # Even if the file is as it was again, the worker may have read it in between.
            self.worker.close()
            self.code, self.worker = planned_code(self.batch), None

    def __enter__(self) -> "_Runner":
        return self

    def __exit__(self, *_: object) -> None:
        if self.worker:
            self.worker.close()
