"""The metric that factors.yaml names.

A study's report quotes the first paragraph of the function's docstring.
"""

from typing import Any

import numpy as np


def auc(fit: Any, data: Any) -> float:
    """The chance that a true predictor outranks a false one, by inclusion probability or else by
    size.

    This is the area under the ROC curve of selection. A tie counts as one half.
    """
    evidence = np.abs(fit.coef) if fit.inclusion is None else fit.inclusion
    of_true = evidence[data.beta != 0]
    of_false = evidence[data.beta == 0]
    # For each pair of a true and a false predictor: +1 if the true one wins, −1 if it loses.
    outcomes = np.sign(of_true[:, None] - of_false)
    return (1 + outcomes.mean()) / 2
