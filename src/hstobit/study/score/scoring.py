"""Scoring a stored batch. Its data are made again from the seed, so no metric needs a refit."""

import contextlib
import json
import math
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.study.contracts import Replicate
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.reads.recorder import Recorder, recorded
from hstobit.study.reads.states import Reads
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import KEY_COLUMNS, Scenario
from hstobit.study.spec.measures import TAKEN
from hstobit.study.spec.plugins import is_ours, load
from hstobit.study.spec.scenarios import source_of
from hstobit.study.store.batches import Batch, Record, decode_fit, read_batch, read_records
from hstobit.study.store.layout import Layout

Metrics = Mapping[str, Callable[..., Any]]
METRIC_FAILED = "The metric {} failed: "
METRIC_IS_NAN = "The metric {} gave NaN."
SEPARATOR = " | "


def load_metrics(functions: Mapping[str, str]) -> Metrics:
    return {name: load(reference) for name, reference in functions.items()}


def score_batch(config: Config, key: str) -> Reads:
    """Write its scores, and return what the user's metrics and generator read."""
    layout, functions = Layout(config.results), config.metrics
    batch, rows = read_batch(layout.batch(key)), []
    scenarios, first = located(batch, config), batch.parts[0][0]
    has_own, values = (
        not all(map(is_ours, functions.values())),
        [scenario.values for scenario in scenarios.values()],
    )
    known = [str(layout.batch(key)), *(own.file["path"] for own in scenarios.values() if own.file)]
    recorder = Recorder([*functions.values(), *first.references], config.functions, values, known)
    with contextlib.closing(recorder), recorded(recorder), threadpool_limits(1):
        metrics = load_metrics(functions)
        for record in read_records(layout.batch(key)):
            data = (
                _same_data(batch.seed, scenarios[record["scenario"]], record)
                if record["status"] == "ok"
                else None
            )
            if has_own:
                Stream(batch.seed, record["scenario"], record["replicate"], "score").seed_globals()
            rows.append(score_record(record, data, metrics))
    write_text(layout.scores(key), json.dumps(rows))
    return recorder.reads._replace(
        states={kind: own for kind, own in recorder.reads.states.items() if kind != "ours"}
    )


def located(batch: Batch, config: Config) -> dict[str, Scenario]:
    """The batch's scenarios by name, with any file where the config now has it."""
    examples = (
        scenario
        for study in config.studies.values()
        for scenario in study.scenarios
        if scenario.file
    )
    source = source_of(batch.parts[0][0])
    file = next((scenario.file for scenario in examples if source_of(scenario) == source), None)

    def moved(own: Scenario) -> Scenario:
        return (
            own._replace(values=file if own.kind == "file" else own.values | {"design": file})
            if file
            else own
        )

    return {scenario.name: moved(scenario) for scenario, _ in batch.parts}


def _same_data(seed: int, scenario: Scenario, record: Record) -> Replicate:
    data = make_replicate(seed, scenario, record["replicate"])
    if not np.allclose(checksum(data), record["checksum"], rtol=1e-7, atol=1e-9):
        raise InputError(
            f"Replicate {record['replicate']} of {scenario.name} is not the data that {record['method']} was fitted "
            f"to, so it cannot be scored. {scenario.generator} must take its randomness from rng. If it depends on "
            "something that cannot be seen, or NumPy's generators have changed, delete the method's folder in fits/."
        )
    return data


def score_record(record: Record, data: Replicate | None, metrics: Metrics) -> dict[str, Any]:
    """A row of replicates.csv. A metric that raises or gives NaN leaves a gap, and says so among the row's warnings."""
    row = {
        key: record.get(key)
        for key in ("scenario", "method", "replicate", "status", "n", "p", "censored")
    }
    row |= record.get("settings", {})
    if data is None:
        return row
    fit, notes = decode_fit(record), list(record["warnings"])
    hidden = ("ess_median", "ess_min", "log_predictive")  # measures show these
    extras = {
        key: value for key, value in fit.extras.items() if key not in hidden and not np.ndim(value)
    }
    row["extras"] = {
        f"fit_{key}" if key in TAKEN or key in KEY_COLUMNS else key: v for key, v in extras.items()
    }
    row["lacks_intercept"] = fit.predicted is None and fit.intercept == 0
    row["has_intercept"] = None if data.beta is None and not data.intercept else data.intercept != 0
    fit = fit._replace(extras=fit.extras | {"seconds": record["seconds"]}).with_predictions(data)
    for array in (
        data.X,
        data.X_test,
        *data.bounds,
        *data.bounds_test,
        data.beta,
        fit.fitted,
        fit.predicted,
    ):
        if array is not None:
            array.flags.writeable = False  # one metric must not alter what the next one gets
    for name, metric in metrics.items():
        try:
            with np.errstate(over="ignore"):
                value = None if (value := metric(fit, data)) is None else float(value)
            if value is not None and math.isnan(value):
                notes.append(METRIC_IS_NAN.format(name))
            elif value is not None:
                row[name] = value
        except Exception as error:
            print(
                f"{record['scenario']}, replicate {record['replicate']}:\n{traceback.format_exc()}"
            )
            notes.append(
                METRIC_FAILED.format(name)
                + " ".join(f"{type(error).__name__}: {error}".split())[:300]
            )
    return row | {"warnings": SEPARATOR.join(note.replace("|", "¦") for note in notes) or None}
