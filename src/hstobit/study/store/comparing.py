"""Tell whether a fit that is made again today agrees with the stored one.

`hstobit replay` and `hstobit verify` refit, and ask this module for a verdict. A *batch* is the
fits of one method that one job makes and stores in one file. A *record* is one fit as it is stored
there, with its status, a checksum of its data, and its *environment*: the machine and the software
that made it.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.study.store.batches import (
    Record,
    decode_fit,
    decode_terms,
    decode_truth,
    read_header,
    read_records,
)
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import read_provenance

# The verdicts.
SAME = "identical"
CLOSE = "within Monte Carlo error"
DIFFERENT = "different"

ROUNDING = 1e-9  # the relative difference that is allowed on the same kind of processor
OTHER_ROUNDING = 1e-5  # and on another kind
STANDARD_ERRORS = 6.0  # allowed between two chains' means, of which there may be thousands
INTERVAL_IN_SDS = 3.92  # the width of a normal distribution's 95% interval

# The fields of a fit that decide the verdict.
ESTIMATES = (
    "coef",
    "intercept",
    "sigma",
    "lower",
    "upper",
    "selected",
    "sigma_interval",
    "fitted",
    "predicted",
)


class LatestRun(NamedTuple):
    """A run's config, and the files of those of its batches that are finished."""

    config: dict[str, Any]
    batches: list[Path]


def latest_run(results: Path) -> LatestRun:
    """Return the run that was last started in a folder. It need not have come to its end."""
    layout = Layout(results)
    if layout.manifest.exists():
        record = json.loads(layout.manifest.read_text(encoding="utf-8"))
    else:
        record = read_provenance(results)
    keys = record.get("keys") or record.get("batches", ())
    files = [layout.batch(key) for key in keys]
    return LatestRun(record["config"], [file for file in files if file.exists()])


def stored_fits(path: Path) -> Iterator[Record]:
    """Yield a batch's records, each with its environment spelt out.

    Fits that timed out, ran out of memory or were killed are left out, since that need not recur.
    """
    environments = read_header(path).get("environments", {})
    for record in read_records(path):
        if "timeout_seconds" not in record and "environment" in record:
            yield record | {"environment": environments[record["environment"]]}


def compare(stored: Record, fresh: Record) -> tuple[str, str]:
    """Return the verdict on two records of a fit, and a clause that says what differs.

    Only the status, the data and the ESTIMATES are compared. Any two failures count as the same.
    """
    if "ok" not in (stored["status"], fresh["status"]):
        return SAME, ""
    if stored["status"] != fresh["status"]:
        return DIFFERENT, f"its status is {fresh['status']!r}, and was {stored['status']!r}"
    if not np.allclose(stored["checksum"], fresh["checksum"], rtol=1e-7, atol=1e-9):
        return DIFFERENT, "its data are not those that were fitted"

    old = decode_fit(stored)
    new = decode_fit(fresh)
    for name in ESTIMATES:
        then = _as_numbers(getattr(old, name))
        now = _as_numbers(getattr(new, name))
        if then.shape != now.shape or np.isnan(then).any() != np.isnan(now).any():
            return DIFFERENT, f"its {name} has another shape"
        gap = np.abs(now - then).max()
        if gap > _allowed_rounding(stored, fresh) * np.abs(then).max():
            if _is_elsewhere(stored, fresh) and _is_the_same_posterior(old, new):
                return CLOSE, f"it was fitted on {stored['environment']['processor']}"
            return DIFFERENT, f"its {name} differs by up to {gap:.3g}"
    return SAME, ""


def list_differing_values(first: Record, second: Record) -> list[str]:
    """Return the name of every value that differs between the records of two successful fits.

    This covers what `compare` does not: any draws, the truth, and the method's further values.
    Some of those may be times, which differ in every run.
    """
    then = _list_values(first)
    now = _list_values(second)
    rounding = _allowed_rounding(first, second)
    return [name for name in then | now if not _agree(then.get(name), now.get(name), rounding)]


def _list_values(record: Record) -> dict[str, Any]:
    """Return all that the record of a successful fit holds for scores and tables, by name."""
    values = decode_fit(record)._asdict()
    extras = values.pop("extras")
    values |= {f"extras[{name!r}]": value for name, value in extras.items()}
    return values | {"truth": decode_truth(record), "terms": decode_terms(record)}


def _agree(then: Any, now: Any, rounding: float) -> bool:
    """Tell whether two values are equal, or are numbers that differ only by relative rounding."""
    if not all(isinstance(value, float | np.ndarray) for value in (then, now)):
        return np.array_equal(then, now)
    then = _as_numbers(then)
    now = _as_numbers(now)
    if then.shape != now.shape:
        return False
    largest = np.abs(then[np.isfinite(then)]).max(initial=0)
    return np.allclose(then, now, rtol=0, atol=rounding * largest, equal_nan=True)


def _as_numbers(value: Any) -> Floats:
    """Return a field of a fit as an array of floats. One that is absent becomes a single NaN."""
    return np.asarray(np.nan if value is None else value, dtype=float)


def _is_elsewhere(stored: Record, fresh: Record) -> bool:
    """Tell whether two fits were made on different kinds of processor or of operating system."""
    then = stored["environment"]
    now = fresh["environment"]
    return any(then.get(fact) != now[fact] for fact in ("processor", "system"))


def _allowed_rounding(stored: Record, fresh: Record) -> float:
    """Return the relative difference that rounding may explain between two fits."""
    return OTHER_ROUNDING if _is_elsewhere(stored, fresh) else ROUNDING


def _is_the_same_posterior(old: Any, new: Any) -> bool:
    """Tell whether two fits are chains whose means agree within Monte Carlo error.

    Another processor adds in another order, and two chains that differ in a last digit soon part.
    """
    are_chains = "ess_min" in old.extras and "ess_min" in new.extras
    if not are_chains or old.coef.shape != new.coef.shape:
        return False
    sd = np.maximum(old.upper - old.lower, new.upper - new.lower) / INTERVAL_IN_SDS
    # A coefficient that is mostly 0 has a wider tail than its interval shows.
    sd = np.maximum(sd, sd.max() / 4)
    standard_error = sd * np.sqrt(1 / old.extras["ess_min"] + 1 / new.extras["ess_min"])
    return bool((np.abs(new.coef - old.coef) <= STANDARD_ERRORS * standard_error).all())
