"""What the store's derived files are made from.

The plan asks here to judge a file, and the job that makes the file asks here to write its receipt.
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
    """Return the step of a top-up. `study` has the replicates that the earlier ones gave it."""
    methods = [method.name for method in study.methods]
    return Step(
        settings=(list(study.counts.items()), study.precision, methods),
        inputs=list(scores),
        outputs=[str(Layout(config.results).sizes(study.name, number))],
    )


def chain(batch: Batch, path: str) -> Step:
    """Return the step that draws the chain of a batch of one fit, and saves it at `path`."""
    scenario, _ = batch.parts[0]
    return Step(settings=[batch.key, scenario.values, batch.depends_on], inputs=[], outputs=[path])


def review(layout: Layout) -> Step:
    """Return the step that turns the run's review into its closing notices."""
    return Step(
        settings=None, inputs=[str(layout.review)], outputs=[str(layout.root / "notices.txt")]
    )
