import os
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # the tests run in parallel already

import numpy as np  # noqa: E402
import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None
)
settings.load_profile("seeded")

pytest_plugins = ["tests.command", "tests.study.lab"]  # they hold fixtures

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
REFERENCE = ROOT / "tests" / "reference"


@pytest.fixture
def regression():
    """X, and a latent response with intercept 0.5, slopes (2, −1, 0, 0, 0) and σ = 1."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((200, 5))
    return X, 0.5 + X @ [2, -1, 0, 0, 0] + rng.standard_normal(200)
