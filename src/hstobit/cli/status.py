"""hstobit status."""

import argparse
import dataclasses
from pathlib import Path

from hstobit.cli.printing import columns
from hstobit.study.store.progress import Progress, duration, read_progress


def run(arguments: argparse.Namespace) -> None:
    progress, growing = read_progress(Path(arguments.results))
    total = Progress(*map(sum, zip(*map(dataclasses.astuple, progress.values()), strict=True)))
    rows = [
        [method, f"{own.done:,}", f"{own.failed:,}", f"{own.left:,}", duration(own.seconds_left)]
        for method, own in [*progress.items(), ("all", total)]
    ]
    print(columns(["method", "done", "failed", "left", "CPU time to go"], rows), end="\n\n")
    if not total.left:
        print("No fit is left.")
    elif total.jobs:
        print(
            f"Time to go: about {duration(total.seconds_left / total.jobs)}. Jobs at work: {total.jobs}."
        )
    else:
        print(
            "No job is fitting now. They may be queued or starting; if the run has stopped, start it again."
        )
    if growing:
        print(f"Top-ups may add more replicates to {', '.join(growing)}.")
