# Thirty subjects with ten visits each. Does the interval for a subject's own covariate, x0, cover?
#   snakemake --cores 4 --configfile examples/repeated.yaml
# A method with no effects for the groups counts them as noise, so its interval for σ is not expected to cover.
# The study needs no `intercept: true`, because each method has an intercept by its entry or by default.
results_dir: results/repeated
seed: 20261223
run: [repeated]
methods:
  horseshoe: {power: 1, intercept: true}
  adaptive: {model: adaptive, label: Adaptive, n_chains: 1, n_warmup: 500, n_draws: 700}
  exempt: {model: "hstobit:AdaptiveTobit", label: "Adaptive, x0 unshrunk", unshrunk: [0], n_chains: 1, n_warmup: 500, n_draws: 700}
  mle: {model: mle, label: "Maximum likelihood, robust", intercept: true}
  ungrouped: {model: horseshoe, label: "Horseshoe, groups ignored", intercept: true, groups: false}
studies:
  repeated:
    title: Repeated measures
    grid: {n: 300, p: 10, s: 3, group_size: 10, group_sd: [0.5, 1, 2]}
    methods: [horseshoe, adaptive, exempt, mle, ungrouped]
    metrics: ["coverage[x0]", "empirical_se[x0]", coverage_sigma, coverage_new]
    spread: mcse
    replicates: 200
