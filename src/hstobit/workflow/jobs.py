"""What each rule's job does. A job imports only what it needs, since a fit's imports are among its reads."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.study.logs import log_to_file
from hstobit.study.reads.states import Reads
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.schema import defaults_of
from hstobit.study.store.batches import read_batch
from hstobit.study.store.layout import Layout


class Job(NamedTuple):
    name: str
    raw_config: dict[str, Any]
    keys: dict[str, str]  # its wildcards, and the study or the stem that its rule is for
    inputs: dict[str, list[str]]
    outputs: list[str]
    log: str
    attempt: int

    @classmethod
    def of(cls, snakemake: Any) -> "Job":
        """From the object that Snakemake gives a script."""
        inputs = {
            role: [str(f) for f in ([own] if isinstance(own, str) else own)]
            for role, own in snakemake.input.items()
        }
        keys = dict(snakemake.wildcards.items()) | dict(snakemake.params.items())
        outputs, attempt = (
            [str(file) for file in snakemake.output],
            snakemake.resources.get("attempt", 1),
        )
        return cls(
            keys.pop("job"),
            dict(snakemake.config),
            keys,
            inputs,
            outputs,
            str(snakemake.log[0]),
            attempt,
        )

    @property
    def layout(self) -> Layout:
        return Layout(Path((defaults_of() | self.raw_config)["results_dir"]))

    def config(self) -> Config:
        """With only its own study, if it has one."""
        return parse_config(
            self.raw_config, only=[self.keys["study"]] if "study" in self.keys else None
        )

    def studies(self, config: Config) -> list[Study]:
        """Those at hand, with the replicates that their top-ups gave them."""
        from hstobit.study.preflight import has_its_files
        from hstobit.study.score.precision import with_sizes

        return list(
            filter(has_its_files, with_sizes(config.studies, self.inputs.get("sizes", ())).values())
        )


def run_job(snakemake: Any) -> None:
    perform(Job.of(snakemake))


def perform(job: Job) -> None:
    with log_to_file(job.log):
        (COMPUTING.get(job.name) or _present)(job)


def _with_receipt(layout: Layout, step: Any, work: Callable[[], Reads | None]) -> None:
    from hstobit.study.store.receipts import made_from, write_receipt

    origin = made_from(layout, step)
    write_receipt(layout, step, origin, work() or Reads())


def _download(job: Job) -> None:
    from hstobit.study.data.download import download
    from hstobit.study.preflight import list_absent_files

    for earlier in Path(job.outputs[0]).parent.glob(f"{job.keys['study']}.*"):
        earlier.unlink()
    obstacles = "\n".join(
        filter(None, map(download, list_absent_files(job.config().studies[job.keys["study"]])))
    )
    print(obstacles or "downloaded")
    write_text(job.outputs[0], obstacles)


def _fit(job: Job) -> None:
    from hstobit.study.fit.running import run_batch

    run_batch(read_batch(job.layout.order(job.keys["batch"])), Path(job.outputs[0]), job.attempt)


def _draw_chain(job: Job) -> None:
    from hstobit.study.fit.chains import save_chain
    from hstobit.study.store import steps

    batch = read_batch(job.layout.chain_order(job.keys["study"], job.keys["method"]))
    _with_receipt(
        job.layout, steps.chain(batch, job.outputs[0]), lambda: save_chain(job.outputs[0], batch)
    )


def _score(job: Job) -> None:
    from hstobit.study.score.scoring import score_batch
    from hstobit.study.store import steps

    has_file = read_batch(job.layout.batch(key := job.keys["batch"])).parts[0][0].file
    config = parse_config(
        job.raw_config, only=None if has_file else ()
    )  # the studies say where a file now lies
    _with_receipt(job.layout, steps.scoring(config, key), lambda: score_batch(config, key))


def _top_up(job: Job) -> None:
    from hstobit.study.score.precision import write_sizes
    from hstobit.study.store import steps

    (study,), scores = job.studies(config := job.config()), job.inputs["scores"]
    step = steps.top_up(config, study, job.keys["number"], scores)
    _with_receipt(
        job.layout, step, lambda: write_sizes(Path(job.outputs[0]), config.results, study, scores)
    )


def _present(job: Job) -> None:
    from hstobit.study.store.receipts import Step
    from hstobit.workflow.steps import settings_of

    config, inputs = job.config(), [file for files in job.inputs.values() for file in files]
    step = Step(settings_of(job.name, config, job.keys.get("study")), inputs, job.outputs)
    _with_receipt(job.layout, step, lambda: PRESENTING[job.name](job, config))


def _summarise(job: Job, config: Config) -> None:
    from hstobit.report.writers import write_chain_figures, write_study

    (study,) = job.studies(config)
    if study.kind == "chains":
        write_chain_figures(config, study, job.inputs["chains"])
    else:
        write_study(config, study, job.inputs["scores"])


def _collect(job: Job, config: Config) -> None:
    from hstobit.study.score.collecting import write_fits

    write_fits(config, job.studies(config), job.inputs["scores"])


def _replication(job: Job, config: Config) -> None:
    from hstobit.report.writers import write_replication

    write_replication(config, job.keys["stem"], job.inputs["tables"])


def _page(job: Job, config: Config) -> None:
    from hstobit.report.page import write_page

    studies, stem = (
        job.studies(config),
        next((Path(file).stem for file in job.inputs["replication"]), None),
    )
    write_page(
        config.results,
        studies,
        [name for name in config.studies if name not in {s.name for s in studies}],
        stem,
    )


def _review(job: Job, config: Config) -> None:
    from hstobit.study.notices import review_run

    lines, verdict = review_run(config, job.studies(config))
    if verdict:
        raise InputError("\n".join([*lines, verdict]))
    write_text(job.outputs[0], "".join(f"{line}\n" for line in lines))


COMPUTING = {
    "download": _download,
    "fit": _fit,
    "draw_chain": _draw_chain,
    "score": _score,
    "top_up": _top_up,
}
PRESENTING = {
    "summarise": _summarise,
    "collect": _collect,
    "replication": _replication,
    "page": _page,
    "review": _review,
}
