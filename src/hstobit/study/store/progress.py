"""How far a run has come, from its files alone, so that it can be asked from another terminal."""

import contextlib
import json
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from hstobit.errors import InputError
from hstobit.study.store.batches import read_header
from hstobit.study.store.journal import read_part
from hstobit.study.store.layout import Layout

QUIET_SECONDS = 120  # a job that has finished no fit for this long, and for ten fits' time, is taken to have stopped


@dataclass
class Progress:
    """Of one method."""

    done: int = 0
    failed: int = 0
    left: int = 0
    seconds_left: float = 0.0  # of CPU time
    jobs: int = 0  # at work now
    seconds_done: float = 0.0


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def read_progress(results: Path) -> tuple[dict[str, Progress], list[str]]:
    """Each method's progress, and the studies that a top-up may still enlarge."""
    layout, progress = Layout(results), defaultdict[str, Progress](Progress)
    if not layout.manifest.exists():
        return _of_a_finished_run(layout), []
    manifest = json.loads(layout.manifest.read_text(encoding="utf-8"))
    wanted = {
        (scenario, method): (count, each) for scenario, method, count, each in manifest["wanted"]
    }
    ended: dict[tuple[str, str], dict[int, bool]] = defaultdict(
        dict
    )  # whether each replicate succeeded
    clocked: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])  # seconds taken, and expected
    for key in manifest["keys"]:
        if (path := layout.batch(key)).exists():
            header = read_header(path)
            method, failures = (
                header["method"]["name"],
                {tuple(failure[:2]) for failure in header["failures"]},
            )
            for part in header["parts"]:
                fits = ended[part["name"], method]
                fits |= {
                    k: fits.get(k) or (part["name"], k) not in failures for k in part["replicates"]
                }
            clocked[method][0] += header["seconds"]
            clocked[method][1] += header["expected_seconds"]
            continue
        method = (
            read_header(layout.order(key))["method"]["name"] if layout.order(key).exists() else ""
        )
        for file in path.parent.glob(f"{path.stem}.*.part"):
            each = 0.0
            for record, _ in read_part(file):
                ended[record["scenario"], method][record["replicate"]] = record["status"] == "ok"
                each = record.get("seconds") or record.get("timeout_seconds", 0.0)
                clocked[method][0] += each
                clocked[method][1] += wanted.get((record["scenario"], method), (0, each))[1]
            with contextlib.suppress(FileNotFoundError):
                progress[method].jobs += time.time() - file.stat().st_mtime < max(
                    QUIET_SECONDS, 10 * each
                )

    for (scenario, method), (count, each) in wanted.items():
        outcomes = [
            is_ok for replicate, is_ok in ended[scenario, method].items() if replicate < count
        ]
        (taken, expected), own = clocked[method], progress[method]
        own.done, own.failed = own.done + sum(outcomes), own.failed + len(outcomes) - sum(outcomes)
        own.left, own.seconds_done = own.left + count - len(outcomes), taken
        own.seconds_left += (count - len(outcomes)) * each * (taken / expected if expected else 1)
    return {method: progress[method] for _, method in wanted}, manifest["growing"]


def _of_a_finished_run(layout: Layout) -> dict[str, Progress]:
    from hstobit.study.store.loading import load_study

    if not layout.provenance.exists() and not layout.fits().exists():
        raise InputError(
            f"No study has run in {layout.root}. Give the run's results_dir with --results."
        )
    statuses = load_study(layout.root).scores.groupby("method", sort=False)["status"]
    return {
        str(method): Progress(int((own == "ok").sum()), int((own != "ok").sum()))
        for method, own in statuses
    }
