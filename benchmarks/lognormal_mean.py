"""How well a default fit estimates a lognormal mean from few, heavily censored values.

python -m benchmarks.lognormal_mean [DATA_SETS]
"""

import itertools
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hstobit import HorseshoeTobit
from hstobit.core.arrays import Floats

SEED = 20261219
SIZES = (15, 30, 60)
CENSORED_SHARES = (0.3, 0.6)  # of the population
SIGMAS = (0.5, 1.0, 2.0)  # of the logarithms, whose mean is 0
DEFAULT_DATA_SETS = 60  # for each combination of those three
OUTPUT = "results/benchmarks/lognormal_mean.csv"


def draw_logarithms(rng: np.random.Generator, n: int, sigma: float, limit: float) -> Floats:
    """Draw n values from N(0, σ²), left-censored at the limit.

    A data set with no value above the limit has no fit, so it is drawn again.
    """
    while True:
        latent = sigma * rng.standard_normal(n)
        if latent.max() > limit:
            return np.maximum(latent, limit)


def simulate(count: int, **settings: Any) -> Iterator[dict[str, float]]:
    """Yield the scores of `count` data sets for each size, censored share and σ.

    `covered` says whether the 95% interval holds the true mean, and `ratio` is the estimate over
    that mean. `settings` go to HorseshoeTobit.
    """
    rng = np.random.default_rng(SEED)
    for number, n, share, sigma in itertools.product(range(count), SIZES, CENSORED_SHARES, SIGMAS):
        limit = sigma * ndtri(share)
        y = draw_logarithms(rng, n, sigma, limit)
        model = HorseshoeTobit(limit, random_state=number, n_jobs=1, **settings)
        with warnings.catch_warnings(action="ignore"):
            model.fit(None, y)

        row_without_columns = np.empty((1, 0))
        no_limits = (-np.inf, np.inf)
        mean = model._mean_in_original_units(row_without_columns, no_limits, 0.95)
        truth = np.exp(sigma**2 / 2)
        yield {
            "n": n,
            "censored": share,
            "sigma": sigma,
            "data": number,
            "covered": mean["lower"][0] <= truth <= mean["upper"][0],
            "ratio": mean["estimate"][0] / truth,
        }


def main() -> None:
    """Save the scores, and print the coverage, the share of tenfold overestimates and the ratio."""
    count = int(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_DATA_SETS
    table = pd.DataFrame(simulate(count))
    table.to_csv(OUTPUT, index=False, float_format="%.4g")
    table["tenfold"] = table["ratio"] > 10
    for keys in (["n", "censored", "sigma"], ["n", "censored"]):
        summary = table.groupby(keys).agg({"covered": "mean", "tenfold": "mean", "ratio": "median"})
        print(summary.round(3))
    print(table[["covered", "tenfold"]].mean())


if __name__ == "__main__":
    main()
