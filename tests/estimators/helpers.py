"""The models, lengths of chain and data sets that the tests of the estimators share."""

from typing import NamedTuple

import numpy as np
import pytest
from sklearn.base import clone

from hstobit import (
    AdaptiveTobit,
    HorseshoeTobit,
    LassoTobit,
    LassoTobitCV,
    ScadTobit,
    ScadTobitCV,
    SpikeSlabTobit,
    Tobit,
)

SHORT = {"n_draws": 300, "n_warmup": 200, "n_chains": 2, "random_state": 0}
MEDIUM = {"n_draws": 400, "n_warmup": 300, "n_chains": 2, "random_state": 0}
ONE_CHAIN = {"n_draws": 200, "n_warmup": 100, "n_chains": 1, "target_ess": None, "n_jobs": 1}

# The estimators that select columns, and then all of them. Tests share these, so fit only clones.
SPARSE = [
    HorseshoeTobit(**SHORT),
    SpikeSlabTobit(**SHORT),
    AdaptiveTobit(**SHORT),
    LassoTobit(0.02),
    LassoTobitCV(cv=3, random_state=0),
    ScadTobit(),
    ScadTobitCV(cv=3, random_state=0),
]
ALL = [*SPARSE, Tobit()]

# Whole-number weights for the rows of the `regression` fixture. Some are 0.
COUNTS = np.random.default_rng(1).integers(0, 4, 200)

# Short chains and artificial data draw these warnings.
ignore_expected_warnings = pytest.mark.filterwarnings(
    "ignore:The chains have not mixed",
    "ignore:.*values of y lie",
    "ignore:left is 0",
    "ignore:The columns (seem to|can) fit",
)


def for_each(models):
    """Return a mark that runs a test with each of these as its `model`."""
    return pytest.mark.parametrize("model", models, ids=lambda model: type(model).__name__)


def fit_clone(model, X, y, **parameters):
    """Return a fitted copy of the model, with those parameters changed."""
    return clone(model).set_params(**parameters).fit(X, y)


class Visits(NamedTuple):
    """Repeated measures of some subjects."""

    X: np.ndarray
    y: np.ndarray  # left-censored at 0
    groups: np.ndarray  # each row's subject
    effects: np.ndarray  # each subject's true effect


def simulate_visits(count, size, sd=1.5, seed=0):
    """Return `size` visits of each of `count` subjects, whose effects have that sd.

    The first column is constant within a subject, and the other two vary by visit. The intercept
    is 1, the slopes are (1, −1, 0), and σ is 1.
    """
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(count), size)
    X = rng.standard_normal((len(groups), 3))
    effects = sd * rng.standard_normal(count)
    X[:, 0] = rng.standard_normal(count)[groups]
    latent = 1 + X @ [1, -1, 0] + effects[groups] + rng.standard_normal(len(groups))
    return Visits(X, np.maximum(latent, 0), groups, effects)


def simulate_sites(extra, seed=0):
    """Return X, y and each row's level of a category, of whose three only the first is censored.

    X holds a rare indicator, the dummies of the other two levels, and `extra` normal columns.
    """
    rng = np.random.default_rng(seed)
    level = np.arange(60) % 3
    is_rare = rng.random(60) < 0.05
    X = np.column_stack([is_rare, level == 1, level == 2, rng.standard_normal((60, extra))])
    y = np.where(level == 0, 0, 5 + rng.standard_normal(60))
    return X, y, level
