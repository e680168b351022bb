"""The metric that factors.yaml names."""

from typing import Any

import numpy as np


def auc(fit: Any, data: Any) -> float:
    """The chance that a true predictor outranks a false one, by inclusion probability or else by size."""
    ranks = np.abs(fit.coef) if fit.inclusion is None else fit.inclusion
    return (1 + np.sign(ranks[data.beta != 0, None] - ranks[data.beta == 0]).mean()) / 2
