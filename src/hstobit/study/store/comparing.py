"""Whether a fit made today is the one in the store."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hstobit.study.store.batches import Record, decode_fit, read_header, read_records
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import read_provenance

ROUNDING, OTHER_ROUNDING = 1e-9, 1e-5  # relative: on the same kind of processor, and on another
STANDARD_ERRORS = (
    6.0  # of the difference between two chains, which allows for thousands of coefficients
)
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
SAME, CLOSE, DIFFERENT = "identical", "within Monte Carlo error", "different"


class LatestRun(NamedTuple):
    config: dict[str, Any]
    batches: list[Path]  # those of its batches that are finished


def latest_run(results: Path) -> LatestRun:
    """It need not have ended."""
    layout = Layout(results)
    if layout.manifest.exists():
        record = json.loads(layout.manifest.read_text(encoding="utf-8"))
    else:
        record = read_provenance(results)
    files = map(layout.batch, record.get("keys") or record.get("batches", ()))
    return LatestRun(record["config"], [file for file in files if file.exists()])


def stored_fits(path: Path) -> Iterator[Record]:
    """Each with its environment, and without those that the machine or the clock ended."""
    environments = read_header(path).get("environments", {})
    for record in read_records(path):
        if "timeout_seconds" not in record and "environment" in record:
            yield record | {"environment": environments[record["environment"]]}


def compare(stored: Record, fresh: Record) -> tuple[str, str]:
    """The verdict, and what differs. Further scalars are not compared, since they may be times."""
    if "ok" not in (stored["status"], fresh["status"]):
        return SAME, ""
    if stored["status"] != fresh["status"]:
        return DIFFERENT, f"its status is {fresh['status']!r}, and was {stored['status']!r}"
    if not np.allclose(stored["checksum"], fresh["checksum"], rtol=1e-7, atol=1e-9):
        return DIFFERENT, "its data are not those that were fitted"
    old, new = decode_fit(stored), decode_fit(fresh)
    is_elsewhere = any(
        stored["environment"].get(key) != fresh["environment"][key]
        for key in ("processor", "system")
    )
    for name in ESTIMATES:
        then, now = (
            np.asarray(np.nan if (v := getattr(fit, name)) is None else v, float)
            for fit in (old, new)
        )
        if then.shape != now.shape or np.isnan(then).any() != np.isnan(now).any():
            return DIFFERENT, f"its {name} has another shape"
        if (gap := np.abs(now - then).max()) > (
            OTHER_ROUNDING if is_elsewhere else ROUNDING
        ) * np.abs(then).max():
            if is_elsewhere and _is_the_same_posterior(old, new):
                return CLOSE, f"it was fitted on {stored['environment']['processor']}"
            return DIFFERENT, f"its {name} differs by up to {gap:.3g}"
    return SAME, ""


def _is_the_same_posterior(old: Any, new: Any) -> bool:
    """Another processor adds in another order, and two chains that differ in a last digit soon part."""
    if (
        "ess_min" not in old.extras
        or "ess_min" not in new.extras
        or old.coef.shape != new.coef.shape
    ):
        return False
    sd = np.maximum(old.upper - old.lower, new.upper - new.lower) / 3.92
    sd = np.maximum(
        sd, sd.max() / 4
    )  # a coefficient that is mostly 0 has a wider tail than its interval shows
    error = sd * np.sqrt(1 / old.extras["ess_min"] + 1 / new.extras["ess_min"])
    return bool((np.abs(new.coef - old.coef) <= STANDARD_ERRORS * error).all())
