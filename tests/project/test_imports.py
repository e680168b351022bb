"""Each entry point loads only the heavy packages that it needs."""

import subprocess
import sys

import pytest

from tests.estimators.helpers import ignore_expected_warnings

pytestmark = ignore_expected_warnings


@pytest.mark.parametrize(
    ("module", "absent"),
    [
        ("hstobit", "numpy numba sklearn"),
        ("hstobit.study.fit.running", "matplotlib numba sklearn snakemake"),
        ("hstobit.study.fit.sampled, hstobit.study.fit.optimised", "matplotlib sklearn snakemake"),
        ("hstobit.study.score.scoring, hstobit.study.score.metrics", "matplotlib numba pandas"),
        ("hstobit.cli.fit", "yaml snakemake"),
    ],
)
def test_imports_stay_light(module, absent):
    code = (
        f"import sys, {module}; print([name for name in {absent.split()} if name in sys.modules])"
    )
    child = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert child.stdout.strip() == "[]"
