"""The driver of chains: its threads, its progress bar, and its answer to Ctrl-C."""

import _thread
import signal
import subprocess
import sys
import textwrap
import threading

import numpy as np
import pytest

from hstobit import (
    HorseshoeTobit,
)
from hstobit.samplers import driver
from tests.estimators.helpers import (
    SHORT,
    ignore_expected_warnings,
)


@ignore_expected_warnings
def test_a_seed_fixes_the_draws_whatever_the_cores(regression):
    one, four = (
        HorseshoeTobit(n_draws=50, n_warmup=50, random_state=3, n_jobs=k).fit(*regression)
        for k in (1, 4)
    )
    np.testing.assert_array_equal(one.draws_["beta"], four.draws_["beta"])
    assert one.draws_["beta"].shape == (4, 50, 5)
    assert len(np.unique(one.draws_["tau"][:, -1])) == 4


@ignore_expected_warnings
def test_an_interrupt_stops_every_chain_and_a_long_fit_shows_progress(
    regression, monkeypatch, capsys
):
    monkeypatch.setattr(driver, "QUIET_SECONDS", 0)
    model = HorseshoeTobit(**SHORT).fit(*regression)
    # A shell has its background jobs ignore this signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    before = set(threading.enumerate())
    threading.Timer(0.7, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        model.set_params(n_warmup=10**7, progress=True).fit(*regression)
    new_threads = set(threading.enumerate()) - before
    assert not [thread for thread in new_threads if thread.name.startswith("ThreadPool")]
    bar = capsys.readouterr().err
    assert "sampling" in bar
    assert "100%" not in bar


def test_a_studys_fit_starts_no_thread_and_loads_no_tools_for_them():
    code = textwrap.dedent("""
        import sys, threading
        import numpy as np
        from hstobit.censoring.bounds import censor
        from hstobit.study.fit.sampled import horseshoe

        threading.Thread.start = None
        rng = np.random.default_rng(0)
        X = rng.standard_normal((30, 4))
        bounds = censor(X[:, 0] + rng.standard_normal(30), 0)
        horseshoe(X, bounds, rng, n_warmup=50, n_draws=50, intercept=False, target_ess=40)
        print([name for name in ("joblib", "sklearn", "tqdm") if name in sys.modules])
    """)
    child = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert child.stdout.strip() == "[]"
