"""Run a *batch*: the fits of one method that one Snakemake job makes and stores in one file.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way.
Each fit to a replicate gives a *record*, a dict of its estimates or of why it failed. That goes to
disk at once, in a *journal*, from which an interrupted job can resume.

The batch's *reads* are stored with it: the code, packages and files that its fits depended on.
"""

import time
from pathlib import Path

from hstobit.errors import InputError
from hstobit.study.fit.worker import Worker, was_interrupted
from hstobit.study.reads.recorder import Recorder, edited_error
from hstobit.study.reads.states import Reads
from hstobit.study.spec.definitions import Scenario
from hstobit.study.store.batches import Batch, Record
from hstobit.study.store.journal import Journal

# A fit is redone if a file that it reads is saved meanwhile. So many saves in a row stop the job.
MOST_SAVES = 3


def run_batch(batch: Batch, path: Path, attempt: int = 1) -> None:
    """Make the batch's fits, and write its file at `path`.

    Fits that an interrupted job had finished are taken over, and not made again. `attempt` counts
    Snakemake's runs of this job, from 1.
    """
    has_retries = attempt <= batch.retries
    with Journal(batch, path) as journal, Runner(batch, has_retries) as runner:
        for scenario, replicates in batch.parts:
            for replicate in replicates:
                finished_earlier = journal.earlier.get((scenario.name, replicate))
                if finished_earlier and _has_declared_files(finished_earlier[1], batch):
                    record, reads = finished_earlier
                    runner.recorder.adopt(reads)
                else:
                    print(f"{scenario.name}, replicate {replicate}", flush=True)
                    record = {"scenario": scenario.name, "replicate": replicate}
                    record |= runner.fit(scenario, replicate)
                journal.add(record, runner.recorder.reads)
        journal.finish()


def _has_declared_files(reads: Reads, batch: Batch) -> bool:
    """Tell whether an earlier fit's reads hold every file that `depends_on` now names."""
    return reads.states.get("declared", {}).keys() >= set(batch.depends_on)


class Runner:
    """A context manager that keeps a worker process going for a batch, and records what it reads.

    `has_retries` says that Snakemake will run the job again with more memory if it fails.
    """

    def __init__(self, batch: Batch, has_retries: bool = False) -> None:
        self.batch = batch
        self.has_retries = has_retries
        self.recorder = _make_recorder(batch)
        self._worker: Worker | None = None

    def start(self) -> Worker:
        """Return the running worker, and first start one if there is none."""
        if self._worker is not None and self._worker.process.is_alive():
            return self._worker

        began = time.perf_counter()
        self._worker = self._launch_worker()
        if self._worker.has_compiled:
            # Freshly compiled code may round differently from the same code loaded from the
            # cache, which is what every later job runs.
            self._worker.close()
            self._worker = self._launch_worker()
        print(f"Seconds of loading: {time.perf_counter() - began:.1f}", flush=True)
        return self._worker

    def _launch_worker(self) -> Worker:
        return Worker(self.batch.seed, self.batch.method, self.recorder.log)

    def fit(self, scenario: Scenario, replicate: int) -> Record:
        """Make one fit and return its record, whose `status` is "ok" or says why it failed.

        A fit that is killed or runs out of memory stops the job, if the job has retries. Otherwise
        it is tried once more, and is then a failure.
        """
        record = self._fit_with_steady_files(scenario, replicate)
        if not was_interrupted(record):
            return record
        if self.has_retries:
            raise InputError(
                f"{record['status']}. The job stops, to be run again with more memory."
            )
        return self._fit_with_steady_files(scenario, replicate)

    def _fit_with_steady_files(self, scenario: Scenario, replicate: int) -> Record:
        """Make one fit, and redo it in a new worker if a file that it read was saved meanwhile."""
        for _ in range(MOST_SAVES):
            worker = self.start()
            record = worker.fit(scenario, replicate)
            files_were_steady = self.recorder.update()
            if files_were_steady:
                return record | {"environment": worker.environment}
            # Even if the file is again as it was, the worker may have read it in between.
            worker.close()
        raise edited_error([f"A file that {self.batch.method.name} reads"])

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.close()
        self.recorder.close()


def _make_recorder(batch: Batch) -> Recorder:
    """Return a recorder of what the batch's method and generator read, or declare."""
    scenarios = [scenario for scenario, _ in batch.parts]
    first = scenarios[0]  # a batch's scenarios share their generator and their file
    called_functions = [batch.method.reference, *first.references]
    arguments = (batch.method.options, [scenario.values for scenario in scenarios])
    # A data file is not among the reads, since its content is part of the scenario's name.
    known_files = [first.file["path"]] if first.file else []
    return Recorder(called_functions, batch.functions, arguments, known_files, batch.depends_on)
