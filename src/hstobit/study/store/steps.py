"""Say what the scores, top-ups, chains and closing notices are each made from.

A `Step` describes one job: the settings that it uses, its input files and its output files. It runs
nothing. The job saves digests of these in a *receipt*, and a later run compares them with that
receipt to tell whether the outputs are stale. Both get the step here, so that they agree.

A *batch* is the fits of one method that one job makes, and its *key* is its name on disk. `Layout`
gives the paths under the results folder.
"""

from collections.abc import Sequence

from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study
from hstobit.study.store.batches import Batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import Step


def scoring(config: Config, key: str) -> Step:
    """Return the step that scores the batch with that key."""
    layout = Layout(config.results)
    return Step(
        settings=list(config.metrics.items()),
        inputs=[str(layout.batch(key))],
        outputs=[str(layout.scores(key))],
    )


def top_up(config: Config, study: Study, number: int | str, scores: Sequence[str]) -> Step:
    """Return the step of a top-up, which decides how many replicates each scenario needs.

    It judges from the files in `scores` whether the study's precision has been reached. Top-ups are
    numbered from 0, and `study` has the replicates that the earlier ones gave it.
    """
    methods = [method.name for method in study.methods]
    return Step(
        settings=(list(study.counts.items()), study.precision, methods),
        inputs=list(scores),
        outputs=[str(Layout(config.results).sizes(study.name, number))],
    )


def chain(batch: Batch, path: str) -> Step:
    """Return the step that draws the chain of a batch of one fit, and saves it at `path`."""
    scenario, _ = batch.parts[0]  # each part is a scenario and its replicates
    return Step(settings=[batch.key, scenario.values, batch.depends_on], inputs=[], outputs=[path])


def review(layout: Layout) -> Step:
    """Return the step that turns the record of what went amiss into the run's closing notices."""
    return Step(
        settings=None, inputs=[str(layout.review)], outputs=[str(layout.root / "notices.txt")]
    )
