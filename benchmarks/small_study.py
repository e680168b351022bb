"""The time that a study of a dozen trivial fits takes, and the lines that it prints.

Nearly all of that time is the workflow's overhead. Name other checkouts to compare with them.

python -m benchmarks.small_study [OTHER_CHECKOUT]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROUNDS = 5
METHOD = """\
def fit(X, bounds, rng, size):
    return size * X.T @ bounds[1] / len(X)
"""
CONFIG = """
run: [mine]
replicates: 3
methods: {own: {model: "own.py:fit", vary: {size: [1, 2]}, expected_seconds: 0.001}}
studies: {mine: {grid: {n: [30, 60], p: 5, s: 2}, methods: [own]}}
"""


class Measurement(NamedTuple):
    """The cost of one run of the study."""

    seconds: float  # by the clock
    lines: int  # that it printed


def run_module(checkout: Path, folder: str, *command: str) -> bytes:
    """Run `python -m` in the folder with the checkout's hstobit, and return all that it prints."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    return subprocess.check_output(
        [sys.executable, "-m", *command], cwd=folder, env=environment, stderr=subprocess.STDOUT
    )


def measure_study(checkout: Path) -> Measurement:
    """Lay out the study in a new folder, and measure its run."""
    with tempfile.TemporaryDirectory() as folder:
        run_module(checkout, folder, "hstobit", "init", ".")
        Path(folder, "own.py").write_text(METHOD)
        Path(folder, "mine.yaml").write_text(CONFIG)
        command = ["snakemake", "--cores", "1", "--configfile", "mine.yaml"]
        start = time.perf_counter()
        output = run_module(checkout, folder, *command)
        return Measurement(time.perf_counter() - start, len(output.splitlines()))


def main() -> None:
    """Print a Markdown table of each checkout's median time, and the lines of its first run."""
    checkouts = [Path(__file__).parents[1], *(Path(name).resolve() for name in sys.argv[1:])]
    # The checkouts take turns, so that a change in the machine's speed affects them all.
    rounds = [[measure_study(checkout) for checkout in checkouts] for _ in range(ROUNDS)]
    print("| Checkout | Seconds | Lines |")
    print("|:--|--:|--:|")
    for position, checkout in enumerate(checkouts):
        runs = [measurements[position] for measurements in rounds]
        seconds = statistics.median(run.seconds for run in runs)
        print(f"| {checkout.name} | {seconds:.1f} | {runs[0].lines} |")


if __name__ == "__main__":
    main()
