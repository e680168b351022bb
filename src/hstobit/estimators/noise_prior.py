"""The default prior on σ², which follows a pilot estimate because no constant serves every data set.

A large b0 inflates σ where there is little noise, and a small one lets σ collapse when p > n. Coverage is best
with b0 near σ² on tall data and a few times σ² on wide data; docs/library.md has the measurements.
"""

import contextlib
import math

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds
from hstobit.solvers.penalised import PenalisedTobit, Penalty

WIDE_MULTIPLE = 3.5
SLIGHT_PENALTY = 1e-4  # as good as none, but a minimum always exists


def default_noise_prior(X: Floats, standard: Bounds) -> tuple[float, float]:
    """(a0, b0) for a response of unit spread. b0 never exceeds the paper's 1."""
    uncensored = standard.informative_rows()
    multiple = 1 + (WIDE_MULTIPLE - 1) * min(X.shape[1] / uncensored, 1.0)
    return 1.0, min(multiple * _pilot_variance(X, standard, uncensored), 1.0)


def _pilot_variance(X: Floats, bounds: Bounds, uncensored: int) -> float:
    """σ² from a nearly unpenalised fit: to all columns if they are few, else to those that a Lasso selects."""
    (n, p), variance = X.shape, 1.0
    with contextlib.suppress(ValueError):  # where a pilot has no solution, the last estimate stands
        if 2 * p >= uncensored:
            screen = PenalisedTobit(X, bounds, Penalty()).fit(math.sqrt(math.log(p + 1) / n))
            X, variance = X[:, screen.coef != 0], screen.sigma**2
        if 2 * X.shape[1] < uncensored:
            refit = PenalisedTobit(X, bounds, Penalty()).fit(SLIGHT_PENALTY)
            variance = refit.sigma**2 * uncensored / (uncensored - X.shape[1] - 1 or 1)
    return variance
