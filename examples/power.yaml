# What the power does to error and coverage, when the model is right and when it is not.
#   snakemake --cores 4 --configfile examples/power.yaml
# There is no `intercept: true`, because the question is about the paper's own model. Every method is told that it is 0.
results_dir: results/power
run: [power]
methods:
  power100: {model: horseshoe, label: "α = 1", power: 1}
  power099: {model: horseshoe, label: "α = 0.99", power: 0.99}
  power080: {model: horseshoe, label: "α = 0.8", power: 0.8}
  power050: {model: horseshoe, label: "α = 0.5", power: 0.5}
  power025: {model: horseshoe, label: "α = 0.25", power: 0.25}
studies:
  power:
    title: The fractional power, n = 200, p = 100, s* = 10
    grid: {n: 200, p: 100, s: 10, noise: [normal, t3]}
    methods: [power100, power099, power080, power050, power025]
    scale: {l2_beta: 100}
    plot_metrics: [l2_beta, l2_y_test, coverage_nonzero, length_nonzero]
