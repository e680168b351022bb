"""Every engine, forced on, so that no path depends on what warm-up happens to choose."""

import numpy as np

from hstobit.samplers.approximation import approximate, no_approximation
from hstobit.samplers.chain import Chain
from hstobit.samplers.model import Horseshoe, SpikeSlab
from hstobit.samplers.state import Draws
from hstobit.samplers.tuning import with_block

HORSESHOE_ENGINES = ("gibbs_cholesky", "gibbs_bhattacharya", "sweep", "sweep_block", "collapsed", "auto")
SPIKE_SLAB_ENGINES = ("spike_sweep", "spike_sweep_block", "spike_collapsed", "spike_auto")
ENGINES = HORSESHOE_ENGINES + SPIKE_SLAB_ENGINES


def prior_of(engine):
    return SpikeSlab((2.0, 3.0), (3.0, 4.0)) if engine.startswith("spike") else Horseshoe()


def start(engine, rng, posterior, n_warmup):
    """With no warm-up the tuning is free of the state, as the joint-distribution test requires."""
    chain = Chain(rng, posterior, "gibbs" if engine.startswith("gibbs") else "auto", None if "auto" in engine else 1)
    chain.warm_up(n_warmup)
    if engine.endswith("auto"):
        return chain
    model, p = chain.model, len(chain.state.beta)
    block = np.arange(p if engine.endswith(("cholesky", "block")) else 0)
    chain.tuning = with_block(chain.tuning, model, block)._replace(segments=2 if engine.endswith("block") else 1)
    recent = chain.draw(20) if n_warmup else Draws(np.zeros((1, p)), np.ones(1), np.ones(1))
    chain.approximation = approximate(model, recent) if engine.endswith("collapsed") else no_approximation(model)
    chain.restart_counts()
    return chain
