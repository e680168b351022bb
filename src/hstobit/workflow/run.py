"""One run of Snakemake: its config, its plan, and the inputs of each rule.

Snakemake's own triggers are off behind a checkpoint and absent in a copied folder, so nothing rests on them. Each input
function asks the ledger whether its job's outputs are fresh, and forces the job if they are not.
"""

import functools
import os
import sys
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from hstobit.bundle import bundled_path
from hstobit.errors import InputError
from hstobit.report.outputs import replication_outputs, replication_stem, study_outputs
from hstobit.study.launch import (
    describe_missing_data,
    list_warnings_before_run,
    load_config,
    replacement_notice,
)
from hstobit.study.preflight import has_its_files
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.reading import read_file, typed
from hstobit.study.store import costs, steps
from hstobit.study.store.batches import Batch, read_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.plan import Plan
from hstobit.study.store.receipts import Step
from hstobit.workflow import HOME
from hstobit.workflow.console import Ticker, hasten_exit, quieten
from hstobit.workflow.jobs import Job
from hstobit.workflow.server import Server
from hstobit.workflow.steps import settings_of

Inputs = dict[str, list[str]]


def _read_config(workflow: Any, config: dict[str, Any]) -> Config:
    """hstobit reads the files itself, to take any encoding and to name the line of a mistake."""
    given, beside = (
        workflow.config_settings,
        Path(workflow.globals.get(HOME, bundled_path()), "config.yaml"),
    )
    beside = beside if beside.exists() else bundled_path("config.yaml")
    if workflow.modifier.skip_configfile:  # a module that is handed its config
        files = [] if {"methods", "studies"} <= set(config) else [beside]
        layers = [*(read_file(file)[0] for file in files), config]
    else:
        is_replaced = given.replace_workflow_config and (given.configfiles or given.config)
        base = Path("config.yaml") if Path("config.yaml").exists() else beside
        files = [*([] if is_replaced else [base]), *given.configfiles]
        layers = [
            {} if given.overwrite_config else config,
            *(read_file(f)[0] for f in files),
            typed(given.config),
        ]
    checked = load_config(layers, files, run_code=workflow.is_main_process)
    config.clear()
    config.update(checked.settings)
    return checked


def _flat(files: Inputs) -> list[str]:
    return [file for role in files.values() for file in role]


