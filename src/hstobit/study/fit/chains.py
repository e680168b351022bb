"""The draws behind the trace and autocorrelation figures."""

from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from hstobit.core.atomic import replacing
from hstobit.errors import InputError
from hstobit.study.data.replicate import make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.fit.adapters import adapter
from hstobit.study.fit.attempt import attempt
from hstobit.study.fit.running import Runner
from hstobit.study.reads.recorder import recorded
from hstobit.study.reads.states import Reads
from hstobit.study.store.batches import Batch

FORMAT_VERSION = 2  # 1 had no `origin`


def save_chain(path: str | Path, batch: Batch) -> Reads:
    with Runner(batch) as runner:
        runner.start()  # any compiling is done there, and not in the process that draws
        with recorded(runner.recorder):
            _save(path, batch)
        return runner.recorder.reads


def _save(path: str | Path, batch: Batch) -> None:
    """Replicate 0's draws of three random positive, negative and zero coefficients, the same for any method."""
    scenario = batch.parts[0][0]
    data, rng = make_replicate(batch.seed, scenario, 0), Stream(batch.seed, scenario.name, "shown")
    if data.beta is None:
        raise InputError(
            "`kind: chains` needs the true coefficients; have the generator return 'beta'."
        )
    groups = (np.flatnonzero(np.sign(data.beta) == sign) for sign in (1, -1, 0))
    shown = np.concatenate([np.sort(rng.permutation(group)[:3]) for group in groups])
    unthinned = batch.method.options | {"target_ess": None}  # a trace shows every draw
    fitter = adapter(batch.method._replace(options=unthinned))
    with threadpool_limits(1):
        draws = attempt(fitter, data, batch.seed, scenario, 0, batch.method).returned["draws"][
            :, shown
        ]
    with replacing(path) as scratch:
        np.savez(
            scratch,
            format_version=FORMAT_VERSION,
            origin=batch.key,
            index=shown,
            truth=data.beta[shown],
            draws=draws,
        )
