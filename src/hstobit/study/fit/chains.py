"""Run one chain, and save the draws that the trace and autocorrelation figures show.

This serves a study of `kind: chains`. The `batch` names the method, the seed and the *scenario*,
which is the way in which the data are made. A *replicate* is one numbered data set made in that
way. The file's `origin` is the batch's name on disk.
"""

from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from hstobit.core.arrays import Floats, Integers
from hstobit.core.atomic import atomic_path
from hstobit.errors import InputError
from hstobit.study.data.replicate import make_replicate
from hstobit.study.data.streams import Stream
from hstobit.study.fit.adapters import load_fitter
from hstobit.study.fit.attempt import attempt_fit
from hstobit.study.fit.running import Runner
from hstobit.study.reads.recorder import recorded
from hstobit.study.reads.states import Reads
from hstobit.study.store.batches import Batch

FORMAT_VERSION = 2  # version 1 has no `origin`
TRACED_REPLICATE = 0
TRACED_PER_SIGN = 3


def save_chain(path: str | Path, batch: Batch) -> Reads:
    """Save a chain of the batch's method at `path`, and return the code and files that it read."""
    with Runner(batch) as runner:
        runner.start()  # any compiling is done in this worker, and not in the process that draws
        with recorded(runner.recorder):
            _draw_and_save(path, batch)
        return runner.recorder.reads


def _draw_and_save(path: str | Path, batch: Batch) -> None:
    """Fit the first replicate of the batch's scenario, and save the draws of a few coefficients."""
    scenario, _ = batch.parts[0]
    data = make_replicate(batch.seed, scenario, TRACED_REPLICATE)
    if data.beta is None:
        raise InputError(
            "`kind: chains` needs the true coefficients; have the generator return 'beta'."
        )
    # The stream does not name the method, so every method shows the same coefficients.
    traced = _choose_traced(Stream(batch.seed, scenario.name, "shown"), data.beta)

    # A trace shows every draw, and a chain that is lengthened to reach an ESS is thinned.
    options = batch.method.options | {"target_ess": None}
    fitter = load_fitter(batch.method._replace(options=options))
    with threadpool_limits(1):
        outcome = attempt_fit(fitter, data, batch.seed, scenario, TRACED_REPLICATE, batch.method)
    draws = outcome.returned["draws"][:, traced]

    with atomic_path(path) as scratch:
        np.savez(
            scratch,
            format_version=FORMAT_VERSION,
            origin=batch.key,
            index=traced,
            truth=data.beta[traced],
            draws=draws,
        )


def _choose_traced(rng: Stream, beta: Floats) -> Integers:
    """Return the indices of a few random positive, then negative, then zero coefficients."""
    chosen = []
    for sign in (1, -1, 0):
        candidates = np.flatnonzero(np.sign(beta) == sign)
        chosen.append(np.sort(rng.permutation(candidates)[:TRACED_PER_SIGN]))
    return np.concatenate(chosen)
