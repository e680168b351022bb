"""The first stage of a study, which makes the data.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way.
A *generator* is a function `generate(rng, n, **keys)` that returns a replicate's rows as a dict.
Data are never stored: they are made afresh from the seed whenever they are needed. So the name of
each random stream and the order of its draws must never change.

`replicate` calls a scenario's generator and checks its result. The built-in generators are in
`simulate` (normal rows), `real_design` (a file's rows with a simulated response) and `splits`
(a file's rows with their own response).
"""
