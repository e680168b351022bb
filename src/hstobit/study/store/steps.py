"""What the store's derived files are made from. The plan and the job that makes each file both ask here."""

from collections.abc import Sequence

from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study
from hstobit.study.store.batches import Batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import Step


def scoring(config: Config, key: str) -> Step:
    layout = Layout(config.results)
    return Step(list(config.metrics.items()), [str(layout.batch(key))], [str(layout.scores(key))])


def top_up(config: Config, study: Study, number: int | str, scores: Sequence[str]) -> Step:
    """`study` has the replicates that the earlier top-ups gave it."""
    settings = (
        list(study.counts.items()),
        study.precision,
        [method.name for method in study.methods],
    )
    return Step(settings, list(scores), [str(Layout(config.results).sizes(study.name, number))])


def chain(batch: Batch, path: str) -> Step:
    return Step([batch.key, batch.parts[0][0].values], [], [path])
