"""The time that a study of a dozen trivial fits takes, and the lines that it prints. Nearly all of it is overhead.

python -m benchmarks.small_study [OTHER_CHECKOUT]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 3
METHOD = "def fit(X, bounds, rng, size):\n    return size * X.T @ bounds[1] / len(X)\n"
CONFIG = """
run: [mine]
replicates: 3
methods: {own: {model: "own.py:fit", vary: {size: [1, 2]}, expected_seconds: 0.001}}
studies: {mine: {grid: {n: [30, 60], p: 5, s: 2}, methods: [own]}}
"""


def measure(checkout: Path) -> tuple[float, int]:
    """Seconds and lines, in a new folder."""
    with tempfile.TemporaryDirectory() as folder:

        def run(*command: str) -> bytes:
            environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
            return subprocess.check_output(
                [sys.executable, "-m", *command], cwd=folder, env=environment, stderr=-2
            )

        run("hstobit", "init", ".")
        Path(folder, "own.py").write_text(METHOD)
        Path(folder, "mine.yaml").write_text(CONFIG)
        start = time.perf_counter()
        output = run("snakemake", "--cores", "1", "--configfile", "mine.yaml")
        return time.perf_counter() - start, len(output.splitlines())


if __name__ == "__main__":
    checkouts = [Path(__file__).parents[1], *(Path(name).resolve() for name in sys.argv[1:])]
    rounds = [[measure(checkout) for checkout in checkouts] for _ in range(ROUNDS)]
    print("| Checkout | Seconds | Lines |", "|:--|--:|--:|", sep="\n")
    for checkout, runs in zip(checkouts, zip(*rounds, strict=True), strict=True):
        print(
            f"| {checkout.name} | {statistics.median(own[0] for own in runs):.1f} | {runs[0][1]} |"
        )
