"""The NumPy sampler that the benchmarks measure ours against is a right sampler too."""

import pytest


def test_the_benchmarks_baseline_agrees_with_us():
    from benchmarks import measure, peers
    from benchmarks.cells import first_data_set

    X, y = first_data_set("5000x100")
    X, y = X[:60, :12], y[:60]
    ours = measure.run_ours("auto", X, y, seed=0, n_warmup=300, n_draws=4000)
    for wide in (False, True):
        theirs = peers.run_gibbs(X, y, seed=0, n_warmup=300, n_draws=4000, wide=wide)
        assert theirs.beta.mean(axis=0) == pytest.approx(ours.beta.mean(axis=0), abs=0.06)
        assert theirs.sigma.mean() == pytest.approx(ours.sigma.mean(), rel=0.05)
