"""The stored estimates, read a scenario and a method at a time so that memory does not grow with the study."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, column_names
from hstobit.errors import InputError
from hstobit.study.spec.definitions import WantedFits
from hstobit.study.store.batches import Record, decode_fit, decode_terms, decode_truth, read_records


class Estimates(NamedTuple):
    """Arrays of shape (replicates, p), over the fits that succeeded. What is unknown is NaN."""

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
    """A generator whose p changes between replicates gives one item for each p."""
    groups: dict[tuple[str, str], dict[int, Record]] = defaultdict(dict)
    left = dict(wanted)
    for file in files:
        if not file.exists():
            raise InputError(
                f"{file} is missing, and the estimates with it. Run the workflow again to redo its fits."
            )
        for record in read_records(file):
            key = record["scenario"], record["method"]
            if record["replicate"] < left.get(key, 0) and "timeout_seconds" not in record:
                groups[key][record["replicate"]] = record
                if len(groups[key]) == left[key]:
                    yield from _stack(*key, groups.pop(key))
                    del left[key]
    for key, records in groups.items():
        yield from _stack(*key, records)


def _stack(scenario: str, method: str, records: dict[int, Record]) -> Iterator[Estimates]:
    usable = [record for _, record in sorted(records.items()) if "coef" in record.get("arrays", ())]
    for p in sorted({record["p"] for record in usable}):
        chosen = [record for record in usable if record["p"] == p]
        table = np.full((5, len(chosen), p), np.nan)
        for row, record in enumerate(chosen):
            fit = decode_fit(record)
            for k, values in enumerate(
                (decode_truth(record), fit.coef, fit.lower, fit.upper, fit.selected)
            ):
                table[k, row] = np.nan if values is None else values
        terms = column_names(p, decode_terms(chosen[0]))
        yield Estimates(scenario, method, [record["replicate"] for record in chosen], terms, *table)
