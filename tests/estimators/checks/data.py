"""Data for the tests of the checks, and a way to fit and check them in one step."""

import warnings

import numpy as np
import pandas as pd

from examples import wrong_models
from hstobit import AdaptiveTobit, Tobit
from hstobit.censoring.bounds import censor


def adaptive(**options):
    """Return an adaptive model whose chains are short."""
    short = {"n_chains": 2, "n_warmup": 300, "n_draws": 400, "random_state": 0}
    return AdaptiveTobit(**short | options)


def draw(design, n, seed=0):
    """Return X, the (n, 2) bounds and any groups of one of the study's misleading designs."""
    data = wrong_models.generate(np.random.default_rng(seed), n, design)
    return data["X"], np.column_stack([data["lower"], data["upper"]]), data.get("groups")


def censor_lowest(latent, share=0.3):
    """Return the (n, 2) bounds of a response whose lowest values are left-censored."""
    return np.column_stack(censor(latent, left=np.quantile(latent, share)))


def fit_and_check(X, y, model=None, groups=None, weights=None):
    """Return a fit, which is by maximum likelihood unless a model is given, and its checks."""
    model = Tobit() if model is None else model
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model.fit(X, y, weights, groups)
    return model, model.check(X, y, groups, weights)


def doubts(checks: pd.DataFrame):
    """Return the names of the checks that raised a doubt."""
    return checks.index[checks["verdict"] == "doubt"].tolist()


def covers(model, term, truth):
    """Return whether a term's 99% interval holds its true value."""
    row = model.summary(0.99).loc[term]
    return row["lower"] <= truth <= row["upper"]
