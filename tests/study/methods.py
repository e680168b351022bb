"""Helpers for tests that give a study a method of the user's own."""

import shutil

import pytest

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs Rscript")


def body(text, top=""):
    return f"import numpy as np\n{top}\ndef fit(X, bounds, rng):\n    {text}\n"
