# The library's default prior on σ², on designs that had no part in choosing it. docs/library.md has the table.
#   snakemake --cores 4 --configfile examples/noise_prior.yaml
# It needs no `intercept: true`, because the library's estimators fit an intercept by default.
results_dir: results/noise_prior
seed: 20261220
run: [noise_prior]
methods:
  default: &library {model: "hstobit:HorseshoeTobit", label: Default, n_chains: 1, n_warmup: 400, n_draws: 400, target_ess: null}
  zeros: {<<: *library, label: "Default, exact zeros", inclusion_prior: [1, 1]}
  constant: {<<: *library, label: "b0 = 1", sigma2_prior: [1, 1]}
studies:
  noise_prior:
    title: The prior on σ²
    grid: # the noise scales give an R² of 0.5, 0.9 and 0.999
      - &equal {n: 120, p: 400, s: 7, noise_scale: [2.65, 0.882, 0.0837], n_test: 20}
      - &unequal {n: 120, p: 400, s: 4, pattern: decaying, noise_scale: [1.19, 0.398, 0.0377], n_test: 20}
      - {n: 250, p: 350, s: 30, pattern: decaying, noise_scale: [1.27, 0.423, 0.0402], n_test: 20}
      - {n: 250, p: 350, s: 20, noise_scale: [4.47, 1.49, 0.141], n_test: 20}
      - {<<: *equal, n: 400, p: 30}
      - {<<: *unequal, n: 400, p: 30}
      - {n: 120, p: 400, s: 0, n_test: 20}
      - {n: 400, p: 30, s: 0, n_test: 20}
    methods: [default, zeros, constant]
    metrics: [coverage_sigma, sigma_ratio, coverage_nonzero, coverage_new]
    spread: mcse
    replicates: 25
