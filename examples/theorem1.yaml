# Theorem 1 on trial: does the squared error grow in proportion to s* log(p / s*) / n?
#   snakemake --cores 4 --configfile examples/theorem1.yaml
# There is no `intercept: true`, because the theorem is about a model that has none. As in the paper, the Lasso
# alone fits one, which its scores leave out.
results_dir: results/theorem1
run: [rate]
methods:
  oracle: {model: oracle, label: Oracle}
studies:
  rate:
    title: The error against the rate of Theorem 1
    grid: {n: [200, 400, 800], p: [100, 400], s: [3, 6, 12]}
    methods: [horseshoe, lasso, oracle]
    replicates: 15
    plot_x: rate
