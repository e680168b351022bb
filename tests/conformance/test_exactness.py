"""Every engine samples its posterior exactly. See checks.py and engines.py."""

import itertools
import json

import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.model import Horseshoe, Posterior, SpikeSlab
from tests.conformance import checks
from tests.conformance.cases import Case
from tests.conformance.checks import LARGEST_DRIFT, LARGEST_Z
from tests.conformance.engines import ENGINES, FURTHER_ENGINES, PRIORS
from tests.conftest import REFERENCE

KINDS = ("left", "right", "interval", "per_row")
WIDE = (4, 6)
QUICK = [
    Case(1.0, "interval", intercept=True),
    Case(0.99, "right", sigma=0.8),
    Case(0.5, "left"),
    Case(0.5, "per_row", intercept=True, sigma=1.2),
    Case(0.5, "per_row", shape=WIDE),
]
EVERY = [
    Case(*settings)
    for settings in itertools.product((1.0, 0.99, 0.5), KINDS, (False, True), (None, 0.8))
]
EVERY += [Case(power, kind, shape=WIDE) for power in (1.0, 0.99, 0.5) for kind in KINDS]
FORCED = [engine for engine in ENGINES + FURTHER_ENGINES if not engine.endswith("auto")]
STUDENT = [
    Case(1.0, "per_row", intercept=True, df="estimate"),
    Case(1.0, "left", sigma=0.8, df=3.0),
    Case(1.0, "right", df=1.5),
    Case(1.0, "interval", df="estimate"),
    Case(1.0, "left", shape=WIDE, df=4.0),
]
STUDENT_ENGINES = [
    "sweep_block",
    "auto",
    "mixture_collapsed",
    "mixture_sweep_block",
    "spike_sweep_block",
    "collapsed",
    "zeros_sweep_block",
    "slab_sweep",
]
UNBOUNDED = [
    Case(0.99, "left", group=0),
    Case(1.0, "left", intercept=True, group=1),
    Case(1.0, "left", intercept=True, shape=(16, 2), group=2),
    Case(1.0, "left", shape=(12, 3), copies=3),
    Case(1.0, "left", df=4.0, group=0),
]
GROUPS = [
    Case(0.5, "per_row", intercept=True, groups=3),
    Case(1.0, "left", intercept=True, df="estimate", groups=3),
    Case(1.0, "interval", sigma=0.8, groups=5),
    Case(0.99, "right", intercept=True, groups=2),
]


def grouped(cases, *marks):
    """Mark the cases so that a case's engines share a worker, and so its cached oracle."""
    return [
        pytest.param(
            case, id="-".join(map(str, case)), marks=[pytest.mark.xdist_group(f"case{k}"), *marks]
        )
        for k, case in enumerate(cases)
    ]


def mark_thorough_if_gibbs(engine):
    """The paper's Gibbs sampler has kernels of its own, which are slow to compile."""
    return pytest.param(engine, marks=[pytest.mark.thorough] if "gibbs" in engine else [])


@pytest.mark.parametrize("engine", [mark_thorough_if_gibbs(e) for e in ENGINES + FURTHER_ENGINES])
@pytest.mark.parametrize("case", grouped(QUICK[2:3]))
def test_moments(case, engine):
    assert checks.moments(engine, case) < LARGEST_Z


@pytest.mark.parametrize("engine", ENGINES + FURTHER_ENGINES)
@pytest.mark.parametrize(
    "case", grouped(QUICK[::4], pytest.mark.thorough) + grouped(QUICK[1::2], pytest.mark.long)
)
def test_moments_further(case, engine):
    assert checks.moments(engine, case) < LARGEST_Z


@pytest.mark.long
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", grouped(EVERY))
def test_moments_long(case, engine):
    assert checks.moments(engine, case, effort=2) < LARGEST_Z


@pytest.mark.thorough
@pytest.mark.parametrize("engine", STUDENT_ENGINES[:3])
@pytest.mark.parametrize("case", grouped(STUDENT[:1] + UNBOUNDED[1:4:2]))
def test_moments_with_t_noise_copies_or_a_wholly_censored_group(case, engine):
    assert checks.moments(engine, case) < LARGEST_Z


@pytest.mark.long
@pytest.mark.parametrize("engine", STUDENT_ENGINES)
@pytest.mark.parametrize("case", grouped(STUDENT + UNBOUNDED))
def test_moments_with_t_noise_copies_or_a_wholly_censored_group_long(case, engine):
    assert checks.moments(engine, case, effort=2) < LARGEST_Z


