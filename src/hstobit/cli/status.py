"""`hstobit status`: say how far a study's run has come, from the files that it has written."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from hstobit.cli.printing import format_columns
from hstobit.study.store.progress import Progress, duration, read_progress

HEADER = ["method", "done", "failed", "left", "CPU time to go"]


def run(arguments: argparse.Namespace) -> None:
    """Print the count of each method's fits that are done, failed and left, and the time to go."""
    by_method, growing_studies = read_progress(Path(arguments.results))
    total = _add_up(by_method.values())
    rows = [_format_row(method, progress) for method, progress in by_method.items()]
    rows.append(_format_row("all", total))
    print(format_columns(HEADER, rows), end="\n\n")

    if not total.left:
        print("No fit is left.")
    elif total.jobs:
        wait = duration(total.seconds_left / total.jobs)
        print(f"Time to go: about {wait}. Jobs at work: {total.jobs}.")
    else:
        print(
            "No job is fitting now. They may be queued or starting; "
            "if the run has stopped, start it again."
        )
    # A top-up adds replicates to a study until its results are as precise as the config asks.
    if growing_studies:
        print(f"Top-ups may add more replicates to {', '.join(growing_studies)}.")


def _add_up(methods: Iterable[Progress]) -> Progress:
    """Return the progress of all the methods together."""
    total = Progress()
    for method in methods:
        total.done += method.done
        total.failed += method.failed
        total.left += method.left
        total.seconds_left += method.seconds_left
        total.jobs += method.jobs
        total.seconds_done += method.seconds_done
    return total


def _format_row(name: str, progress: Progress) -> list[str]:
    """Return the cells of one line of the table, in the order of HEADER."""
    return [
        name,
        f"{progress.done:,}",
        f"{progress.failed:,}",
        f"{progress.left:,}",
        duration(progress.seconds_left),
    ]
