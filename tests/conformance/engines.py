"""Every engine, forced on, so that no path depends on what warm-up happens to choose."""

import numpy as np

from hstobit.samplers.chain import Chain
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.model import Component, Horseshoe, Mixture, SpikeSlab
from hstobit.samplers.warmup.approximation import approximate
from hstobit.samplers.warmup.tuning import assemble

SWEEPS = ("sweep", "sweep_block", "collapsed", "auto")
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
ENGINES = (
    "gibbs_cholesky",
    "gibbs_bhattacharya",
    *SWEEPS,
    *(f"{p}_{name}" for p in ("spike", "mixture") for name in SWEEPS),
)
FURTHER_ENGINES = (
    *(f"{prior}_{name}" for prior in ("zeros", "slab") for name in SWEEPS[1:3]),
    "slab_gibbs_cholesky",
)


def prior_of(engine):
    return PRIORS.get(engine.partition("_")[0], Horseshoe())


def start(engine, rng, posterior, n_warmup):
    """With no warm-up the tuning is free of the state, as the joint-distribution test requires.

    `sweep` tests the weight once a cycle. `sweep_block` tests it at each stage, and has every further move.
    """
    is_gibbs = "gibbs" in engine
    chain = Chain(
        rng,
        posterior,
        "gibbs" if is_gibbs else "auto",
        None if "auto" in engine else 1 if is_gibbs else 2,
    )
    chain.warm_up(n_warmup)
    if engine.endswith("auto"):
        return chain
    model, p, shrunk = chain.layout, chain.p, chain.layout.prior.n_shrunk
    tuning = chain.tuning._replace(segments=2 * engine.endswith("block"), depth=0.5)
    moves = {"block": np.arange(p if engine.endswith(("cholesky", "block")) else 0)}
    if engine.endswith("block"):
        moves |= {
            "pairs": np.c_[np.arange(shrunk - 1), np.arange(1, shrunk)][:4],
            "focus": np.arange(0, p, 2)[:5],
        }
    chain.tuning = assemble(tuning, model, **moves)
    chain.drop_approximation()
    if engine.endswith("collapsed"):
        recent = (
            chain.draw(20)
            if n_warmup
            else Draws(np.zeros((1, p)), *np.ones((2, 1)), np.array([5.0]), None, None)
        )
        chain.approximation = approximate(rng, model, recent)._replace(inner_sweeps=2)
    chain.restart_counts()
    return chain
