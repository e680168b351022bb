"""hstobit replay."""

import argparse
import json
import sys
import traceback
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats, column_names
from hstobit.core.atomic import write_text
from hstobit.errors import InputError, suggestion
from hstobit.study.contracts import Replicate
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.environment import environment
from hstobit.study.fit.adapters import adapter
from hstobit.study.fit.attempt import Outcome, attempt
from hstobit.study.score.scoring import load_metrics, score_record
from hstobit.study.spec.config import parse_config
from hstobit.study.store.batches import Record, encode_fit, read_batch
from hstobit.study.store.comparing import CLOSE, DIFFERENT, SAME, compare, latest_run, stored_fits


def run(arguments: argparse.Namespace) -> int:
    """Uses the run's own config and today's code. The status is 1 if the fit fails."""
    raw, batches = latest_run(Path(arguments.results))
    config, folder = parse_config(raw), arguments.save and Path(arguments.save)
    scenarios = {
        scenario.name: scenario for study in config.studies.values() for scenario in study.scenarios
    }
    for name, known in ((arguments.scenario, scenarios), (arguments.method, config.methods)):
        if name not in known:
            raise InputError(f"{name!r} is not in that run. {suggestion(name, known)}")
    if arguments.replicate < 0:
        raise InputError("Replicates are numbered from 0.")
    if folder and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder. Give --save another name.")

    scenario, method = scenarios[arguments.scenario], config.methods[arguments.method]
    identity = {"scenario": scenario.name, "method": method.name, "replicate": arguments.replicate}
    fitter, metrics = adapter(method), load_metrics(config.metrics)
    with threadpool_limits(1):
        try:
            data = make_replicate(config.seed, scenario, arguments.replicate)
            if folder:  # before the fit, which may fail or hang
                _save_data(folder, data)
            outcome = attempt(fitter, data, config.seed, scenario, arguments.replicate, method)
        except InputError:
            raise
        except Exception:
            traceback.print_exc()
            return 1
        record = identity | {
            "status": "ok",
            "seconds": outcome.seconds,
            "warnings": outcome.warnings,
        }
        record |= encode_fit(outcome.fit, None, None) | {
            "checksum": checksum(data),
            "environment": environment(),
        }
        Stream(config.seed, scenario.name, arguments.replicate, "score").seed_globals()
        row = score_record(record, data, metrics)
    scores = {name: row[name] for name in metrics if name in row} | row["extras"]
    print(
        "\n".join(
            f"{name}: {value if isinstance(value, str) else f'{value:.10g}'}"
            for name, value in scores.items()
        )
    )
    print(f"Warnings: {row['warnings']}\n" if row["warnings"] else "", end="", file=sys.stderr)
    print(_against_the_store(record, batches), end="", file=sys.stderr)
    if folder:
        _save_fit(folder, data, outcome, identity | {"scores": scores})
        print(f"Wrote {', '.join(sorted(path.name for path in folder.iterdir()))} to {folder}")
    return 0


def _against_the_store(fresh: Record, batches: list[Path]) -> str:
    key = fresh["scenario"], fresh["replicate"]
    for path in batches:
        batch = read_batch(path)
        if batch.method.name == fresh["method"] and any(
            s.name == key[0] and key[1] in own for s, own in batch.parts
        ):
            for stored in (
                own for own in stored_fits(path) if (own["scenario"], own["replicate"]) == key
            ):
                verdict, detail = compare(stored, fresh)
                return {
                    SAME: "This is the stored fit.\n",
                    CLOSE: f"This agrees with the stored fit only within Monte Carlo error: {detail}.\n",
                    DIFFERENT: f"This DIFFERS from the stored fit: {detail}. The tables rest on the stored one.\n",
                }[verdict]
    return "There is no stored estimate to compare this with.\n"


def _write(path: Path, table: pd.DataFrame) -> None:
    write_text(
        path, table.to_csv(index=False, lineterminator="\n")
    )  # every digit, so that a refit sees the same data


def _save_data(folder: Path, data: Replicate) -> None:
    """`hstobit fit train.csv --lower lower --upper upper` reads them."""
    terms = column_names(data.X.shape[1], data.terms)

    def table(X: Floats, bounds: Bounds) -> pd.DataFrame:
        ends = {
            name: np.where(np.isinf(side), np.nan, side) for name, side in bounds._asdict().items()
        }
        return pd.concat([pd.DataFrame(ends), pd.DataFrame(X, columns=terms)], axis=1)

    groups = {} if data.groups is None else {"group": data.groups}
    _write(folder / "train.csv", table(data.X, data.bounds).assign(**groups))
    _write(folder / "test.csv", table(data.X_test, data.bounds_test))
    if data.beta is not None:
        truth = {
            "term": ["intercept", *terms, "sigma"],
            "truth": [data.intercept, *data.beta, data.sigma],
        }
        _write(folder / "truth.csv", pd.DataFrame(truth))


def _save_fit(folder: Path, data: Replicate, outcome: Outcome, description: dict[str, Any]) -> None:
    fit, terms = outcome.fit.with_predictions(data), column_names(data.X.shape[1], data.terms)
    if fit.coef is not None:
        table = pd.DataFrame(
            {
                "term": ["intercept", *terms, "sigma"],
                "estimate": [fit.intercept, *fit.coef, fit.sigma],
            }
        )
        ends = dict(
            zip(
                ("lower", "upper"),
                () if fit.sigma_interval is None else fit.sigma_interval,
                strict=False,
            )
        )
        for name in ("lower", "upper", "selected"):
            table[name] = (
                None if (values := getattr(fit, name)) is None else [None, *values, ends.get(name)]
            )
        _write(folder / "estimates.csv", table)
    _write(folder / "predictions.csv", pd.DataFrame({"prediction": fit.predicted}))
    draws = [
        pd.DataFrame(outcome.returned[key], columns=names)
        for key, names in (("draws", terms), ("sigma_draws", ["sigma"]))
        if key in outcome.returned
    ]
    if draws:
        _write(folder / "draws.csv", pd.concat(draws, axis=1))
    write_text(folder / "replay.json", json.dumps({"format_version": 1} | description, indent=1))