@pytest.mark.thorough
@pytest.mark.parametrize("df", [None, 4.0])
def test_a_categorys_levels(df):
    case = checks.LEVELS._replace(df=df)
    assert checks.moments("mixture_sweep", case) < LARGEST_Z
    assert checks.joint("mixture_sweep", case, checks.JOINT_REPLICATES) < LARGEST_Z


@pytest.mark.thorough
@pytest.mark.parametrize("engine", ["sweep_block", "spike_sweep", "mixture_auto"])
@pytest.mark.parametrize("case", grouped(GROUPS[:1]))
def test_moments_with_groups(case, engine):
    assert checks.moments(engine, case) < LARGEST_Z


@pytest.mark.long
@pytest.mark.parametrize(
    "engine", [engine for engine in ENGINES + FURTHER_ENGINES if "sweep" in engine]
)
@pytest.mark.parametrize("case", grouped(GROUPS))
def test_moments_with_groups_long(case, engine):
    assert checks.moments(engine, case, effort=2) < LARGEST_Z


@pytest.mark.parametrize(("engine", "df"), [("sweep_block", None), ("mixture_sweep", "estimate")])
@pytest.mark.thorough
def test_joint_distribution_with_groups(engine, df):
    case = checks.JOINT_CASE._replace(groups=4, df=df)
    assert checks.joint(engine, case, checks.JOINT_REPLICATES) < LARGEST_Z


@pytest.mark.parametrize("df", [None, 4.0])
@pytest.mark.thorough
def test_groups_against_quadrature(df):
    assert checks.quadrature(df) < LARGEST_Z


@pytest.mark.thorough
def test_the_exchange_is_exact_between_equal_slabs():
    assert checks.moments("spike_sweep_block", Case(1.0, "right", sigma=0.8), effort=4) < LARGEST_Z


@pytest.mark.parametrize(
    "prior",
    [Horseshoe(), SpikeSlab(), PRIORS["zeros"], PRIORS["mixture"]],
    ids=["horseshoe", "spike", "zeros", "mixture"],
)
@pytest.mark.parametrize(
    "twins", [{}, {"sign": -1, "places": (40, 299)}, {"places": (5, 150), "correlation": 0.999}]
)
@pytest.mark.thorough
def test_one_chain_gives_each_of_two_modes_its_half(prior, twins):
    assert max(checks.twins(prior, seed, **twins) for seed in range(3)) < LARGEST_Z


@pytest.mark.thorough
@pytest.mark.parametrize("engine", ["sweep_block", "zeros_sweep", "mixture_collapsed"])
def test_joint_distribution_with_t_noise(engine):
    case = checks.JOINT_CASE._replace(df="estimate")
    assert checks.joint(engine, case, checks.JOINT_REPLICATES) < LARGEST_Z


@pytest.mark.thorough
@pytest.mark.parametrize("engine", FORCED)
def test_joint_distribution(engine):
    assert checks.joint(engine, checks.JOINT_CASE, checks.JOINT_REPLICATES) < LARGEST_Z


@pytest.mark.long
@pytest.mark.parametrize("engine", FORCED)
@pytest.mark.parametrize(
    "case", [Case(1.0, "left", shape=(10, 30)), Case(1.0, "per_row", True, shape=(40, 3))]
)
def test_joint_distribution_long(case, engine):
    assert checks.joint(engine, case, 8000) < LARGEST_Z


@pytest.mark.parametrize("engine", ["sweep", "sweep_block", "spike_sweep", "mixture_sweep"])
def test_residual_does_not_drift(engine):
    assert checks.drift(engine) < LARGEST_DRIFT


@pytest.mark.parametrize("sampler", ["auto", pytest.param("gibbs", marks=pytest.mark.thorough)])
@pytest.mark.parametrize("index", range(3))
def test_reference_posterior(index, sampler):
    reference = json.loads((REFERENCE / "small_posterior.json").read_text())
    case = reference["cases"][index]
    posterior = Posterior(np.array(reference["X"]), censor(reference["y"], 0), power=case["power"])
    beta, sigma, tau, *_ = sample(new_generator(5), posterior, 1000, 150_000, sampler)
    squares = (beta - case["beta_mean"]) ** 2
    mean, error = checks.mean_and_error(
        np.column_stack([beta, squares, np.log(sigma), np.log(tau)])
    )
    expected = [
        *case["beta_mean"],
        *np.square(case["beta_sd"]),
        case["log_sigma_mean"],
        case["log_tau_mean"],
    ]
    assert checks.largest_z(mean - expected, np.hypot(error, case["largest_standard_error"])) < 4
