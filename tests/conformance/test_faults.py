"""Each fault is planted in a copy of the source, which is then compiled and put to the suite's own checks."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from hstobit.source import PACKAGE
from tests.conformance.checks import LARGEST_DRIFT, LARGEST_Z
from tests.conftest import ROOT


def moments(engine):
    return f"moments({engine!r}, Case(0.5, 'left')) / {LARGEST_Z}"


def joint(engine):
    return f"joint({engine!r}, JOINT_CASE, JOINT_REPLICATES) / {LARGEST_Z}"


def fault(name, file, right, wrong, *catchers, long=False):
    return pytest.param(file, right, wrong, catchers, id=name, marks=[pytest.mark.long] * long)


FAULTS = [
    fault(
        "transposed Cholesky factor",
        "gibbs.py",
        "    solve_lower_transposed(factor, beta)\n    return beta",
        "    solve_lower_transposed(factor, beta)\n"
        "    mean = np.linalg.solve(factor @ factor.T, columns @ z / noise)\n"
        "    return mean + np.linalg.solve(factor, factor.T @ (beta - mean))",  # covariance (LᵀL)⁻¹, the same mean
        moments("gibbs_cholesky"),
        joint("gibbs_cholesky"),
    ),
    fault(
        "tempering shortcut",
        "chain.py",
        "self.tuning = self.tuning._replace(corrected=True)",
        "self.tuning = initial_tuning(self.model, self.sampler)._replace(corrected=False)",
        moments("gibbs_cholesky"),
        moments("gibbs_bhattacharya"),
    ),
    fault(
        "move chosen by the current state",
        "horseshoe.py",
        "is_small[j] = rng.random() * (1 + odds) < 1",
        "is_small[j] = odds < 1",
        joint("sweep"),
    ),
    fault(
        "residual drift",
        "sweep.py",
        "recompute_residual(model, state.beta, state.latent, state.residual)",
        "pass",
        f"drift('sweep') / {LARGEST_DRIFT}",
    ),
    fault(
        "collapsed proposal always accepted",
        "collapsed.py",
        "    now.collapsed_proposed += 1\n    if ",
        "    now.collapsed_proposed += 1\n    if True or ",
        moments("collapsed"),
        joint("collapsed"),
        long=True,
    ),
    fault(
        "prior odds of inclusion reversed",
        "spike_slab.py",
        "(log_odds if included else -log_odds)",
        "(-log_odds if included else log_odds)",
        moments("spike_sweep"),
        joint("spike_sweep"),
        long=True,
    ),
    fault(
        "block draw without the prior's pull",
        "block.py",
        " - beta[j] / variance[k]",
        "",
        moments("sweep_block"),
        long=True,
    ),
]

RUNNER = """
import json, sys
from tests.conformance.checks import *
def measure(check):
    try:
        return eval(check)
    except FloatingPointError:  # the chain blew up, which the suite reports too
        return float("inf")
print(json.dumps([measure(check) for check in sys.argv[1:]]))
"""


@pytest.mark.parametrize(("file", "right", "wrong", "catchers"), FAULTS)
def test_planted_fault_is_caught(tmp_path, file, right, wrong, catchers):
    shutil.copytree(PACKAGE, tmp_path / "hstobit", ignore=shutil.ignore_patterns("__pycache__"))
    path = tmp_path / "hstobit" / "samplers" / file
    source = path.read_text(encoding="utf-8")
    assert source.count(right) == 1
    path.write_text(source.replace(right, wrong), encoding="utf-8")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "NUMBA_OPT": "0",  # quicker to compile
    }
    done = subprocess.run([sys.executable, "-c", RUNNER, *catchers], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    ratios = dict(zip(catchers, json.loads(done.stdout), strict=True))
    print(ratios)
    assert min(ratios.values()) > 1
