"""Turn a study's summaries into tables, figures and one HTML page.

The workflow calls `writers` for each study's files and `page` for report.html, and `outputs` says
where the files go. The package `fit` writes the page of a single fit.

A table is laid out by `tables` as a `grid.Grid`, which `markdown`, `latex_table` and the HTML
templates print. `findings` and `design` write the page's prose, and `figures` draws.

These terms recur:

scenario
    One way to make data: a point of a config's grid, or a file to split.
setting
    A value that describes a scenario, such as n or the noise. Its name is its *key*.
metric
    The name of a measure, such as "l2_beta". `study.measures` gives each one's `Measure`.
fits
    A table with a row for each fit, and a column for each metric.
summary
    A table with a row for each scenario, method and metric, which holds the `mean` over the
    replicates, its Monte Carlo standard error (`mcse`), and the number of `replicates`.
leaders
    A table that lists, for each scenario and metric, the method with the best average and then
    those that are not clearly worse.
"""
