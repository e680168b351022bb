"""One run of Snakemake: its config, its plan of fits, and the input functions of its rules.

The rules in workflow/rules call these methods. Some of them wait for a checkpoint: Snakemake then
interrupts the call, runs the checkpoint's job, and calls again.

batch     The fits of one method that one job makes. It is *stored* once its file is written, and
          *due* if this run must fit it. Its *key* is the wildcard `batch`.
plan      The list of the batches that the config needs. It grows as data and top-ups arrive.
order     A JSON file that tells a job what its batch holds.
chain     One fit whose draws are kept, for the trace figures.
top-up    A checkpoint that raises the numbers of replicates, its *sizes*, to reach a precision.
          The *pilot* is the study before any top-up.
step      One job's settings, input files and output files.
ledger    It judges a step *fresh* if all those are as when the job last ran, and otherwise *stale*.
trigger   An input that makes Snakemake run a job if its step is stale. See `freshness`.
notices   Warnings for the reader of the results. The *review* gathers those of the whole run.
"""

import functools
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from hstobit.errors import InputError
from hstobit.report.outputs import replication_outputs, replication_stem, study_outputs
from hstobit.study.launch import load_config
from hstobit.study.opening_notices import list_warnings_before_run, replacement_notice
from hstobit.study.preflight import has_its_files
from hstobit.study.spec.definitions import Study
from hstobit.study.store import costs, steps
from hstobit.study.store.batches import Batch, read_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.plan import Plan
from hstobit.study.store.receipts import Step
from hstobit.workflow.console import QuietTerminal, Ticker
from hstobit.workflow.data_files import DataFiles
from hstobit.workflow.freshness import Freshness, renew_trigger, trigger_if
from hstobit.workflow.invocation import Invocation
from hstobit.workflow.steps import page_settings, run_settings, study_settings

Wildcards = Any
NO_ORDER = "stored-fits-have-no-order"  # a file that never exists; see `Run.order_if_due`


