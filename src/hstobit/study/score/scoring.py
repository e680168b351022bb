"""Scoring a stored batch. Its data are made again from the seed, so no metric needs a refit."""

import json
import math
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hstobit.errors import InputError
from hstobit.files.atomic import write_text
from hstobit.study.data.replicate import Replicate, checksum, make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.spec.definitions import KEY_COLUMNS, Scenario
from hstobit.study.spec.measures import TAKEN
from hstobit.study.spec.plugins import is_ours, load
from hstobit.study.store.batches import Record, decode_fit, read_batch, read_records
from hstobit.study.store.fingerprint import score_fingerprint

Metrics = Mapping[str, Callable[..., Any]]
METRIC_FAILED = "The metric {} failed: "
SEPARATOR = " | "


def load_metrics(functions: Mapping[str, str]) -> Metrics:
    return {name: load(reference) for name, reference in functions.items()}


def score_batch(path: Path, output: Path, functions: Mapping[str, str], location: dict[str, Any] | None) -> None:
    """`output` is named by the metrics' fingerprint. `location` is where the batch's data file lies today."""
    code, metrics, batch = score_fingerprint(functions), load_metrics(functions), read_batch(path)
    scenarios = {scenario.name: _moved(scenario, location) for scenario, _ in batch.parts}
    has_own, rows = not all(map(is_ours, functions.values())), []
    with threadpool_limits(1):
        for record in read_records(path):
            data = _same_data(batch.seed, scenarios[record["scenario"]], record) if record["status"] == "ok" else None
            if has_own:
                Stream(batch.seed, record["scenario"], record["replicate"], "score").seed_globals()
            rows.append(score_record(record, data, metrics))
    if code.digest not in output.name or not code.is_untouched():
        raise InputError("A metric's code has changed since the run began. Run the workflow again; no fit is redone.")
    write_text(output, json.dumps(rows))


def _moved(scenario: Scenario, location: dict[str, Any] | None) -> Scenario:
    if location is None:
        return scenario
    return scenario._replace(values=location if scenario.kind == "file" else scenario.values | {"design": location})


def _same_data(seed: int, scenario: Scenario, record: Record) -> Replicate:
    data = make_replicate(seed, scenario, record["replicate"])
    if not np.allclose(checksum(data), record["checksum"], rtol=1e-7, atol=1e-9):
        raise InputError(
            f"Replicate {record['replicate']} of {scenario.name} is not the data that {record['method']} was fitted "
            f"to, so it cannot be scored. {scenario.generator} must take its randomness from rng. If it reads a file "
            "that has changed, or NumPy's generators have, delete that method's folder under fits/."
        )
    return data


def score_record(record: Record, data: Replicate | None, metrics: Metrics) -> dict[str, Any]:
    """A row of replicates.csv. A metric that raises leaves a gap, and says so among the row's warnings."""
    row = {key: record.get(key) for key in ("scenario", "method", "replicate", "status", "n", "p", "censored")}
    row |= record.get("settings", {})
    if data is None:
        return row
    fit, notes = decode_fit(record), list(record["warnings"])
    extras = {key: value for key, value in fit.extras.items() if key not in ("ess_median", "ess_min")}
    row["extras"] = {f"fit_{key}" if key in TAKEN or key in KEY_COLUMNS else key: v for key, v in extras.items()}
    fit = fit._replace(extras=fit.extras | {"seconds": record["seconds"]}).with_predictions(data)
    for array in (data.X, data.X_test, *data.bounds, *data.bounds_test, data.beta, fit.fitted, fit.predicted):
        if array is not None:
            array.flags.writeable = False  # one metric must not alter what the next one gets
    for name, metric in metrics.items():
        try:
            with np.errstate(over="ignore"):
                value = math.nan if (value := metric(fit, data)) is None else float(value)
            if math.isinf(value):
                raise FloatingPointError("its value is infinite")
            row |= {} if math.isnan(value) else {name: value}
        except Exception as error:
            print(f"{record['scenario']}, replicate {record['replicate']}:\n{traceback.format_exc()}")
            notes.append(METRIC_FAILED.format(name) + " ".join(f"{type(error).__name__}: {error}".split())[:300])
    return row | {"warnings": SEPARATOR.join(note.replace("|", "¦") for note in notes) or None}
