"""The second stage of a study, which fits the methods to the data and stores their estimates.

A *method* is a function `fit(X, bounds, rng, **options)`, a regressor or an R function. A *batch*
is a list of fits of one method, which one job makes and stores in one file.

`running` goes through a batch, and has the process of `worker` make each fit. There `attempt`
seeds and times the method, which it calls through `adapters`. `contract` checks what the method
returns, and `condensing` reduces that to what is stored. The built-in methods are in `sampled`,
`optimised`, `least_squares` and `regressors`.
"""
