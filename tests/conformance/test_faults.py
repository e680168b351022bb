"""Each fault is planted in a copy of the source, which is then compiled and put to the suite's own checks."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from hstobit.core.source import PACKAGE
from tests.conformance.checks import LARGEST_DRIFT, LARGEST_Z
from tests.conftest import ROOT


def moments(engine, case="0.5, 'left'"):
    return f"moments({engine!r}, Case({case})) / {LARGEST_Z}"


def joint(engine):
    return f"joint({engine!r}, JOINT_CASE, JOINT_REPLICATES) / {LARGEST_Z}"


def fault(name, file, right, wrong, *catchers, long=False):
    return pytest.param(
        file,
        right,
        wrong,
        catchers,
        id=name,
        marks=pytest.mark.long if long else pytest.mark.thorough,
    )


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
        "self.tuning = initial_tuning(self.layout, self.sampler)._replace(corrected=False)",
        moments("gibbs_cholesky"),
        moments("gibbs_bhattacharya"),
    ),
]
STUDENT = "1.0, 'per_row', intercept=True, df='estimate'"
REFERENCE_LEVEL, COPIES = (
    "1.0, 'left', intercept=True, shape=(16, 2), group=2",
    "1.0, 'left', shape=(12, 3), copies=3",
)
LONG_FAULTS = {  # the file, the right and the wrong code, and the checks that must fail
    "offers without their Hastings ratio": (
        "moves/offers.py",
        "before[0] * after[1] / (before[1] * after[0])",
        "1.0",
        moments("sweep"),
        joint("sweep"),
    ),
    "marks chosen by the current state": (
        "moves/scales.py",
        "is_small[j] * (1 + odds) < 1",
        "odds < 1",
        joint("sweep"),
    ),
    "cycle always accepted": ("cycles.py", "or not tuning.corrected", "or True", moments("sweep")),
    "residual drift": (
        "cycles.py",
        "recompute_residual(model, state, state.beta, state.residual)",
        "copy(state.single, state.residual)",
        f"drift('sweep') / {LARGEST_DRIFT}",
    ),
    "u not rescaled with d": (
        "moves/coordinates.py",
        "- rho * sd * offered_sd",
        "- rho * V",
        moments("sweep"),
    ),
    "scan without its Gram matrix": (
        "moves/coordinates.py",
        "x - gram[b, a] * first",
        "x",
        moments("sweep"),
    ),
    "deep rows left in place": (
        "moves/conditionals.py",
        "sigma / state.now.sigma - 1,",
        "0.0,",
        moments("sweep"),
    ),
    "sigma's reflection wrongly corrected": (
        "moves/conditionals.py",
        "(3 * shape - 1)",
        "(3 * shape - 3)",
        moments("sweep"),
    ),
    "exchange always accepted": (
        "moves/exchange.py",
        "after - before > rng",
        "100 > rng",
        moments("sweep_block"),
    ),
    "no exchange": (
        "warmup/choices.py",
        "STRONG = 0.7",
        "STRONG = 2.0",
        f"twins(SpikeSlab(), 0, correlation=0.999) / {LARGEST_Z}",
    ),
    "stretch without its Jacobian": (
        "moves/unbounded.py",
        "(g - 1) * beta[j], math.log(g),",
        "(g - 1) * beta[j], 0.0,",
        moments("sweep", "0.99, 'left', group=0"),
        moments("sweep", REFERENCE_LEVEL),
    ),
    "copies dealt out without their signs": (
        "moves/copies.py",
        "beta[:, columns] * signs, dealt, axis=1) * signs",
        "beta[:, columns], dealt, axis=1)",
        moments("sweep", COPIES),
    ),
    "collapsed proposal always accepted": (
        "moves/collapsed.py",
        "    now.collapsed_proposed += 1\n    if ",
        "    now.collapsed_proposed += 1\n    if True or ",
        moments("collapsed"),
        joint("collapsed"),
    ),
    "prior odds of inclusion reversed": (
        "moves/offers.py",
        "theta / max(1 - theta, 1e-16)",
        "(1 - theta) / theta",
        moments("spike_sweep"),
        moments("zeros_sweep"),
    ),
    "zeros counted in tau's draw": (
        "moves/scales.py",
        "kappa[:p], k, 0.0",
        "kappa[:p], p, 0.0",
        moments("zeros_sweep"),
    ),
    "slab left out of the scan": (
        "moves/coordinates.py",
        "norms[k] + ridge[k]",
        "norms[k]",
        moments("slab_sweep"),
    ),
    "block draw without the prior's pull": (
        "moves/block.py",
        " - beta[j] * prior_precision",
        "",
        moments("sweep_block"),
    ),
    "t weights of the wrong shape": (
        "moves/heavy_tails.py",
        "((now.df + 1) / 2) /",
        "(now.df / 2) /",
        moments("sweep", STUDENT),
    ),
    "mixture offers without their odds": (
        "moves/offers.py",
        "plan.odds[k] /= plan.b[k]",
        "plan.odds[k] = 1.0",
        moments("mixture_sweep"),
        joint("mixture_sweep"),
    ),
    "a component's scale without its members' count": (
        "moves/mixture.py",
        "k, -count,",
        "k, 1 - count,",
        moments("mixture_sweep"),
    ),
    "rescaling without the likelihood's slope": (
        "moves/mixture.py",
        "k, 0, 0.0, slope,",
        "k, 0, 0.0, 0.0,",
        moments("mixture_sweep"),
    ),
    "sigma's prior without its decay": (
        "moves/conditionals.py",
        " - decay * (sigma**2 - old**2)",
        "",
        moments("mixture_sweep"),
    ),
    "levels shifted without their prior": (
        "moves/levels.py",
        "accept(rng, gain - level",
        "accept(rng, 0.0 - level",
        "moments('mixture_sweep', LEVELS) / 5",
    ),
    "t rows tabulated at the wrong df": (
        "weighing/exact.py",
        "tabulate(table, df)",
        "tabulate(table, 3 * df)",
        moments("collapsed", "1.0, 'right', df=1.5"),
    ),
    "group sd with a group too few": (
        "moves/groups.py",
        "(len(effects) + 1) / 2",
        "len(effects) / 2",
        "quadrature(None) / 5",
    ),
    "a group's column without the effects' prior": (
        "moves/groups.py",
        " + dot(means, state.effects) / now.group_sd**2",
        "",
        "quadrature(4.0) / 5",
    ),
    "df without its Jacobian": (
        "moves/heavy_tails.py",
        "(DF_PRIOR[0] + 1)",
        "(DF_PRIOR[0] - 1)",
        moments("sweep", STUDENT),
    ),
}
FAULTS += [fault(name, *details, long=True) for name, details in LONG_FAULTS.items()]

RUNNER = """
import json, sys
from hstobit.samplers.model import SpikeSlab
from tests.conformance.checks import *
def measure(check):
    try:
        return eval(check)
    except FloatingPointError:  # the chain blew up, which the suite reports too
        return float("inf")
print(json.dumps([measure(check) for check in sys.argv[1:]]))
"""


def test_each_fault_has_one_place_in_the_code():
    for file, right, *_ in (fault.values for fault in FAULTS):
        assert (PACKAGE / "samplers" / file).read_text(encoding="utf-8").count(right) == 1, right


@pytest.mark.parametrize(("file", "right", "wrong", "catchers"), FAULTS)
def test_planted_fault_is_caught(tmp_path, file, right, wrong, catchers):
    shutil.copytree(PACKAGE, tmp_path / "hstobit", ignore=shutil.ignore_patterns("__pycache__"))
    path = tmp_path / "hstobit" / "samplers" / file
    path.write_text(path.read_text(encoding="utf-8").replace(right, wrong), encoding="utf-8")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "NUMBA_OPT": "0",  # quicker to compile
    }
    done = subprocess.run(
        [sys.executable, "-c", RUNNER, *catchers], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    ratios = dict(zip(catchers, json.loads(done.stdout), strict=True))
    print(ratios)
    assert min(ratios.values()) > 1
