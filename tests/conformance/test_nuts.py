"""Long chains of both samplers agree with NumPyro's NUTS, and a wrong power does not."""

import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.diagnostics import bulk_ess
from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.model import Posterior
from tests.conformance.checks import largest_z

pytestmark = pytest.mark.long


def summarise(draws):
    """Return the means of β, |β|, log σ and log τ, and their Monte Carlo standard errors."""
    values = np.column_stack(
        [draws.beta, np.abs(draws.beta), np.log(draws.sigma), np.log(draws.tau)]
    )
    return values.mean(axis=0), values.std(axis=0) / np.sqrt(bulk_ess(values[None]))


def compare(first, second):
    """Return the largest z of the difference between two summaries."""
    first_mean, first_error = first
    second_mean, second_error = second
    return largest_z(first_mean - second_mean, np.hypot(first_error, second_error))


@pytest.mark.parametrize(("n", "p", "draws"), [(70, 80, 20_000), (250, 40, 5000)])
def test_long_chains_agree_with_nuts(n, p, draws):
    pytest.importorskip("numpyro", reason="./run pip install numpyro")
    from benchmarks.peers import nuts

    rng = np.random.default_rng(0)
    X = 0.9 * rng.standard_normal((n, p)) + 0.4 * rng.standard_normal((n, 1))
    y = np.maximum(X[:, :4] @ [1, 0.7, -1, -0.4] + rng.standard_normal(n), 0)
    posterior = Posterior(X, censor(y, 0), power=0.99)
    wrong_posterior = Posterior(X, censor(y, 0), power=0.9)

    peer = summarise(nuts(X, y, 0, draws // 10, draws, power=0.99, target_accept=0.99))
    auto = summarise(sample(new_generator(1), posterior, 2000, 150_000, "auto"))
    gibbs = summarise(sample(new_generator(1), posterior, 2000, 150_000, "gibbs"))
    wrong = summarise(sample(new_generator(1), wrong_posterior, 2000, 150_000))

    scores = compare(auto, gibbs), compare(auto, peer), compare(gibbs, peer)
    print(
        f"largest |z|: auto-gibbs, auto-NUTS, gibbs-NUTS {np.round(scores, 2)}; "
        f"at a wrong power {compare(wrong, peer):.1f}"
    )
    assert max(scores) < 4.5
    assert compare(wrong, peer) > 4.5
