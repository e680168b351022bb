"""The scikit-learn classes over the samplers and solvers.

The public classes are in `adaptive`, `bayesian`, `maximum_likelihood` and `penalised`. Users'
pickles name those modules, so a class must stay where it is. They are built on these:

    fitted.Fitted                      predicts, imputes, scores and summarises
        base.CensoredRegressor         adds `fit`, which checks the data and calls `_fit`
        fitted_sampler.FittedSampler   works from posterior draws in place of one estimate
            sampled.Sampled            is both of those, and runs the chains

Code outside this package learns what a fit is and has from `view`, and uses no private name of an
estimator. `docstrings` holds the descriptions that the public docstrings share.

A *caution* is the text of a warning. Functions return their cautions, and `fit` issues them, so
that each warning points at the user's own line.
"""
