"""The work around a default fit, as a share of that fit, in one run on one thread.

python -m benchmarks.around_the_fit
"""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from hstobit import HorseshoeTobit
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions
from hstobit.report.fit.gathering import analyse
from hstobit.report.fit.page import render_fit_page

SHAPES = ((200_000, 20), (200, 2000), (200, 20_000))
HEADER = (
    "| n × p | Fit, CPU s | Reading / fit | `summary()` / fit | Report / fit |\n"
    "|---|--:|--:|--:|--:|"
)


def time_call(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Call the function, and return its result and the CPU seconds that it took."""
    start = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - start


def write_data(n: int, p: int, path: Path) -> None:
    """Write a CSV file of p normal columns, ten with effects, and a `y` left-censored at 0."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.standard_normal((n, p))).add_prefix("x")
    latent = frame.iloc[:, :10] @ np.repeat([1, -1], 5) + rng.standard_normal(n)
    frame.assign(y=np.maximum(latent, 0)).to_csv(path, index=False, float_format="%.7g")


def measure_shape(n: int, p: int, path: Path) -> str:
    """Return the table's line for n × p data, which are written to `path` and read back."""
    write_data(n, p, path)
    options = ReadOptions(response="y", left=0)
    data, reading = time_call(read_dataset, path, options)
    X = pd.DataFrame(data.X, columns=data.terms, copy=False)
    model, fitting = time_call(HorseshoeTobit(random_state=0, n_jobs=1).fit, X, data.response)
    _, summarising = time_call(model.summary)
    analysis = analyse(model, X, data, options)
    _, reporting = time_call(render_fit_page, analysis, "", "", [], [])
    shares = [f"{seconds / fitting:.2f}" for seconds in (reading, summarising, reporting)]
    return f"| {n:,} × {p:,} | {fitting:.1f} | {' | '.join(shares)} |"


def main() -> None:
    """Print a Markdown table with a line for each shape."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        threadpool_limits(1),
        warnings.catch_warnings(action="ignore"),
    ):
        path = Path(scratch, "data.csv")
        measure_shape(300, 20, path)  # loads the compiled code
        print(HEADER)
        for n, p in SHAPES:
            print(measure_shape(n, p, path), flush=True)


if __name__ == "__main__":
    main()
