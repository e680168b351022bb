"""The generator of checks.yaml for data on which a linear censored model is right."""

from typing import Any

import numpy as np

EFFECTS = (1.0, -0.8, 0.6, -0.4, 0.2)
CORRELATION = 0.5  # of neighbouring columns
GROUP_SIZE = 8
T_DF = 4


def generate(
    rng: np.random.Generator,
    n: int,
    p: int,
    censored_share: float = 0.3,
    columns: str = "normal",
    kind: str = "plain",
) -> dict[str, Any]:
    """The first five of p columns have the effects 1, −0.8, 0.6, −0.4 and 0.2, and the lowest
    `censored_share` of the responses are left-censored. Neighbouring columns are correlated 0.5.
    They are `normal`; `mixed`, which are in turn normal, binary and lognormal; or `binary`, with
    10% to 50% of ones. The noise is N(0, 1). The `kind` t has t₄ noise; `groups` has groups of 8
    rows with N(0, 1) intercepts, which share their first two columns; `intervals` knows each
    response only to a whole number; and `row_limits` gives each row a limit on either side.
    """
    X = draw_columns(rng, n, p, columns)
    noise = rng.standard_t(T_DF, n) if kind == "t" else rng.standard_normal(n)
    data = {}
    if kind == "groups":
        groups = np.arange(n) // GROUP_SIZE
        X[:, :2] = X[groups * GROUP_SIZE, :2]
        noise += rng.standard_normal(n)[groups]
        data["groups"] = groups
    beta = np.append(EFFECTS, np.zeros(p))[:p]
    latent = X @ beta + noise

    left = np.quantile(latent, censored_share)
    right = np.inf
    if kind == "row_limits":
        left = left + rng.uniform(-1, 1, n)
        right = np.quantile(latent, 0.9) + rng.uniform(0, 1, n)
    lower = upper = np.clip(latent, left, right)
    if kind == "intervals":
        lower = left + np.floor(lower - left)
        upper = np.where(latent > left, lower + 1, left)
    lower = np.where(latent > left, lower, -np.inf)
    upper = np.where(latent < right, upper, np.inf)
    return data | {"X": X, "lower": lower, "upper": upper}


def draw_columns(rng: np.random.Generator, n: int, p: int, columns: str) -> np.ndarray:
    """Return X, made from normal columns that follow an autoregression."""
    X = rng.standard_normal((n, p))
    for column in range(1, p):
        X[:, column] *= np.sqrt(1 - CORRELATION**2)
        X[:, column] += CORRELATION * X[:, column - 1]
    if columns == "mixed":
        X[:, 1::3] = X[:, 1::3] > 0.5
        X[:, 2::3] = np.exp(X[:, 2::3])
    elif columns == "binary":
        X = rng.uniform(0, 1.28, p) < X
    return X.astype(float)
