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
from hstobit.report.fit_page import fit_page

SHAPES = ((200_000, 20), (200, 2000), (200, 20_000))


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def measure(n: int, p: int, path: Path) -> str:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.standard_normal((n, p))).add_prefix("x")
    y = np.maximum(frame.iloc[:, :10] @ np.repeat([1, -1], 5) + rng.standard_normal(n), 0)
    frame.assign(y=y).to_csv(path, index=False, float_format="%.7g")
    data, reading = timed(read_dataset, path, ReadOptions(response="y", left=0))
    X = pd.DataFrame(data.X, columns=data.terms, copy=False)
    model, fitting = timed(HorseshoeTobit(random_state=0, n_jobs=1).fit, X, data.response)
    summary, summarising = timed(model.summary)
    _, reporting = timed(fit_page, "", model, summary, X, data.bounds, [], [])
    shares = (f"{seconds / fitting:.2f}" for seconds in (reading, summarising, reporting))
    return f"| {n:,} × {p:,} | {fitting:.1f} | {' | '.join(shares)} |"


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        threadpool_limits(1),
        warnings.catch_warnings(action="ignore"),
    ):
        measure(300, 20, path := Path(scratch, "data.csv"))  # loads the compiled code
        print(
            "| n × p | Fit, CPU s | Reading / fit | `summary()` / fit | Report / fit |",
            "|---" + "|--:" * 4 + "|",
            sep="\n",
        )
        for shape in SHAPES:
            print(measure(*shape, path), flush=True)
