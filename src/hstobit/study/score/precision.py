"""How many replicates each scenario needs for the precision that its study asks for.

The rule sees only the scores of replicates 0 to k − 1, so its answer does not depend on cores, order or the store.
"""

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.study.score.coefficients import with_coefficient_measures
from hstobit.study.score.collecting import collect
from hstobit.study.score.summaries import summarise
from hstobit.study.spec.definitions import Study
from hstobit.study.store.layout import Layout

MARGIN = 1.1  # the sd is itself an estimate; a little more now saves another round


def shortfalls(summary: pd.DataFrame, study: Study) -> pd.Series:
    """By scenario, the least precise method's Monte Carlo SE over the target. NaN where nothing was measured."""
    assert study.precision is not None
    rows, precision = summary[summary["metric"] == study.precision.metric], study.precision
    target = precision.mcse or precision.relative_mcse * rows["mean"].abs()
    ratios = (rows["mcse"] / target).where(rows["mcse"] != 0, 0.0)
    return ratios.groupby(rows["scenario"]).max().reindex(list(study.counts))


def next_counts(summary: pd.DataFrame, study: Study) -> dict[str, int]:
    assert study.precision is not None
    ratios, most = shortfalls(summary, study), study.precision.most
    is_measured = summary.loc[summary["metric"] == study.precision.metric, "replicates"].any()
    if not is_measured and summary["replicates"].max() > 1:
        raise InputError(
            f"studies.{study.name}.replicates.metric: no method has a value of {study.precision.metric}. "
            "Choose a measure that applies to them; the pilot's fits are kept."
        )
    return {
        name: math.ceil(min(MARGIN * count * ratios[name] ** 2, most))
        if ratios[name] > 1
        else count
        for name, count in study.counts.items()
    }


def write_sizes(path: Path, results: Path, study: Study, scores: Sequence[str]) -> None:
    fits = with_coefficient_measures(
        collect(scores, [study]), study, Layout(results).batches_of(scores)
    )
    write_text(
        path,
        json.dumps({"study": study.name, "counts": next_counts(summarise(fits, study), study)}),
    )


def with_sizes(studies: dict[str, Study], files: Iterable[str | Path]) -> dict[str, Study]:
    """The studies, with the replicates that those files give them."""
    sizes = [json.loads(Path(file).read_text(encoding="utf-8")) for file in files]
    counts = {size["study"]: size["counts"] for size in sizes}
    return {
        name: study._replace(counts=counts.get(name, study.counts))
        for name, study in studies.items()
    }
