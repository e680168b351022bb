"""The suite must catch faults that are planted in the samplers.

Each is planted in a copy of the source, which is then compiled and put to the suite's own checks.
A *catcher* is the text of a call in checks.py, divided by its limit, so that above 1 it has failed.
"""

import json
import os
import shutil
import subprocess
import sys

import pytest

from hstobit.core.source import PACKAGE
from tests.conformance.checks import LARGEST_DRIFT, LARGEST_Z
from tests.conftest import ROOT

STUDENT = "1.0, 'per_row', intercept=True, df='estimate'"
REFERENCE_LEVEL = "1.0, 'left', intercept=True, shape=(16, 2), group=2"
COPIES = "1.0, 'left', shape=(12, 3), copies=3"


def moments(engine, case="0.5, 'left'"):
    return f"moments({engine!r}, Case({case})) / {LARGEST_Z}"


def joint(engine):
    return f"joint({engine!r}, JOINT_CASE, JOINT_REPLICATES) / {LARGEST_Z}"


def fault(name, file, right, wrong, catchers, mark=pytest.mark.long):
    """Describe a fault: in that file `wrong` replaces `right`, and every catcher must then fail."""
    return pytest.param(file, right, wrong, catchers, id=name, marks=mark)


FAULTS = [
    fault(  # the draw has the same mean, but the covariance (LᵀL)⁻¹
        "transposed Cholesky factor",
        "gibbs.py",
        right="    solve_lower_transposed(factor, beta)\n    return beta",
        wrong="    solve_lower_transposed(factor, beta)\n"
        "    mean = np.linalg.solve(factor @ factor.T, columns @ z / s2)\n"
        "    return mean + np.linalg.solve(factor, factor.T @ (beta - mean))",
        catchers=[moments("gibbs_cholesky"), joint("gibbs_cholesky")],
    ),
    fault(
        "tempering shortcut",
        "chain.py",
        right="self.tuning._replace(is_corrected=True)",
        wrong="make_initial_tuning(self.layout, self.sampler)._replace(is_corrected=False)",
        catchers=[moments("gibbs_cholesky"), moments("gibbs_bhattacharya")],
        mark=pytest.mark.thorough,
    ),
    fault(
        "offers without their Hastings ratio",
        "moves/proposals.py",
        right="before[0] * after[1] / (before[1] * after[0])",
        wrong="1.0",
        catchers=[moments("sweep"), joint("sweep")],
    ),
    fault(
        "marks chosen by the current state",
        "moves/scales.py",
        right="marks[j] * (1 + odds) < 1",
        wrong="odds < 1",
        catchers=[joint("sweep")],
    ),
    fault(
        "cycle always accepted",
        "cycles.py",
        right="or not tuning.is_corrected",
        wrong="or True",
        catchers=[moments("sweep")],
    ),
    fault(
        "residual drift",
        "cycles.py",
        right="recompute_residual(model, state, state.beta, state.residual)",
        wrong="copy(state.single_residual, state.residual)",
        catchers=[f"drift('sweep') / {LARGEST_DRIFT}"],
    ),
    fault(
        "u not rescaled with d",
        "moves/coordinates.py",
        right="- rho * sd * new_sd",
        wrong="- rho * V",
        catchers=[moments("sweep")],
    ),
    fault(
        "scan without its Gram matrix",
        "moves/coordinates.py",
        right="dot_b - gram[b, a] * step_a",
        wrong="dot_b",
        catchers=[moments("sweep")],
    ),
    fault(
        "deep rows left in place",
        "moves/conditionals.py",
        right="growth = new / state.scalars.sigma - 1",
        wrong="growth = 0.0",
        catchers=[moments("sweep")],
    ),
    fault(
        "sigma's reflection wrongly corrected",
        "moves/conditionals.py",
        right="(3 * shape - 1)",
        wrong="(3 * shape - 3)",
        catchers=[moments("sweep")],
    ),
    fault(
        "exchange always accepted",
        "moves/exchange.py",
        right="after - before > rng",
        wrong="100 > rng",
        catchers=[moments("sweep_block")],
    ),
    fault(
        "no exchange",
        "warmup/choices.py",
        right="STRONG_CORRELATION = 0.7",
        wrong="STRONG_CORRELATION = 2.0",
        catchers=[f"twins(SpikeSlab(), 0, correlation=0.999) / {LARGEST_Z}"],
    ),
    fault(
        "stretch without its Jacobian",
        "moves/unbounded.py",
        right="log_ratio = math.log(g)",
        wrong="log_ratio = 0.0",
        catchers=[moments("sweep", "0.99, 'left', group=0"), moments("sweep", REFERENCE_LEVEL)],
    ),
    fault(
        "copies dealt out without their signs",
        "moves/copies.py",
        right="beta[:, columns] * signs, sources, axis=1) * signs",
        wrong="beta[:, columns], sources, axis=1)",
        catchers=[moments("sweep", COPIES)],
    ),
    fault(
        "collapsed proposal always accepted",
        "moves/collapsed.py",
        right="    scalars.n_collapsed_proposed += 1\n    if ",
        wrong="    scalars.n_collapsed_proposed += 1\n    if True or ",
        catchers=[moments("collapsed"), joint("collapsed")],
    ),
    fault(
        "prior odds of inclusion reversed",
        "moves/proposals.py",
        right="theta / max(1 - theta, 1e-16)",
        wrong="(1 - theta) / theta",
        catchers=[moments("spike_sweep"), moments("zeros_sweep")],
    ),
    fault(
        "zeros counted in tau's draw",
        "moves/scales.py",
        right="kappa[:p], n_included, 0.0",
        wrong="kappa[:p], p, 0.0",
        catchers=[moments("zeros_sweep")],
    ),
    fault(
        "slab left out of the scan",
        "moves/coordinates.py",
        right="squared_norms[k] + ridge[k]",
        wrong="squared_norms[k]",
        catchers=[moments("slab_sweep")],
    ),
    fault(
        "block draw without the prior's pull",
        "moves/block.py",
        right=" - beta[j] * prior_precision",
        wrong="",
        catchers=[moments("sweep_block")],
    ),
    fault(
        "t weights of the wrong shape",
        "moves/heavy_tails.py",
        right="standard_gamma((scalars.df + 1) / 2)",
        wrong="standard_gamma(scalars.df / 2)",
        catchers=[moments("sweep", STUDENT)],
    ),
    fault(
        "mixture offers without their odds",
        "moves/proposals.py",
        right="plan.odds[k] /= plan.b[k]",
        wrong="plan.odds[k] = 1.0",
        catchers=[moments("mixture_sweep"), joint("mixture_sweep")],
    ),
    fault(
        "a component's scale without its members' count",
        "moves/mixture.py",
        right="k, -count,",
        wrong="k, 1 - count,",
        catchers=[moments("mixture_sweep")],
    ),
    fault(
        "rescaling without the likelihood's slope",
        "moves/mixture.py",
        right="k, 0, 0.0, slope,",
        wrong="k, 0, 0.0, 0.0,",
        catchers=[moments("mixture_sweep")],
    ),
    fault(
        "sigma's prior without its decay",
        "moves/conditionals.py",
        right=" - decay * (new**2 - old**2)",
        wrong="",
        catchers=[moments("mixture_sweep")],
    ),
    fault(
        "levels shifted without their prior",
        "moves/levels.py",
        right="accept(rng, log_prior_ratio - intercept_cost)",
        wrong="accept(rng, 0.0 - intercept_cost)",
        catchers=[f"moments('mixture_sweep', LEVELS) / {LARGEST_Z}"],
    ),
    fault(
        "t rows tabulated at the wrong df",
        "weighing/exact.py",
        right="tabulate_student(table, df)",
        wrong="tabulate_student(table, 3 * df)",
        catchers=[moments("collapsed", "1.0, 'right', df=1.5")],
    ),
    fault(
        "group sd with a group too few",
        "moves/groups.py",
        right="(len(effects) + 1) / 2",
        wrong="len(effects) / 2",
        catchers=[f"quadrature(None) / {LARGEST_Z}"],
    ),
    fault(
        "a group's column without the effects' prior",
        "moves/groups.py",
        right=" + pull_of_effects",
        wrong="",
        catchers=[f"quadrature(4.0) / {LARGEST_Z}"],
    ),
    fault(
        "df without its Jacobian",
        "moves/heavy_tails.py",
        right="(DF_PRIOR_SHAPE + 1)",
        wrong="(DF_PRIOR_SHAPE - 1)",
        catchers=[moments("sweep", STUDENT)],
    ),
]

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
