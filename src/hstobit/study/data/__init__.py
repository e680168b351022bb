"""The first stage. `generate(rng, n, **keys)` makes the data of a replicate, afresh whenever they are needed."""
