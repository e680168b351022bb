"""Choosing how many *sweeps*, or iterations of the sampler, make one kept draw.

The aim is kept draws that are only mildly correlated. A coefficient's *size* is its mean square
over its sampling variance.
"""

import numpy as np

from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.warmup.choices import CLEAR_SIZE, compute_sizes, find_largest

TARGET_TIME = 2.0  # the autocorrelation time that is aimed at, in draws
MOST_SWEEPS = 15
MOST_COEFFICIENTS = 50  # that time is estimated from so many of the largest coefficients
LEAST_DRAWS = 20  # and is not estimated from fewer draws than this


def choose_thin(model: Model, recent: Draws, thin: int) -> int:
    """Return the sweeps per draw that give the large coefficients the target autocorrelation time.

    `thin` is that of the recent draws, and is returned if they tell too little. Any other result is
    odd, because a sweep nearly reflects a coefficient through its mean, and two undo each other.
    """
    beta = recent.beta[:, model.position]
    sizes = compute_sizes(model, beta, float(recent.sigma.mean()))
    least_size = min(CLEAR_SIZE, 0.99 * sizes.max())  # the largest counts, however small it is
    large = beta[:, find_largest(sizes, least_size, MOST_COEFFICIENTS)]
    large = large[:, np.ptp(large, axis=0) > 0]
    if len(large) < LEAST_DRAWS or large.size == 0:
        return thin

    mean_squared_jumps = np.mean(np.diff(large, axis=0) ** 2, axis=0)
    lag_one_correlation = 1 - np.median(mean_squared_jumps / (2 * large.var(axis=0)))
    time = (1 + lag_one_correlation) / (1 - lag_one_correlation)  # that of an AR(1) process
    sweeps = int(np.clip(thin * time / TARGET_TIME, 1, MOST_SWEEPS))
    return sweeps + 1 if sweeps % 2 == 0 else sweeps
