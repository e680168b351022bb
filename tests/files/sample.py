"""One simulated sample of 40 rows, censored in several ways, for tests to write as files."""

import numpy as np
import pandas as pd

RNG = np.random.default_rng(3)
N = 40
X = RNG.uniform(1, 9, N).round(2)
GROUP = np.arange(N) % 2
LATENT = (8 + X + GROUP + RNG.standard_normal(N)).round(2)
ENDS = (LATENT + RNG.normal(0.5, 2, N)).round(2)  # of each row's follow-up
DAYS = pd.to_datetime({"year": 2021, "month": 1 + np.arange(N) % 12, "day": (X + 1).astype(int)})
IDS = [f"S{k}" for k in range(N)]

# Censored on the left at 11: the censored rows, the recorded values, and the bounds.
LOW = LATENT <= 11
Y = np.maximum(LATENT, 11)
LEFT = (np.where(LOW, -np.inf, Y), Y)
NAMED = "--left 11 --predictors x"

# Censored on the right at 16.
HIGH = LATENT >= 16
TOP = np.minimum(LATENT, 16)
RIGHT = (TOP, np.where(HIGH, np.inf, TOP))

# The bounds when each row is censored on the right at the end of its follow-up.
FOLLOWED = (np.minimum(LATENT, ENDS), np.where(LATENT > ENDS, np.inf, LATENT))

ALL = np.ones(N, bool)
SOME = np.arange(N) != 5  # every row but one


def make_csv(below="", **columns):
    """Return the sample as CSV, with those columns added or replaced, and `below` at the end."""
    first = {"id": columns.pop("id")} if "id" in columns else {}
    return pd.DataFrame(first | {"y": Y, "x": X} | columns).to_csv(index=False) + below


def pick(rows, these, others):
    """Return `these` in those rows and `others` in the rest, as text."""
    return np.where(rows, np.asarray(these).astype(str), np.asarray(others).astype(str))


def save_csv(folder, text):
    """Save a text as data.csv in a folder, and return its path."""
    path = folder / "data.csv"
    path.write_text(text, encoding="utf-8")
    return path
