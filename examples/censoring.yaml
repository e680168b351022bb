# All five methods as the censored fraction goes from 10% to 90%.
#   snakemake --cores 4 --configfile examples/censoring.yaml
results_dir: results/censoring
run: [censoring]
methods:
  spike_slab: {model: spike_slab, label: Spike-and-slab, power: 0.99, target_ess: 100}
studies:
  censoring:
    title: The censored fraction, n = 200, p = 200, s* = 6
    grid: {n: 200, p: 200, s: 6, censored_fraction: [0.1, 0.3, 0.5, 0.7, 0.9]}
    methods: [horseshoe, spike_slab, lasso, scad, oracle]
    intercept: true # equal terms: every method fits an intercept, and is scored with it
    replicates: 30
    scale: {l2_beta: 100}
    plot_x: censored_fraction
    plot_metrics: [l2_beta, tpr, fdr, coverage_nonzero]
