"""What the user must hear at the end of a run."""

import csv
import shlex
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from hstobit.study.definitions import Study


def review(files: Iterable[str | Path], results: Path) -> tuple[list[str], list[str]]:
    """Lines about failed fits and poorly mixed chains, and the methods that never succeeded."""
    total, failed, poorly_mixed = Counter[str](), Counter[str](), Counter[str]()
    first: dict[str, dict[str, str]] = {}
    for path in files:
        with open(path, encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                method = row["method"]
                total[method] += 1
                poorly_mixed[method] += float(row["poorly_mixed"] or 0) > 0
                if row["status"] != "ok":
                    failed[method] += 1
                    first.setdefault(method, row)
    lines = [
        f"{method}: {count} of {total[method]} chains are poorly mixed; the report shows where. "
        "Raise n_draws or thin to mend that."
        for method, count in poorly_mixed.items()
        if count
    ]
    for method, row in first.items():
        lines += [
            f"{method}: {failed[method]} of {total[method]} fits FAILED. The first: {row['status']}",
            f"  Replay it with: {replay_command(row['scenario'], method, row['replicate'], results)}",
        ]
    return lines, [method for method in failed if failed[method] == total[method]]


def replay_command(scenario: str, method: str, replicate: object, results: Path) -> str:
    return shlex.join(["hstobit", "replay", scenario, method, str(replicate), "--results", str(results)])


def missing_data(study: Study, reason: str) -> str:
    values = study.scenarios[0].values
    name = f"Table {study.published_table} ({study.name})" if study.published_table else f"Study {study.name}"
    source = f" from {values['url']}" if values["url"] else ""
    return (
        f"{name} was not regenerated: {values['path']} is absent, and {reason}.\n"
        f"  To supply it, copy the file (SHA-256 {values['sha256']}){source}\n"
        f"  to {values['path']}, or set studies.{study.name}.data.path; then run again."
    )
