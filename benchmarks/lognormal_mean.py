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

SIZES, SHARES, SIGMAS = (15, 30, 60), (0.3, 0.6), (0.5, 1.0, 2.0)


def simulate(count: int, **settings: Any) -> Iterator[dict[str, float]]:
    """The limit censors that share of the population. A data set with no value above it has no fit, and is redrawn."""
    rng = np.random.default_rng(20261219)
    for k, n, share, sigma in itertools.product(range(count), SIZES, SHARES, SIGMAS):
        limit, truth = sigma * ndtri(share), np.exp(sigma**2 / 2)
        while (y := sigma * rng.standard_normal(n)).max() <= limit:
            pass
        with warnings.catch_warnings(action="ignore"):
            model = HorseshoeTobit(limit, random_state=k, n_jobs=1, **settings).fit(
                None, np.maximum(y, limit)
            )
        mean = model._mean_in_original_units(np.empty((1, 0)), (-np.inf, np.inf), 0.95)
        scores = {
            "covered": mean["lower"][0] <= truth <= mean["upper"][0],
            "ratio": mean["estimate"][0] / truth,
        }
        yield {"n": n, "censored": share, "sigma": sigma, "data": k} | scores


if __name__ == "__main__":
    table = pd.DataFrame(simulate(int(sys.argv[1]) if sys.argv[1:] else 60))
    table.to_csv("results/benchmarks/lognormal_mean.csv", index=False, float_format="%.4g")
    table["tenfold"] = table["ratio"] > 10
    for keys in (["n", "censored", "sigma"], ["n", "censored"]):
        print(
            table.groupby(keys)
            .agg({"covered": "mean", "tenfold": "mean", "ratio": "median"})
            .round(3)
        )
    print(table[["covered", "tenfold"]].mean())
