"""A batch of fits, and its file.

The file is JSON lines: first the batch's description with the format's version, then one row per fit.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.errors import InputError
from hstobit.files.atomic import write_text
from hstobit.study.definitions import Method, Scenario

FORMAT_VERSION = 1


class Batch(NamedTuple):
    seed: int
    method: Method
    parts: list[tuple[Scenario, list[int]]]  # each scenario with its replicates' numbers


def write_batch(path: str | Path, batch: Batch, rows: Iterable[dict[str, Any]] = ()) -> None:
    header = {
        "format_version": FORMAT_VERSION,
        "seed": batch.seed,
        "method": batch.method._asdict(),
        "parts": [scenario._asdict() | {"replicates": replicates} for scenario, replicates in batch.parts],
    }
    write_text(path, "".join(json.dumps(line) + "\n" for line in (header, *rows)))


def read_batch(path: str | Path) -> Batch:
    with open(path, encoding="utf-8") as file:
        header = _parse(file.readline(), path)
    if header.get("format_version") != FORMAT_VERSION:
        raise InputError(f"{path} has format {header.get('format_version')}, which is unknown; upgrade hstobit.")
    parts = [(Scenario(part["name"], part["values"]), part["replicates"]) for part in header["parts"]]
    return Batch(header["seed"], Method(**header["method"]), parts)


def read_rows(path: str | Path) -> list[dict[str, Any]]:
    batch = read_batch(path)
    lines = Path(path).read_text(encoding="utf-8").splitlines()[1:]
    if len(lines) != sum(len(replicates) for _, replicates in batch.parts):
        raise InputError(f"{path} is cut short. Delete it, and the next run redoes its fits.")
    return [_parse(line, path) | {"method": batch.method.name} for line in lines]


def _parse(line: str, path: str | Path) -> dict[str, Any]:
    try:
        return json.loads(line)
    except ValueError:
        raise InputError(f"{path} is damaged. Delete it, and the next run redoes its fits.") from None
