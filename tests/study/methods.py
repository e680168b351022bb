"""Helpers for tests that give a study a method of the user's own."""

import shutil

import pytest

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs Rscript")

# In half of the draws of `fit` every coefficient is 1, and in the rest −1. `point` gives no draws.
POSTERIOR = """
import numpy as np

def fit(X, bounds, rng):
    draws = np.repeat([[1.0], [-1.0]], 50, axis=0) * np.ones(X.shape[1])
    sigma_draws = np.full(100, 2.0)
    return {"coef": draws.mean(0), "draws": draws, "sigma_draws": sigma_draws, "path": np.eye(2, 3)}

def point(X, bounds, rng):
    return {"coef": np.ones(X.shape[1]), "sigma": 2.0}
"""


def body(text, top=""):
    """Return the source of a method whose `fit` runs `text`, in a module that first runs `top`."""
    return f"import numpy as np\n{top}\ndef fit(X, bounds, rng):\n    {text}\n"
