import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.diagnostics import bulk_ess
from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.model import Posterior
from tests.conformance.checks import largest_z

pytestmark = pytest.mark.long


def summarise(beta, sigma, tau, *_):
    values = np.column_stack([beta, np.abs(beta), np.log(sigma), np.log(tau)])
    return values.mean(axis=0), values.std(axis=0) / np.sqrt(bulk_ess(values[None]))


@pytest.mark.parametrize(("n", "p", "draws"), [(70, 80, 20_000), (250, 40, 5000)])
def test_long_chains_agree_with_nuts(n, p, draws):
    pytest.importorskip("numpyro", reason="./run pip install numpyro")
    from benchmarks.peers import nuts

    rng = np.random.default_rng(0)
    X = 0.9 * rng.standard_normal((n, p)) + 0.4 * rng.standard_normal((n, 1))
    y = np.maximum(X[:, :4] @ [1, 0.7, -1, -0.4] + rng.standard_normal(n), 0)
    posterior = Posterior(X, censor(y, 0), power=0.99)
    peer = nuts(X, y, 0, draws // 10, draws, power=0.99, target_accept=0.99)
    ours = {
        sampler: summarise(*sample(new_generator(1), posterior, 2000, 150_000, sampler))
        for sampler in ("auto", "gibbs")
    }
    theirs = summarise(peer.beta, peer.sigma, peer.tau)

    def z(first, second):
        return largest_z(first[0] - second[0], np.hypot(first[1], second[1]))

    scores = z(ours["auto"], ours["gibbs"]), z(ours["auto"], theirs), z(ours["gibbs"], theirs)
    wrong = summarise(
        *sample(new_generator(1), Posterior(X, censor(y, 0), power=0.9), 2000, 150_000)
    )
    print(
        f"largest |z|: auto-gibbs, auto-NUTS, gibbs-NUTS {np.round(scores, 2)}; at a wrong power {z(wrong, theirs):.1f}"
    )
    assert max(scores) < 4.5
    assert z(wrong, theirs) > 4.5
