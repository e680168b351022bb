"""Read the stored estimates of one scenario and method at a time, so that memory stays small.

A *scenario* is one way to make data, and a *replicate* is one numbered data set of it. Each file
holds a *batch* of one method's fits, with a *record* for each. `wanted` gives the number of
replicates to read for each (scenario, method). *Terms* are the coefficients' names.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, column_names
from hstobit.errors import InputError
from hstobit.study.spec.definitions import WantedFits
from hstobit.study.store.batches import Record, decode_fit, decode_terms, decode_truth, read_records

ARRAY_NAMES = ("truth", "estimate", "lower", "upper", "selected")


class Estimates(NamedTuple):
    """One method's estimates in one scenario, from the fits that succeeded.

    Each array has the shape (replicates, p). What is unknown is NaN.
    """

    scenario: str
    method: str
    replicates: list[int]
    terms: list[str]
    truth: Floats
    estimate: Floats
    lower: Floats
    upper: Floats
    selected: Floats


def read_estimates(files: Iterable[Path], wanted: WantedFits) -> Iterator[Estimates]:
    """Yield the estimates of each wanted scenario and method, as soon as the files have given all.

    A scenario whose p changes between replicates gives one item for each p.
    """
    unfinished = dict(wanted)
    gathered: dict[tuple[str, str], dict[int, Record]] = defaultdict(dict)
    for record in _read_all_records(files):
        pair = (record["scenario"], record["method"])
        is_wanted = record["replicate"] < unfinished.get(pair, 0)
        # A fit that timed out or was killed is skipped, as another file may hold a later try.
        if not is_wanted or "timeout_seconds" in record:
            continue
        gathered[pair][record["replicate"]] = record
        if len(gathered[pair]) == unfinished[pair]:
            yield from _stack_by_width(gathered.pop(pair))
            del unfinished[pair]
    for records in gathered.values():
        yield from _stack_by_width(records)


def _read_all_records(files: Iterable[Path]) -> Iterator[Record]:
    """Yield the records of each batch in turn, refusing a file that is missing."""
    for file in files:
        if not file.exists():
            raise InputError(
                f"{file} is missing, and the estimates with it. "
                "Run the workflow again to redo its fits."
            )
        yield from read_records(file)


def _stack_by_width(by_replicate: dict[int, Record]) -> Iterator[Estimates]:
    """Yield the estimates for each p, from those of the records that have coefficients."""
    by_width = defaultdict(list)
    for _, record in sorted(by_replicate.items()):
        if "coef" in record.get("arrays", ()):
            by_width[record["p"]].append(record)
    for p in sorted(by_width):
        yield _stack(by_width[p], p)


def _stack(records: list[Record], p: int) -> Estimates:
    """Return the estimates in records of one scenario and method, which have p coefficients."""
    arrays = np.full((len(ARRAY_NAMES), len(records), p), np.nan)
    for row, record in enumerate(records):
        fit = decode_fit(record)
        vectors = (decode_truth(record), fit.coef, fit.lower, fit.upper, fit.selected)
        for array, vector in zip(arrays, vectors, strict=True):
            if vector is not None:
                array[row] = vector
    first = records[0]
    replicates = [record["replicate"] for record in records]
    terms = column_names(p, decode_terms(first))
    return Estimates(first["scenario"], first["method"], replicates, terms, *arrays)
