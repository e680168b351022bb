# Coverage under the library's default prior on σ², and under constant ones. docs/library.md has the table.
#   snakemake --cores 4 --configfile examples/noise_prior.yaml
results_dir: results/noise_prior
run: [noise_prior]
methods:
  default: &library {model: "hstobit:HorseshoeTobit", label: Default, n_chains: 1, n_warmup: 400, n_draws: 400}
  constant: {<<: *library, label: Constant, vary: {sigma2_prior: [[1, 1], [1, 0.1], [1, 0.0001]]}}
studies:
  noise_prior:
    title: The prior on σ²
    grid: # five coefficients of size 1, so the noise scales give an R² of 0.6, 0.9 and 0.999
      - &design {n: 200, p: 10, s: 5, noise_scale: [1.826, 0.745, 0.0707], n_test: 50}
      - {<<: *design, n: 80, p: 100}
      - {<<: *design, n: 100, p: 300}
    methods: [default, constant]
    metrics: [coverage_nonzero, coverage_new, coverage_sigma, sigma_ratio]
    spread: mcse
    replicates: 30
