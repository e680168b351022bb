"""Time the checks of a fit, beside the default fit itself: `python -m benchmarks.checking`.

The checks' time is that of `check`, and of the comparison with the unshrunk fit that `fit` makes.
They take longest where they find faults, so each size has right data, and data with three faults.
"""

import warnings

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.around_the_fit import time_call
from hstobit import AdaptiveTobit, HorseshoeTobit
from hstobit.estimators.checks.shrinkage import check_shrinkage
from hstobit.estimators.checks.table import read_case
from hstobit.estimators.view import view_of

SHAPES = ((80, 100), (200, 300), (500, 1000), (5000, 100), (1000, 200), (50_000, 20))
HEADER = (
    "| n × p | Model | Faults | Fit, CPU s | Checks, CPU s | Checks ÷ fit |\n"
    "|---|---|--:|--:|--:|--:|"
)


def simulate(n: int, p: int, has_faults: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return X, with ten effects, and a response that is left-censored at 0.

    The faults are a bend, a spread that changes, and heavy tails.
    """
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p))
    noise = rng.standard_normal(n)
    if has_faults:
        noise = 0.5 * X[:, 0] ** 2 + np.exp(0.3 * X[:, 1]) * rng.standard_t(4, n)
    return X, np.maximum(X[:, :10] @ np.repeat([1, -1], 5) + noise, 0)


def measure(n: int, p: int, estimator: type, has_faults: bool) -> str:
    """Return the table's line for one fit."""
    X, y = simulate(n, p, has_faults)
    model, fitting = time_call(estimator(random_state=0, n_jobs=1).fit, X, y)
    _, within_fit = time_call(check_shrinkage, read_case(view_of(model), X, y, None, None))
    _, checking = time_call(model.check, X, y)
    fitting -= within_fit
    checking += within_fit
    cells = [f"{n:,} × {p:,}", estimator.__name__, 3 if has_faults else 0]
    cells += [f"{fitting:.1f}", f"{checking:.2f}", f"{checking / fitting:.2f}"]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    """Print a Markdown table with a line for each size, model and kind of data."""
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        measure(100, 20, AdaptiveTobit, has_faults=False)  # loads the compiled code
        print(HEADER)
        for n, p in SHAPES:
            for estimator in (AdaptiveTobit, HorseshoeTobit):
                for has_faults in (False, True):
                    print(measure(n, p, estimator, has_faults), flush=True)


if __name__ == "__main__":
    main()
