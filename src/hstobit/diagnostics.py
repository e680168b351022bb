"""Effective sample size and R-hat, by ArviZ (Vehtari et al., 2021). Draws have shape (chain, draw, ...)."""

from typing import Any

import numpy as np

from hstobit.arrays import Floats

LEAST_ESS = 100  # below this, the draws count as poorly mixed
LARGEST_R_HAT = 1.05


def _arviz() -> Any:
    from arviz_stats.base import array_stats  # slow to import

    return array_stats


def bulk_ess(draws: Floats) -> Floats:
    return _unless_constant(draws, _arviz().ess(draws, chain_axis=0, draw_axis=1, method="bulk"))


def tail_ess(draws: Floats) -> Floats:
    ess = _arviz().ess(draws, chain_axis=0, draw_axis=1, method="tail", prob=(0.05, 0.95))
    return _unless_constant(draws, ess)


def r_hat(draws: Floats) -> Floats:
    """Rank-normalised split R-hat. A single chain is compared with itself, in halves."""
    if len(draws) == 1:
        half = draws.shape[1] // 2
        draws = np.stack([draws[0, :half], draws[0, half : 2 * half]])
    with np.errstate(invalid="ignore", divide="ignore"):
        return _unless_constant(draws, _arviz().rhat(draws, chain_axis=0, draw_axis=1))


def _unless_constant(draws: Floats, values: Floats) -> Floats:
    """NaN for a quantity that never moves, such as a fixed σ or a coefficient that stays in the spike."""
    return np.where(np.ptp(draws, axis=(0, 1)) > 0, values, np.nan)
