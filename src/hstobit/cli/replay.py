"""`hstobit replay`: make one fit of a study again, in this process, to inspect or debug it.

A fit is named by its method, its *scenario* (a way to make data) and its *replicate* (the number of
a data set made in that way). It is made with the config that the run recorded, and today's code.
The run stored a *record* of each fit, in files called *batches*. A *metric* scores one fit, as its
test error does, and the result is a *score*.
"""

import argparse
import json
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats, column_names
from hstobit.core.atomic import write_text
from hstobit.errors import InputError, suggest_choices
from hstobit.study.contracts import Fit, Replicate
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.environment import environment
from hstobit.study.fit.adapters import load_fitter
from hstobit.study.fit.attempt import Outcome, attempt_fit
from hstobit.study.score.scoring import load_metrics, score_record
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Scenario
from hstobit.study.store.batches import Batch, Record, encode_fit, read_batch
from hstobit.study.store.comparing import CLOSE, SAME, compare, latest_run, stored_fits

FORMAT_VERSION = 1  # of replay.json

Entry = TypeVar("Entry")


def run(arguments: argparse.Namespace) -> int:
    """Refit one replicate, print its scores, and compare it with the stored fit.

    The scores go to stdout; warnings and the comparison go to stderr. With --save the data and the
    fit are written to that folder. Return 1 if the fit fails, after printing its traceback.
    """
    raw_config, batch_files = latest_run(Path(arguments.results))
    config = parse_config(raw_config)
    scenario = _look_up(arguments.scenario, _index_scenarios(config))
    method = _look_up(arguments.method, config.methods)
    replicate = arguments.replicate
    if replicate < 0:
        raise InputError("Replicates are numbered from 0.")
    folder = _check_save_folder(arguments.save)

    identity = {"scenario": scenario.name, "method": method.name, "replicate": replicate}
    fitter = load_fitter(method)
    metrics = load_metrics(config.metrics)
    with threadpool_limits(1):  # as in a study's jobs
        try:
            data = make_replicate(config.seed, scenario, replicate)
            if folder:  # before the fit, which may fail or hang
                _save_data(folder, data)
            outcome = attempt_fit(fitter, data, config.seed, scenario, replicate, method)
        except InputError:
            raise  # bad input gets a message, and no traceback
        except Exception:
            traceback.print_exc()
            return 1
        record = _make_record(identity, data, outcome)
        # A user's metric may draw from the global generators, which a study seeds in this way.
        Stream(config.seed, scenario.name, replicate, "score").seed_globals()
        row = score_record(record, data, metrics)

    scores = {name: row[name] for name in metrics if name in row}
    scores |= row["extras"]  # any further scalars that the method returned
    print("\n".join(_format_score(name, value) for name, value in scores.items()))
    if row["warnings"]:
        print(f"Warnings: {row['warnings']}", file=sys.stderr)
    print(_compare_with_store(record, batch_files), file=sys.stderr)

    if folder:
        _save_fit(folder, data, outcome)
        description = {"format_version": FORMAT_VERSION, **identity, "scores": scores}
        write_text(folder / "replay.json", json.dumps(description, indent=1))
        written = sorted(path.name for path in folder.iterdir())
        print(f"Wrote {', '.join(written)} to {folder}")
    return 0


def _index_scenarios(config: Config) -> dict[str, Scenario]:
    """Return the scenarios of all the config's studies, by name."""
    studies = config.studies.values()
    return {scenario.name: scenario for study in studies for scenario in study.scenarios}


def _look_up(name: str, known: Mapping[str, Entry]) -> Entry:
    """Return the run's scenario or method of that name, or refuse it and suggest another."""
    if name not in known:
        raise InputError(f"{name!r} is not in that run. {suggest_choices(name, known)}")
    return known[name]


def _check_save_folder(name: str | None) -> Path | None:
    """Return the folder that --save names, if it names one. It must be new or empty."""
    if not name:
        return None
    folder = Path(name)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder. Give --save another name.")
    return folder


def _make_record(identity: dict[str, Any], data: Replicate, outcome: Outcome) -> Record:
    """Return the fit in the form that the store keeps, so that it can be scored and compared."""
    return {
        **identity,
        "status": "ok",
        "seconds": outcome.seconds,
        "warnings": outcome.warnings,
        **encode_fit(outcome.fit, truth=None, terms=None),
        "checksum": checksum(data),
        "environment": environment(),
    }


def _format_score(name: str, value: float | str) -> str:
    """Return the line that shows one score. A number has ten significant digits."""
    if isinstance(value, str):
        return f"{name}: {value}"
    return f"{name}: {value:.10g}"