class Run:
    def __init__(self, workflow: Any, config: dict[str, Any], checkpoints: Any) -> None:
        try:
            self.config = _read_config(workflow, config)
        except InputError as error:
            raise WorkflowError(str(error)) from None
        self.workflow, self.checkpoints, self._raw = workflow, checkpoints, config
        self.layout, self.studies = Layout(self.config.results), self.config.studies
        self.at_hand = list(filter(has_its_files, self.studies.values()))
        self._absent = self.studies.keys() - {study.name for study in self.at_hand}
        self._id = uuid.uuid4().hex[:8]
        self._forced: set[str] = set()
        self._judged: dict[str, Step] = {}
        self._server: Server | None = None
        self._ticker: Ticker | None = None
        if workflow.is_main_process:
            quieten(logger, workflow)
            replaced = replacement_notice(
                self.config, bool(workflow.config_settings.overwrite_config)
            )
            for notice in filter(None, [replaced, *list_warnings_before_run(self.config)]):
                print(f"hstobit: {notice}", file=sys.stderr)

    # Where things go

    def outputs_of(self, study: Study) -> Inputs:
        return study_outputs(self.config.results, study)

    def files_of(self, studies: Iterable[Study]) -> list[str]:
        return [file for study in studies for file in _flat(self.outputs_of(study))]

    def replication_outputs(self, stem: str) -> Inputs:
        return replication_outputs(self.config.results, stem)

    def download_status(self, study: str) -> Path:
        return self.config.results / "downloads" / f"{study}.{self._id}.txt"

    def _in_results(self, *names: str) -> list[str]:
        return [str(self.config.results / name) for name in names]

    # The plan, and freshness

    @functools.cached_property
    def plan(self) -> Plan:
        """Made only where Snakemake was started. A cluster's job reads its order instead."""
        asked, execution = self.workflow.dag_settings, self.workflow.execution_settings
        refit = bool(asked) and (asked.forceall or "fit" in map(str, asked.forcerun))
        plan = Plan(self.config, refit, execution.retries if execution else 0)
        plan.add(self.at_hand)
        return plan

    def _judge(self, outputs: list[str], find: Callable[[], tuple[Step, Inputs]]) -> Inputs:
        """The job's inputs. It is forced while `find` waits for a checkpoint, and afterwards unless it is fresh."""
        forced, first = self.workflow.dag.forcefiles, outputs[0]
        if first not in forced:
            forced.add(first)
            self._forced.add(first)
        self._judged[first], inputs = find()
        if not self.plan.ledger.is_fresh(self._judged[first]):
            self._warm_up()
        elif first in self._forced:
            forced.discard(first)
        if not self.workflow.dryrun:
            self.plan.place_orders()
        return inputs

    def _presented(
        self, job: str, outputs: list[str], find: Callable[[], Inputs], study: str | None = None
    ) -> Inputs:
        def step() -> tuple[Step, Inputs]:
            inputs = find()
            return Step(settings_of(job, self.config, study), _flat(inputs), outputs), inputs

        return self._judge(outputs, step)

    def _is_available(self, study: Study) -> bool:
        """Whether its data are at hand. This waits for any download to be tried."""
        if study.name in self._absent and not self.download_status(study.name).exists():
            self.checkpoints.download.get(study=study.name)
        return has_its_files(study)

    def _available(self) -> list[Study]:
        return list(filter(self._is_available, self.studies.values()))

    def _missing_data(self, study: Study) -> str:
        return describe_missing_data(
            study, self.download_status(study.name).read_text(encoding="utf-8")
        )

    def _scored(self, studies: Iterable[Study]) -> Inputs:
        """This waits for their top-ups."""
        final, sizes = [], []
        for study in studies:
            study, number, is_final = self.plan.topped_up(study)
            if not is_final:
                self.checkpoints.top_up.get(study=study.name, number=number)
                raise WorkflowError(
                    f"The top-up of {study.name} has left no receipt. Run the workflow again."
                )
            final.append(study)
            sizes += [str(self.layout.sizes(study.name, number - 1))] if number else []
        return {"scores": self.plan.scores_of(final), "sizes": sizes}

    # Each rule's inputs and resources

    def fit_inputs(self, wildcards: Any) -> list[Path]:
        """A stored batch asks for a file that no rule makes. Snakemake then takes it as given, and never remakes it."""
        if self.workflow.is_main_process and wildcards.batch not in self.plan.due:
            return [self.config.results / "never-made"]
        if self.workflow.is_main_process and not self.workflow.dryrun:
            self.plan.place_orders()
        return []

    def chain_inputs(self, wildcards: Any) -> Inputs:
        if not self.workflow.is_main_process:
            return {}
        step = self.plan.chain_step(
            self.studies[wildcards.study], self.config.methods[wildcards.method]
        )
        return self._judge(step.outputs, lambda: (step, {}))

    def _batch(self, wildcards: Any) -> Batch:
        key = wildcards.get("batch")
        if not self.workflow.is_main_process:
            return read_batch(
                self.layout.order(key) if key else self.layout.chain_order(*wildcards)
            )
        if key:
            return self.plan.batches[key]
        return self.plan.chain(self.studies[wildcards.study], self.config.methods[wildcards.method])

    def memory_mb(self, wildcards: Any, attempt: int) -> int:
        return costs.memory_mb(self._batch(wildcards), attempt)

    def runtime_minutes(self, wildcards: Any, attempt: int) -> int:
        return costs.runtime_minutes(self._batch(wildcards), attempt)

    def score_inputs(self, wildcards: Any) -> Inputs:
        step = steps.scoring(self.config, wildcards.batch)
        return self._judge(step.outputs, lambda: (step, {"batch": step.inputs}))

    def top_up_inputs(self, wildcards: Any) -> Inputs:
        study, number, _ = self.plan.topped_up(self.studies[wildcards.study], int(wildcards.number))
        step, earlier = (
            self.plan.top_up(study, number),
            [str(self.layout.sizes(study.name, number - 1))],
        )
        return self._judge(
            step.outputs, lambda: (step, {"scores": step.inputs, "sizes": earlier * bool(number)})
        )

    def study_inputs(self, study: Study, _: Any = None) -> Inputs:
        def find() -> Inputs:
            if not self._is_available(study):
                raise WorkflowError(self._missing_data(study))
            if study.kind != "chains":
                return self._scored([study])
            for method in study.methods:
                self.chain_inputs(SimpleNamespace(study=study.name, method=method.name))
            return {
                "chains": [
                    str(self.layout.chain(study.name, method.name)) for method in study.methods
                ]
            }

        return self._presented("summarise", self.files_of([study]), find, study.name)

    def _summarised(self, studies: list[Study]) -> list[Study]:
        for study in studies:
            self.study_inputs(study)
        return studies

    def collect_inputs(self, _: Any = None) -> Inputs:
        return self._presented("collect", self._collected, lambda: self._scored(self._available()))

    @property
    def _collected(self) -> list[str]:
        return self._in_results("replicates.csv", "splits.csv", "provenance.json")

    def replication_inputs(self, stem: str, _: Any = None) -> Inputs:
        def find() -> Inputs:
            studies = self._summarised(
                [study for study in self._available() if study.published_table]
            )
            return {"tables": [self.outputs_of(study)["csv"][0] for study in studies]}

        return self._presented("replication", _flat(self.replication_outputs(stem)), find)

    @functools.cached_property
    def _stem(self) -> str | None:
        return replication_stem(self.config.results, self._available())

    def page_inputs(self, _: Any = None) -> Inputs:
        def find() -> Inputs:
            sizes, studies = (
                self.collect_inputs()["sizes"],
                self.files_of(self._summarised(self._available())),
            )
            if self._stem:
                self.replication_inputs(self._stem)
            compared = _flat(self.replication_outputs(self._stem)) if self._stem else []
            return {
                "fits": self._collected,
                "studies": studies,
                "replication": compared,
                "sizes": sizes,
            }

        return self._presented("page", self._in_results("report.html", "design.tex"), find)

    def review_inputs(self, _: Any = None) -> Inputs:
        page = {"page": self._in_results("report.html")}
        return self._presented(
            "review", self._in_results("notices.txt"), lambda: self.page_inputs() | page
        )

    # Running, and the last word

    def begin(self) -> None:
        due = sum(
            len(replicates)
            for key in self.plan.due
            for _, replicates in self.plan.batches[key].parts
        )
        if not self.workflow.output_settings.quiet:
            wanted = sum(self.plan.wanted.values())
            print(
                f"hstobit: {wanted - due:,} of the config's {wanted:,} fits are stored.",
                file=sys.stderr,
            )
            self._ticker = Ticker(
                self.config.results,
                min(self.workflow.cores or 1, os.cpu_count() or 1)
                if self.workflow.local_exec
                else 10**6,
            )

    def _warm_up(self) -> None:
        if self._server is None and sys.platform == "linux" and not self.workflow.dryrun:
            self._server = Server()

    def take_short_cut(self) -> None:
        """Have our rules' local jobs forked from the server, for as long as it lives."""

        def forked(script: Callable[..., None]) -> Callable[..., None]:
            @functools.wraps(script)
            def run(*arguments: Any) -> None:
                if not (self._server and self._server.is_alive()):
                    return script(*arguments)
                names = ("input", "output", "params", "wildcards", "threads", "resources", "log")
                job = Job.of(
                    SimpleNamespace(config=self._raw, **dict(zip(names, arguments, strict=False)))
                )
                if not self._server.perform(job):
                    raise WorkflowError(f"The job failed. Its log is {job.log}.")

            return run

        for rule in self.workflow.rules:
            is_ours = rule.is_script and Path(rule.snakefile).parent == bundled_path(
                "workflow", "rules"
            )
            if is_ours and not hasattr(rule.run_func, "__wrapped__"):
                rule.run_func = forked(rule.run_func)

    def announce(self) -> None:
        """The review's lines if it was asked for, and otherwise those of the studies that were. None is from before."""
        if self._ticker:
            self._ticker.stop()
        hasten_exit()
        files = self._in_results("notices.txt")
        if files[0] not in self._forced:
            files = [
                file
                for study in self.studies.values()
                for file in self.outputs_of(study).get("notices", ())
            ]
        for step in self._judged.values():
            for file in (
                set(files).intersection(step.outputs) if self.plan.ledger.is_ready(step) else ()
            ):
                print(Path(file).read_text(encoding="utf-8"), end="", file=sys.stderr)
        for study in map(self.studies.__getitem__, sorted(self._absent)):
            if self.download_status(study.name).exists() and not has_its_files(study):
                print(self._missing_data(study), file=sys.stderr)
