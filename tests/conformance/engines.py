"""Every engine, forced on, so that no path depends on what warm-up happens to choose.

An *engine* is a way to run a chain. Its name is one of these, after an optional key of PRIORS:

    gibbs_cholesky       The paper's sampler, with a p × p factorisation.
    gibbs_bhattacharya   The paper's sampler, in the n × n form.
    sweep                Sweeps with no further moves. The tempering weight is tested once a cycle.
    sweep_block          Sweeps with every further move. The weight is tested at each stage.
    collapsed            Mostly collapsed cycles, whatever the shape of the data.
    auto                 Whatever warm-up chooses.
"""

import numpy as np

from hstobit.samplers.chain import Chain
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.model import Component, Horseshoe, Mixture, SpikeSlab
from hstobit.samplers.warmup.approximation import build_approximation
from hstobit.samplers.warmup.tuning import set_moves

PRIORS = {
    "spike": SpikeSlab((2.0, 3.0), (3.0, 4.0)),
    "zeros": Horseshoe(inclusion_prior=(2.0, 3.0)),
    "slab": Horseshoe(slab_scale=0.8),
    "mixture": Mixture(
        (
            Component(0.0, 0.6, 0.25, 1.0),
            Component(0.2, 2.0, 0.25, 0.2),
            Component(0.5, 3.0, 0.5, 0.5),
        )
    ),
}
SWEEPS = ("sweep", "sweep_block", "collapsed", "auto")
ENGINES = (
    "gibbs_cholesky",
    "gibbs_bhattacharya",
    *SWEEPS,
    *(f"spike_{name}" for name in SWEEPS),
    *(f"mixture_{name}" for name in SWEEPS),
)
FURTHER_ENGINES = (
    "zeros_sweep_block",
    "zeros_collapsed",
    "slab_sweep_block",
    "slab_collapsed",
    "slab_gibbs_cholesky",
)


def prior_of(engine):
    """Return the prior that begins the engine's name, or else the paper's horseshoe."""
    return PRIORS.get(engine.partition("_")[0], Horseshoe())


def start(engine, rng, posterior, n_warmup):
    """Return a chain that has warmed up, and has then been forced to run as that engine.

    With no warm-up the tuning is free of the state, as the joint-distribution test requires.
    """
    if "gibbs" in engine:
        chain = Chain(rng, posterior, "gibbs", thin=1)
    elif engine.endswith("auto"):
        chain = Chain(rng, posterior, "auto")
    else:
        chain = Chain(rng, posterior, "auto", thin=2)
    chain.warm_up(n_warmup)
    if engine.endswith("auto"):
        return chain

    chain.tuning = _force_moves(engine, chain.tuning, chain.layout)
    chain.drop_approximation()
    if engine.endswith("collapsed"):
        recent = chain.draw(20) if n_warmup else _make_fixed_draw(len(chain.layout.columns))
        approximation = build_approximation(rng, chain.layout, recent)
        chain.approximation = approximation._replace(inner_sweeps=2)
    chain.restart_counts()
    return chain


def _force_moves(engine, tuning, model):
    """Return the tuning with the engine's moves. A small depth lets many rows move with σ."""
    p = len(model.columns)
    if engine.endswith("block"):
        n_shrunk = model.prior.n_shrunk
        neighbours = np.column_stack([np.arange(n_shrunk - 1), np.arange(1, n_shrunk)])
        return set_moves(
            tuning._replace(n_segments=2, depth=0.5),
            model,
            block=np.arange(p),
            pairs=neighbours[:4],
            focus=np.arange(0, p, 2)[:5],
        )
    block = np.arange(p if engine.endswith("cholesky") else 0)
    return set_moves(tuning._replace(n_segments=0, depth=0.5), model, block=block)


def _make_fixed_draw(p):
    """Return one draw to expand the likelihood about, which does not depend on the chain."""
    return Draws(
        beta=np.zeros((1, p)),
        sigma=np.ones(1),
        tau=np.ones(1),
        df=np.array([5.0]),
        group_sd=None,
        effects=None,
    )
