"""Score a stored batch of fits on every metric.

A *batch* is some fits of one method that are stored in one file, with a *record* for each, and its
*key* is its name on disk. A *metric* is a function `metric(fit, data)` that gives one number, a
*score*. A fit's *extras* are any further values that its method returned.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way.
The replicates are made again from the seed, so a new or mended metric needs no refit.
"""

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
from hstobit.study.contracts import Fit, Replicate
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.reads.recorder import Recorder, recorded
from hstobit.study.reads.states import OUR_KINDS, Reads
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import KEY_COLUMNS, Scenario
from hstobit.study.spec.measures import RESERVED_NAMES
from hstobit.study.spec.plugins import is_ours, load
from hstobit.study.spec.scenarios import identify_source
from hstobit.study.store.batches import Batch, Record, decode_fit, read_batch, read_records
from hstobit.study.store.layout import Layout

Metrics = Mapping[str, Callable[..., Any]]

METRIC_FAILED = "The metric {} failed: "
METRIC_IS_NAN = "The metric {} gave NaN."
SEPARATOR = " | "  # between the warnings in a row's cell
LONGEST_ERROR = 300  # characters of a metric's error that the cell keeps

# A row takes these from the fit's record as they are.
RECORD_COLUMNS = ("scenario", "method", "replicate", "status", "n", "p", "censored")
# Built-in metrics of the same names report these extras, so they get no column of their own.
EXTRAS_WITH_METRICS = ("ess_median", "ess_min", "log_predictive")


def load_metrics(functions: Mapping[str, str]) -> Metrics:
    """Return each metric's function by name, given its reference as `module:function`."""
    return {name: load(reference) for name, reference in functions.items()}


def score_batch(config: Config, key: str) -> Reads:
    """Score the batch with that key, and write its scores as a JSON list of rows.

    Return what the user's metrics and generator read: their code, packages and files.
    """
    layout = Layout(config.results)
    batch_file = layout.batch(key)
    batch = read_batch(batch_file)
    scenarios = locate_scenarios(batch, config)
    has_users_metrics = not all(map(is_ours, config.metrics.values()))

    rows = []
    recorder = _make_recorder(config, str(batch_file), list(scenarios.values()))
    with contextlib.closing(recorder), recorded(recorder), threadpool_limits(1):
        metrics = load_metrics(config.metrics)
        for record in read_records(batch_file):
            data = None
            if record["status"] == "ok":
                data = _remake_data(batch.seed, scenarios[record["scenario"]], record)
            if has_users_metrics:  # they may draw from `np.random` or `random`
                Stream(batch.seed, record["scenario"], record["replicate"], "score").seed_globals()
            rows.append(score_record(record, data, metrics))
    write_text(layout.scores(key), json.dumps(rows))

    # hstobit's own modules are left out, since any edit to hstobit has the batch scored again.
    reads = recorder.reads
    states = {kind: found for kind, found in reads.states.items() if kind not in OUR_KINDS}
    return reads._replace(states=states)


def _make_recorder(config: Config, batch_file: str, scenarios: list[Scenario]) -> Recorder:
    """Return a recorder of what the metrics and the scenarios' one generator read."""
    called_functions = [*config.metrics.values(), *scenarios[0].references]
    arguments = [scenario.values for scenario in scenarios]
    # These are not among the reads, since the job depends on their content in other ways.
    data_files = [scenario.file["path"] for scenario in scenarios if scenario.file]
    return Recorder(called_functions, config.functions, arguments, [batch_file, *data_files])


def locate_scenarios(batch: Batch, config: Config) -> dict[str, Scenario]:
    """Return the batch's scenarios by name, with any data file where the config now has it.

    A stored batch gives the path that the file had then, and the file may have moved since.
    """
    scenarios = [scenario for scenario, _ in batch.parts]
    file = _find_file_section(config, scenarios[0])  # a batch's scenarios share their file
    if file:
        scenarios = [_replace_file_section(scenario, file) for scenario in scenarios]
    return {scenario.name: scenario for scenario in scenarios}


def _find_file_section(config: Config, stored: Scenario) -> dict[str, Any] | None:
    """Return the config's section that reads the same content as `stored`, in the same way."""
    source = identify_source(stored)
    for study in config.studies.values():
        for scenario in study.scenarios:
            if scenario.file and identify_source(scenario) == source:
                return scenario.file
    return None


