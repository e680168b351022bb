"""Turning Numba off is refused with a clear message."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.thorough


def test_without_the_compiler_the_message_is_clear():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [sys.executable, "-c", "import hstobit.core.compiled"],
        env=environment,
        stderr=-1,
        text=True,
    )
    assert "Unset NUMBA_DISABLE_JIT" in done.stderr.splitlines()[-1]