class Run:
    """Reads and checks the config, and then answers the rules' questions.

    `workflow`, `config` and `checkpoints` are the Snakefile's global variables of those names.
    `config` is replaced by the merged config, which is what the jobs then get.

    A method with a `study` argument covers that study, or every study if it is None.
    """

    def __init__(self, workflow: Any, config: dict[str, Any], checkpoints: Any) -> None:
        self._invocation = Invocation(workflow)
        self._checkpoints = checkpoints
        is_main_process = self._invocation.is_main_process
        try:
            layers, files = self._invocation.config_layers(config)
            # The data files are checked later, once we know which of them the user's rules make.
            self.config = load_config(layers, files, is_main_process, read_data=False)
        except InputError as error:
            raise WorkflowError(str(error)) from None
        config.clear()
        config.update(self.config.settings)

        self.layout = Layout(self.config.results)
        self.studies = self.config.studies
        # Only the study folders of release 0.2 use this; see `earlier_folders`.
        self.at_hand = [study for study in self.studies.values() if has_its_files(study)]
        self.data = DataFiles(self.config, files, self._invocation, checkpoints)
        self._plan_files: dict[str, Path] = {}
        self._plan_texts: set[str] = set()  # of every revision so far
        self._ticker: Ticker | None = None
        if is_main_process:
            renew_trigger()
            self._terminal = QuietTerminal(self._invocation)
            self._print_opening_notices(files)

    # Where the outputs go

    def outputs_of(self, study: Study) -> dict[str, list[str]]:
        """Return a study's tables and figures, by their roles, such as "csv" or "notices"."""
        return study_outputs(self.config.results, study)

    def files_of(self, studies: Iterable[Study]) -> list[str]:
        """Return the tables and figures of those studies."""
        return [file for study in studies for file in _flatten(self.outputs_of(study))]

    def replication_outputs(self, stem: str) -> dict[str, list[str]]:
        """Return the table and figure that compare our results with the paper's.

        `stem` names the files: "replication", or "replication.partial" if an earlier comparison
        covers tables that this run lacks.
        """
        return replication_outputs(self.config.results, stem)

    def _in_results(self, *names: str) -> list[str]:
        return [str(self.config.results / name) for name in names]

    # The plan, which exists only in the process that the user started

    @functools.cached_property
    def _plan(self) -> Plan:
        """Return the plan, which begins with every study whose data are ready."""

        def is_forced(key: str) -> bool:
            return self._invocation.is_forced("fit", self.layout.batch(key))

        plan = Plan(self.config, is_forced, self._invocation.retries)
        plan.add(self.data.ready_from_the_start)
        return plan

    @functools.cached_property
    def _freshness(self) -> Freshness:
        return Freshness(self._plan.ledger, self._invocation)

    def plan_text(self, wildcards: Wildcards) -> str:
        """Return the plan as it stands, as a line of JSON."""
        text = json.dumps(self._plan.describe(), default=str)
        self._plan_texts.add(text)
        return text

    def _plan_on_record(self) -> str:
        """Return the text of the plan that was written last, by this run or an earlier one."""
        manifest = self.layout.manifest
        return manifest.read_text(encoding="utf-8").strip() if manifest.exists() else ""

    def plan_trigger(self, wildcards: Wildcards) -> str:
        """Return the trigger that has the plan written, unless it is the one on record."""
        return trigger_if(self._plan_on_record() != self.plan_text(wildcards))

    def first_plan_with_batch(self, wildcards: Wildcards) -> Path:
        """Return the file of the plan that first held this batch. Top-ups lead to later plans."""
        latest = self.layout.plan(self._plan.revision)
        return self._plan_files.setdefault(wildcards.batch, latest)

    def final_plan(self, wildcards: Wildcards) -> Path:
        """Return the file of the last plan, after waiting for every top-up."""
        self.scores(None)  # called only to wait for the top-ups, and to plan their fits
        return self.layout.plan(self._plan.revision)

    # Fits and chains. A cluster's job calls these too, and has only its order to go by.

    def _batch(self, wildcards: Wildcards) -> Batch:
        """Return the batch of a `fit` job, or the batch of one fit behind a `draw_chain` job."""
        key = wildcards.get("batch")
        if self._invocation.is_main_process:
            if key:
                return self._plan.batches[key]
            study = self.data.wait_for(wildcards.study)
            return self._plan.chain(study, self.config.methods[wildcards.method])
        if key:
            return read_batch(self.layout.order(key))
        return read_batch(self.layout.chain_order(wildcards.study, wildcards.method))

    def order_text(self, wildcards: Wildcards) -> str:
        """Return the description of the job's batch, as JSON."""
        return json.dumps(self._batch(wildcards).header())

    def memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        """Return the memory that the job asks a cluster for."""
        return costs.memory_mb(self._batch(wildcards), attempt)

    def runtime_minutes(self, wildcards: Wildcards, attempt: int) -> int:
        """Return the time that the job asks a cluster for."""
        return costs.runtime_minutes(self._batch(wildcards), attempt)

    def order_if_due(self, wildcards: Wildcards) -> Path:
        """Return the order of a batch that is to be fitted, and keep a stored batch from any job.

        Snakemake deletes a job's output before it runs the job, and it has reasons of its own to
        run one, such as a newer script. So a stored batch asks for a file that no rule makes.
        Snakemake then takes the batch as it takes any file that exists and cannot be made.
        """
        key = wildcards.batch
        if not self._invocation.is_main_process or key in self._plan.due:
            return self.layout.order(key)
        path = self.layout.batch(key)
        if key not in self._plan.batches and self._invocation.is_forced("fit", path):
            raise WorkflowError(
                f"{path} is not among the fits that this config and today's code need, so it is "
                "not made again. Run without that target, and the fits that are due will be made."
            )
        if self._invocation.is_target(path):
            raise WorkflowError(
                f"{path} is not due to be fitted. If it is stored, --force fits it again."
            )
        return self.config.results / NO_ORDER

    def chain_order_if_due(self, wildcards: Wildcards) -> Path:
        """Return the order of a chain, and keep a fresh chain from any job in the same way."""
        order = self.layout.chain_order(wildcards.study, wildcards.method)
        if not self._invocation.is_main_process:
            return order
        path = self.layout.chain(wildcards.study, wildcards.method)
        is_fresh = self._plan.ledger.is_fresh(self._chain_step(wildcards.study, wildcards.method))
        is_asked_for = self._invocation.is_target(path) or self._invocation.is_forced(
            "draw_chain", path
        )
        if is_fresh and not is_asked_for:
            return self.config.results / NO_ORDER
        return order

    def chain_trigger(self, wildcards: Wildcards) -> str | list[str]:
        """Return the trigger of a chain, and of its order."""
        if not self._invocation.is_main_process:
            return []
        output = self.layout.chain(wildcards.study, wildcards.method)
        return self._freshness.trigger(
            output, lambda: self._chain_step(wildcards.study, wildcards.method)
        )

    def _chain_step(self, study: str, method: str) -> Step:
        return self._plan.chain_step(self.data.wait_for(study), self.config.methods[method])

    def chains(self, study: str, wildcards: Wildcards = None) -> list[str]:
        """Return the files of a study's chains, one for each method."""
        chain_steps = [self._chain_step(study, m.name) for m in self.studies[study].methods]
        return self._judge(chain_steps)

    # Scores and top-ups

    def score_trigger(self, wildcards: Wildcards) -> str:
        """Return the trigger of one batch's scores."""
        step = steps.scoring(self.config, wildcards.batch)
        return self._freshness.trigger(step.outputs[0], lambda: step)

    def _top_up_step(self, wildcards: Wildcards) -> Step:
        study = self.data.wait_for(wildcards.study)
        so_far = self._plan.topped_up(study, most=int(wildcards.number))
        return self._plan.top_up(so_far.study, so_far.top_ups)

    def scores_so_far(self, wildcards: Wildcards) -> list[str]:
        """Return the scores from which a top-up judges the precision."""
        return self._top_up_step(wildcards).inputs

    def earlier_sizes(self, wildcards: Wildcards) -> list[Path]:
        """Return the output of the top-up before this one, if there is one."""
        number = int(wildcards.number)
        if number == 0:
            return []
        return [self.layout.sizes(wildcards.study, number - 1)]

    def top_up_trigger(self, wildcards: Wildcards) -> str:
        """Return the trigger of a top-up."""
        output = self.layout.sizes(wildcards.study, wildcards.number)
        return self._freshness.trigger(output, lambda: self._top_up_step(wildcards))

    def _final_studies(self, study: str | None) -> list[tuple[Study, int]]:
        """Return each study at its final size, with its number of top-ups. This waits for them."""
        studies = self.data.available() if study is None else [self.data.wait_for(study)]
        final = []
        for pilot in studies:
            so_far = self._plan.topped_up(pilot)
            if not so_far.is_final:
                self._checkpoints.top_up.get(study=pilot.name, number=so_far.top_ups)
                raise WorkflowError(
                    f"Snakemake did not run the top-up of {pilot.name}, though it is out of date. "
                    f"Delete {self.layout.sizes(pilot.name, 0).parent}, and run again."
                )
            final.append((so_far.study, so_far.top_ups))
        return final

    def scores(self, study: str | None, wildcards: Wildcards = None) -> list[str]:
        """Return the scores of every batch that holds one of the study's fits."""
        return self._plan.scores_of([final for final, _ in self._final_studies(study)])

    def sizes(self, study: str | None, wildcards: Wildcards = None) -> list[str]:
        """Return the last top-up's numbers of replicates, for a study that has top-ups."""
        return [
            str(self.layout.sizes(final.name, top_ups - 1))
            for final, top_ups in self._final_studies(study)
            if top_ups
        ]

    # Tables, figures and the report

    def _judge(self, earlier_steps: list[Step]) -> list[str]:
        """Return the outputs of those steps, once the ledger knows which of them are stale.

        A step that takes a stale file is stale too, so steps are judged from the first to the last.
        """
        for step in earlier_steps:
            self._plan.ledger.is_fresh(step)
        return [output for step in earlier_steps for output in step.outputs]

    def _summary_step(self, name: str) -> Step:
        study = self.data.wait_for(name)
        if study.kind == "chains":
            inputs = self.chains(name)
        else:
            inputs = self.scores(name) + self.sizes(name)
        inputs += self.data.stamps(name)
        return Step(study_settings(self.config, name), inputs, self.files_of([study]))

    def summary_trigger(self, study: str, wildcards: Wildcards) -> str:
        """Return the trigger of a study's tables and figures."""
        first_output = self.files_of([self.studies[study]])[0]
        return self._freshness.trigger(first_output, lambda: self._summary_step(study))

    def summaries(self, wildcards: Wildcards = None) -> list[str]:
        """Return the tables and figures of every study whose data could be had."""
        return self._judge([self._summary_step(study.name) for study in self.data.available()])

    def ready_summaries(self, wildcards: Wildcards) -> list[str]:
        """Return the tables and figures of the studies that need not wait for their data."""
        return self.files_of(self.data.ready_from_the_start)

    def _collect_step(self) -> Step:
        inputs = self.scores(None) + self.sizes(None) + self.data.stamps(None)
        outputs = self._in_results("replicates.csv", "splits.csv", "provenance.json")
        return Step(run_settings(self.config), inputs, outputs)

    def collect_trigger(self, wildcards: Wildcards) -> str:
        """Return the trigger of the tables that have a row for each fit."""
        return self._freshness.trigger(self.config.results / "replicates.csv", self._collect_step)

    def published_tables(self, wildcards: Wildcards = None) -> list[str]:
        """Return our table of each study that repeats one of the paper's."""
        studies = [study for study in self.data.available() if study.published_table]
        self._judge([self._summary_step(study.name) for study in studies])
        return [self.outputs_of(study)["csv"][0] for study in studies]

    def _replication_step(self, stem: str) -> Step:
        outputs = _flatten(self.replication_outputs(stem))
        return Step(run_settings(self.config), self.published_tables(), outputs)

    def replication_trigger(self, stem: str, wildcards: Wildcards) -> str:
        """Return the trigger of the comparison with the paper."""
        first_output = _flatten(self.replication_outputs(stem))[0]
        return self._freshness.trigger(first_output, lambda: self._replication_step(stem))

    @functools.cached_property
    def _replication_stem(self) -> str | None:
        """Return the comparison's name. It is found once, since it rests on an earlier output."""
        return replication_stem(self.config.results, self.data.available())

    def replication(self, wildcards: Wildcards = None) -> list[str]:
        """Return the files of the comparison with the paper, if any study repeats its tables."""
        if self._replication_stem is None:
            return []
        return self._judge([self._replication_step(self._replication_stem)])

    def _page_step(self) -> Step:
        inputs = self._judge([self._collect_step()])
        inputs += self.summaries() + self.replication() + self.sizes(None)
        outputs = [*self._in_results("report.html", "design.tex"), str(self.layout.review)]
        return Step(page_settings(self.config), inputs, outputs)

    def page_trigger(self, wildcards: Wildcards) -> str:
        """Return the trigger of the report."""
        return self._freshness.trigger(self.config.results / "report.html", self._page_step)

    def _review_step(self) -> Step:
        self._judge([self._page_step()])
        return steps.review(self.layout)

    def review_trigger(self, wildcards: Wildcards) -> str:
        """Return the trigger of the closing notices."""
        return self._freshness.trigger(self.config.results / "notices.txt", self._review_step)

    def always(self, wildcards: Wildcards) -> str:
        """Return the trigger of a job that is out of date in every run that needs it."""
        return trigger_if(True)

    # What the run says

    def _print_opening_notices(self, config_files: list[Path]) -> None:
        replacement = replacement_notice(self.config, self._invocation.overrides_config)
        for notice in [replacement, *list_warnings_before_run(self.config, config_files)]:
            if notice:
                print(f"hstobit: {notice}", file=sys.stderr)

    def begin(self) -> None:
        """Say how many fits are stored, and start to show the progress of the others."""
        if self._invocation.wants_silence:
            return
        wanted = sum(self._plan.wanted.values())
        due = self._plan.count_due_fits()
        print(
            f"hstobit: {wanted - due:,} of the config's {wanted:,} fits are stored.",
            file=sys.stderr,
        )
        most_jobs = self._invocation.local_cores if self._invocation.is_local else None
        self._ticker = Ticker(
            self.config.results, most_jobs, lambda: self._plan_on_record() in self._plan_texts
        )

    def end(self, has_failed: bool) -> None:
        """Print the notices of this run, and never any that are out of date."""
        if self._ticker:
            self._ticker.stop()
        if has_failed:
            self._terminal.show_the_rest()
        for file in self._notice_files():
            print(Path(file).read_text(encoding="utf-8"), end="", file=sys.stderr)
        for message in self.data.failed_downloads():
            print(message, file=sys.stderr)

    def _notice_files(self) -> list[str]:
        """Return the whole run's notices if they were asked for, or else those of its studies."""
        (whole_run,) = self._in_results("notices.txt")
        if whole_run in self._freshness.steps:
            return [whole_run] if self._freshness.is_up_to_date(whole_run) else []
        files = []
        for study in self.studies.values():
            if self._freshness.is_up_to_date(self.files_of([study])[0]):
                files += self.outputs_of(study).get("notices", [])
        return files


def _flatten(files_by_role: dict[str, list[str]]) -> list[str]:
    return [file for files in files_by_role.values() for file in files]