def _replace_file_section(scenario: Scenario, file: dict[str, Any]) -> Scenario:
    """Return the scenario with `file` as its `data` section, or else as its `design`."""
    if scenario.kind == "file":
        return scenario._replace(values=file)
    return scenario._replace(values=scenario.values | {"design": file})


def _remake_data(seed: int, scenario: Scenario, record: Record) -> Replicate:
    """Make a stored fit's data again, and check by their checksum that they are the same."""
    data = make_replicate(seed, scenario, record["replicate"])
    if not np.allclose(checksum(data), record["checksum"], rtol=1e-7, atol=1e-9):
        raise InputError(
            f"Replicate {record['replicate']} of {scenario.name} is not the data that "
            f"{record['method']} was fitted to, so it cannot be scored. {scenario.generator} must "
            "take its randomness from rng. If it reads a file where that cannot be seen, name "
            "the file under the study's depends_on. If it depends on something else that has "
            "changed, such as NumPy's generators, delete the method's folder in fits/."
        )
    return data


def score_record(record: Record, data: Replicate | None, metrics: Metrics) -> dict[str, Any]:
    """Return a stored fit's row of scores, from which its row of replicates.csv is made.

    `data` is None for a fit that failed, whose row has no scores. Otherwise its arrays are made
    read-only. A metric that raises or gives NaN leaves a gap, and says so among the row's warnings.
    """
    row = {key: record.get(key) for key in RECORD_COLUMNS}
    row |= record.get("settings", {})
    if data is None:
        return row

    fit = decode_fit(record)
    row["extras"] = _select_extra_columns(fit)
    row["lacks_intercept"] = _lacks_intercept(fit, data)
    is_intercept_known = data.beta is not None or data.intercept != 0
    row["has_intercept"] = data.intercept != 0 if is_intercept_known else None

    fit = fit._replace(extras=fit.extras | {"seconds": record["seconds"]})
    fit = fit.with_predictions(data)
    _make_read_only(fit, data)
    scores, problems = _apply_metrics(metrics, fit, data, record)
    return row | scores | {"warnings": _join_warnings([*record["warnings"], *problems])}


def _lacks_intercept(fit: Fit, data: Replicate) -> bool:
    """Tell whether a fit has no intercept, not even within any predictions of its own."""
    if fit.intercept != 0:
        return False
    if fit.predicted is None:
        return True
    return fit.coef is not None and np.allclose(fit.predicted, data.X_test @ fit.coef, atol=0)


def _select_extra_columns(fit: Fit) -> dict[str, Any]:
    """Return the further scalars that the method gave. A name that is taken gets a prefix."""
    columns = {}
    for name, value in fit.extras.items():
        if name in EXTRAS_WITH_METRICS or np.ndim(value) > 0:
            continue
        is_taken = name in RESERVED_NAMES or name in KEY_COLUMNS
        columns[f"fit_{name}" if is_taken else name] = value
    return columns


def _make_read_only(fit: Fit, data: Replicate) -> None:
    """Lock the data and the predictions, so that one metric cannot alter what the next one gets."""
    data_arrays = (data.X, data.X_test, *data.bounds, *data.bounds_test, data.beta)
    for array in (*data_arrays, fit.fitted, fit.predicted):
        if array is not None:
            array.flags.writeable = False


def _apply_metrics(
    metrics: Metrics, fit: Fit, data: Replicate, record: Record
) -> tuple[dict[str, float], list[str]]:
    """Return the scores by name, and a sentence for each metric that raised or gave NaN.

    The traceback of an error is printed to the job's log. An infinite score is a score.
    """
    scores = {}
    problems = []
    for name, metric in metrics.items():
        try:
            with np.errstate(over="ignore"):
                value = metric(fit, data)
                if value is None:  # the metric does not apply
                    continue
                score = float(value)
        except Exception as error:
            print(f"{record['scenario']}, replicate {record['replicate']}:")
            print(traceback.format_exc())
            one_line = " ".join(f"{type(error).__name__}: {error}".split())
            problems.append(METRIC_FAILED.format(name) + one_line[:LONGEST_ERROR])
            continue
        if math.isnan(score):
            problems.append(METRIC_IS_NAN.format(name))
        else:
            scores[name] = score
    return scores, problems


def _join_warnings(messages: list[str]) -> str | None:
    """Return the messages as one cell, or None if it is empty.

    A bar within a message becomes a broken bar, so that the cell can be split again.
    """
    cell = SEPARATOR.join(message.replace("|", "¦") for message in messages)
    return cell or None
