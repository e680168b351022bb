"""Processes share the cache of compiled code, and work without one or without its lock."""

import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT

CALL_A_KERNEL = (
    "from hstobit.censoring.likelihood import derivatives\n"
    "print(derivatives([0.], [1.], [0.], 1.)[0])"
)
KERNELS_ANSWER = -1.0748623268620714


@pytest.mark.thorough
def test_many_processes_compile_once_into_a_cache_outside_the_package(tmp_path):
    def start(cache_home):
        environment = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(cache_home)}
        return subprocess.Popen(
            [sys.executable, "-c", CALL_A_KERNEL],
            env=environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )

    unwritable = tmp_path / "file"
    unwritable.touch()  # nothing can be made beneath a file
    jobs = [start(tmp_path) for _ in range(4)]
    jobs.append(start(unwritable))
    outputs, messages = zip(*(job.communicate() for job in jobs), strict=True)
    assert [float(output) for output in outputs] == pytest.approx([KERNELS_ANSWER] * 5)
    assert sum("compiling" in message for message in messages[:4]) == 1
    assert "set NUMBA_CACHE_DIR" in messages[4]
    assert not list((ROOT / "src").rglob("*.nbi"))


@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS"])
def test_a_file_system_without_locks(code):
    script = (
        "import errno, fcntl\n"
        f"def flock(*_): raise OSError(errno.{code}, 'no')\n"
        "fcntl.flock = flock\n"
        f"{CALL_A_KERNEL}"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=200
    )
    assert float(done.stdout) == pytest.approx(KERNELS_ANSWER)