def _compare_with_store(fresh: Record, batch_files: list[Path]) -> str:
    """Return a sentence that says whether the fresh fit is the one that the run stored."""
    stored = _find_stored_fit(fresh["scenario"], fresh["method"], fresh["replicate"], batch_files)
    if stored is None:
        return "There is no stored estimate to compare this with."
    verdict, detail = compare(stored, fresh)
    if verdict == SAME:
        return "This is the stored fit."
    if verdict == CLOSE:
        return f"This agrees with the stored fit only within Monte Carlo error: {detail}."
    return f"This DIFFERS from the stored fit: {detail}. The tables rest on the stored one."


def _find_stored_fit(
    scenario: str, method: str, replicate: int, batch_files: list[Path]
) -> Record | None:
    """Return the stored record of that fit, or None. Only a batch that lists it is read whole."""
    for file in batch_files:
        if not _lists_fit(read_batch(file), scenario, method, replicate):
            continue
        for stored in stored_fits(file):
            if stored["scenario"] == scenario and stored["replicate"] == replicate:
                return stored
    return None


def _lists_fit(batch: Batch, scenario: str, method: str, replicate: int) -> bool:
    """Return whether that fit is among those of the batch."""
    if batch.method.name != method:
        return False
    return any(
        listed.name == scenario and replicate in replicates for listed, replicates in batch.parts
    )


def _write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write the table with every digit, so that a refit sees the same data."""
    write_text(path, table.to_csv(index=False, lineterminator="\n"))


def _save_data(folder: Path, data: Replicate) -> None:
    """Write train.csv and test.csv, and truth.csv if the true coefficients are known.

    `hstobit fit train.csv --lower lower --upper upper` reads the rows.
    """
    terms = column_names(data.X.shape[1], data.terms)
    train = _tabulate_rows(data.X, data.bounds, terms)
    if data.groups is not None:
        train = train.assign(group=data.groups)
    _write_csv(folder / "train.csv", train)
    _write_csv(folder / "test.csv", _tabulate_rows(data.X_test, data.bounds_test, terms))
    if data.beta is not None:
        truth = {
            "term": ["intercept", *terms, "sigma"],
            "truth": [data.intercept, *data.beta, data.sigma],
        }
        _write_csv(folder / "truth.csv", pd.DataFrame(truth))


def _tabulate_rows(X: Floats, bounds: Bounds, terms: list[str]) -> pd.DataFrame:
    """Return the response's bounds and then the columns of X. An infinite bound is left blank."""
    response = {
        "lower": np.where(np.isinf(bounds.lower), np.nan, bounds.lower),
        "upper": np.where(np.isinf(bounds.upper), np.nan, bounds.upper),
    }
    return pd.concat([pd.DataFrame(response), pd.DataFrame(X, columns=terms)], axis=1)


def _save_fit(folder: Path, data: Replicate, outcome: Outcome) -> None:
    """Write the test rows' predictions.csv, and estimates.csv and draws.csv if the fit has any."""
    fit = outcome.fit.with_predictions(data)
    terms = column_names(data.X.shape[1], data.terms)
    if fit.coef is not None:
        _write_csv(folder / "estimates.csv", _tabulate_estimates(fit, terms))
    _write_csv(folder / "predictions.csv", pd.DataFrame({"prediction": fit.predicted}))

    # What the method returned has every draw, where the stored fit may keep few or none.
    draws = []
    if "draws" in outcome.returned:
        draws.append(pd.DataFrame(outcome.returned["draws"], columns=terms))
    if "sigma_draws" in outcome.returned:
        draws.append(pd.DataFrame(outcome.returned["sigma_draws"], columns=["sigma"]))
    if draws:
        _write_csv(folder / "draws.csv", pd.concat(draws, axis=1))


def _tabulate_estimates(fit: Fit, terms: list[str]) -> pd.DataFrame:
    """Return a row for the intercept, each coefficient and σ. What the fit lacks is left blank."""
    sigma_lower = sigma_upper = None
    if fit.sigma_interval is not None:
        sigma_lower, sigma_upper = fit.sigma_interval
    table = pd.DataFrame({"term": ["intercept", *terms, "sigma"]})
    table["estimate"] = _stack_column(fit.intercept, fit.coef, fit.sigma)
    table["lower"] = _stack_column(None, fit.lower, sigma_lower)
    table["upper"] = _stack_column(None, fit.upper, sigma_upper)
    table["selected"] = _stack_column(None, fit.selected, None)
    return table


def _stack_column(
    intercept: float | None, coefficients: np.ndarray | None, sigma: float | None
) -> list[Any] | None:
    """Return one column of the estimates, or None, a blank one, if the coefficients have none."""
    if coefficients is None:
        return None
    return [intercept, *coefficients, sigma]
