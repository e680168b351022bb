"""The draws behind the trace and autocorrelation figures."""

from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from hstobit.files.atomic import replacing
from hstobit.study.definitions import Method, Scenario, stream
from hstobit.study.fitting import fit_stream
from hstobit.study.methods import draw_chain
from hstobit.study.simulate import simulate

FORMAT_VERSION = 1


def save_chain(path: str | Path, seed: int, scenario: Scenario, method: Method) -> None:
    """Replicate 0's draws of three random positive, negative and zero coefficients, the same for any method."""
    data, rng = simulate(seed, scenario, 0), stream(seed, scenario.name, "shown")
    assert data.beta is not None
    groups = (np.flatnonzero(np.sign(data.beta) == sign) for sign in (1, -1, 0))
    shown = np.concatenate([np.sort(rng.permutation(group)[:3]) for group in groups])
    with threadpool_limits(1):
        draws = draw_chain(method, data, fit_stream(seed, scenario, 0, method)).beta[:, shown]
    with replacing(path) as scratch:
        np.savez(scratch, format_version=FORMAT_VERSION, index=shown, truth=data.beta[shown], draws=draws)
