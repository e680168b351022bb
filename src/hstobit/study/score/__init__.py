"""The third stage of a study, which scores the stored fits and summarises the scores.

A *metric* is a function `metric(fit, data)` that gives one number for one fit. A *measure* is
anything that a study reports: a metric, or a quantity such as the bias, which needs all the fits
to a scenario together. MCSE stands for Monte Carlo standard error.

`scoring` applies the metrics to a batch of fits, and `collecting` joins all batches' scores in a
table with a row per fit. `coefficients` adds the other measures to it, and `summaries` averages
and compares them. `precision` says if more replicates are needed, and `replication` sets the
averages beside the published ones.
"""
