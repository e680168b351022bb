"""Work out how many replicates each scenario needs for the precision that its study asks for.

A *scenario* is one way to make data, and a *replicate* is one data set made in that way. The
*precision* is a target for the Monte Carlo SE of each method's mean of one measure.

The study runs in rounds. After each, a *sizes* file gives every scenario's new number of
replicates. The rule sees only the scores of replicates 0 to k − 1, where k is the present number,
so its answer does not depend on the cores, the order of the jobs or what else is stored.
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

SAFETY_FACTOR = 1.1  # the sd is itself an estimate, and a little more now saves another round


def measure_shortfalls(summary: pd.DataFrame, study: Study) -> pd.Series:
    """Return, by scenario, the least precise method's Monte Carlo SE as a multiple of its target.

    A ratio over 1 falls short. It is NaN where nothing was measured. `summary` has a row for each
    scenario, method and measure.
    """
    precision = study.precision
    assert precision is not None
    rows = summary[summary["metric"] == precision.metric]
    target = precision.mcse or precision.relative_mcse * rows["mean"].abs()
    ratios = rows["mcse"] / target
    ratios = ratios.where(rows["mcse"] != 0, 0.0)  # an SE of 0 meets any target, even 0
    return ratios.groupby(rows["scenario"]).max().reindex(list(study.counts))


def choose_next_counts(summary: pd.DataFrame, study: Study) -> dict[str, int]:
    """Return each scenario's number of replicates for the next round, up to the study's cap.

    `study.counts` holds the present numbers, which stay unless a scenario falls short. Raise
    InputError if no method has a value of the target's measure, though another measure has values
    from several replicates.
    """
    precision = study.precision
    assert precision is not None
    ratios = measure_shortfalls(summary, study)
    is_measured = summary.loc[summary["metric"] == precision.metric, "replicates"].any()
    if not is_measured and summary["replicates"].max() > 1:
        raise InputError(
            f"studies.{study.name}.replicates.metric: no method has a value of {precision.metric}. "
            "Choose a measure that applies to them; the pilot's fits are kept."
        )

    counts = dict(study.counts)
    for scenario, count in study.counts.items():
        if ratios[scenario] > 1:
            needed = SAFETY_FACTOR * count * ratios[scenario] ** 2  # the SE falls as 1 / √count
            counts[scenario] = math.ceil(min(needed, precision.most))
    return counts


def write_sizes(path: Path, results: Path, study: Study, scores: Sequence[str]) -> None:
    """Write the next round's sizes file at `path`, from the files of the scores so far.

    `scores` holds those files' paths. `results` is the results folder, whose stored fits give the
    measures that are taken across replicates, such as a coefficient's bias.
    """
    fits = collect(scores, [study])
    fits = with_coefficient_measures(fits, study, Layout(results).batches_of(scores))
    counts = choose_next_counts(summarise(fits, study), study)
    write_text(path, json.dumps({"study": study.name, "counts": counts}))


def with_sizes(studies: dict[str, Study], files: Iterable[str | Path]) -> dict[str, Study]:
    """Return the studies, each with the numbers of replicates that any sizes file gives it."""
    counts_by_study = {}
    for file in files:
        sizes = json.loads(Path(file).read_text(encoding="utf-8"))
        counts_by_study[sizes["study"]] = sizes["counts"]
    return {
        name: study._replace(counts=counts_by_study.get(name, study.counts))
        for name, study in studies.items()
    }
