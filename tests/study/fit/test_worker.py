"""A fit that fails, crashes or hangs becomes a record, and the batch goes on."""

import errno
from pathlib import Path

import numpy as np
import psutil
import pytest

from tests.study.methods import body

HANGS_ON_THIRD_CALL = """
import subprocess, time
from pathlib import Path
import numpy as np

CALLS = []

def fit(X, bounds, rng):
    if Path('hang').exists() and len(CALLS) == 2:
        np.savetxt('pid', [subprocess.Popen(['sleep', '60']).pid])
        time.sleep(60)
    CALLS.append(1)
    return X[0]
"""


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("raise RuntimeError('no\\nluck')", "RuntimeError: no luck"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        (
            "return X[0] * float('nan')",
            "FloatingPointError: the method returned NaN or inf in coef",
        ),
        ("return [1, 2]", "ValueError: The function returned 'coef' with shape (2,), not (5,)."),
        (
            "return {'coef': X[0], 'lower': X[0] + 1, 'upper': X[0]}",
            "'lower' above 'upper' for 5 coefficients",
        ),
        ("return {'coef': X[0], 'selected': rng.random(5)}", "'selected' must be true or false"),
        ("return {'coef': X[0], 'darws': X}", "Did you mean 'draws'"),
        (
            "import faulthandler, os; faulthandler.disable(); os.kill(os.getpid(), 11)",
            "ended with SIGSEGV",
        ),
    ],
)
def test_a_failing_fit_is_a_row(lab, text, status):
    lab.own(body(text))
    fits = lab.run().fits
    assert len(fits) == 4
    assert all(status in found for found in fits["status"])
    assert (fits["n"] == 30).all()


def test_a_full_disk_is_not_the_methods_failure(lab):
    lab.own(body(f"raise OSError({errno.ENOSPC}, 'full')"))
    with pytest.raises(OSError, match="full"):
        lab.run()


def test_a_hung_fit_is_recorded_and_tried_again_with_more_time(lab, capfd):
    lab.own(HANGS_ON_THIRD_CALL, timeout_seconds=1.5)
    Path("hang").touch()
    statuses = lab.run().fits["status"].tolist()
    assert statuses == ["ok", "ok", "Timeout: stopped after 1.5 seconds", "ok"]
    assert "replicate 2" in capfd.readouterr().out
    pid = int(np.loadtxt("pid"))
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE

    Path("hang").unlink()
    assert lab.run().made == []
    lab.own(HANGS_ON_THIRD_CALL, timeout_seconds=30)
    run = lab.run()
    assert run.made == [("own", 30, 2)]
    assert (run.fits["status"] == "ok").all()
    assert lab.opened().estimates()["replicate"].nunique() == 4
