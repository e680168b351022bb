# How does each prior do against the paper's horseshoe where the columns are many, and against maximum likelihood where
# they are few? docs/choosing.md has the findings.
#   snakemake --cores 4 --configfile examples/remedies.yaml
results_dir: results/remedies
seed: 20261221
replicates: 20
run: [sparse, heavy_tails, not_sparse, weak, precise, wide, real_design, unseen,
      trial, confounded, curve, product, pair, selection]

# `horseshoe` is the paper's: it has no intercept, and its priors are centred on the truth. The others have the
# library's defaults, so they must learn the intercept and every scale. To save time, the last two run one chain.
# The wide studies have no `intercept: true`, because the paper's method as published is their yardstick. The terms are
# unequal on purpose, in its favour, and the run gives a notice of that.
methods:
  calibrated: &library {model: "hstobit:HorseshoeTobit", label: Library's horseshoe, n_chains: 1, n_warmup: 500, n_draws: 700}
  spike_library: {<<: *library, model: "hstobit:SpikeSlabTobit", label: "Spike-and-slab (1, 1)", inclusion_prior: [1, 1]}
  lasso: {intercept: true}
  # The narrow studies run one chain of each sampler, which runs on until it has mixed.
  adaptive_short: {<<: *library, model: "hstobit:AdaptiveTobit", label: "Adaptive, one chain"}
  adaptive_unshrunk: {<<: *library, model: "hstobit:AdaptiveTobit", label: "Adaptive, x0 unshrunk", unshrunk: [0]}

metrics:
  first_selected: {function: "examples/remedies.py:first_selected", label: x0 selected}
  first_squared_error: {function: "examples/remedies.py:first_squared_error", label: Squared error of x0, better: lower}

studies:
  # The wide studies have 48 columns or more.
  sparse: &study
    title: The paper's designs, with normal noise
    grid:
      - {n: 80, p: 100, s: [10, 50], rho: [0, 0.5]}
      - {n: 200, p: 300, s: [10, 50], rho: [0, 0.5]}
      - {n: 500, p: 1000, s: 50, methods: [horseshoe, adaptive]}
      - {n: 1000, p: 100, s: 10}
    methods: [horseshoe, adaptive, calibrated, spike_library, lasso]
    metrics: [l2_beta, coverage_nonzero, coverage_zero, coverage_sigma]
    spread: mcse
  heavy_tails:
    <<: *study
    title: Student t3 noise
    grid:
      - {n: 80, p: 100, s: [10, 50], rho: [0, 0.5], noise: t3}
      - {n: 200, p: 300, s: 10, noise: t3}
  not_sparse:
    <<: *study
    title: Decaying and dense signals
    grid:
      - {n: 150, p: 300, s: 300, pattern: decaying, signal: 2}
      - {n: 300, p: 100, s: 100, pattern: decaying, signal: 2}
      - {n: 200, p: 100, s: 100, pattern: alternating, signal: 0.2}
    metrics: [l2_beta, coverage_nonzero, coverage_sigma]
  weak:
    <<: *study
    title: Weak signals
    grid:
      - {n: 100, p: 200, s: 10, signal: 0.3}
      - {n: 200, p: 300, s: 20, signal: 0.2}
      - {n: 200, p: 1000, s: 10, signal: 0.3, methods: [horseshoe, adaptive]}
  precise:
    <<: *study
    title: Little noise
    grid: {n: 120, p: 300, s: 8, noise_scale: [0.1, 0.01]}
  wide:
    <<: *study
    title: Far more columns than rows
    grid: [{n: 100, p: 2000, s: 4}, {n: 150, p: 3000, s: 6}]
    methods: [horseshoe, adaptive]
    replicates: 10
  real_design:
    <<: *study
    title: Images of digits as the design
    generator: "examples/remedies.py:digits"
    grid: {n: 80, s: 6}
  unseen:
    <<: *study
    title: Kinds of design that had no part in choosing the adaptive prior
    grid:
      - {n: 150, p: 200, s: 12, pattern: spread, covariance: block, rho: 0.8}
      - {n: 120, p: 150, s: 25, signal: 0.5, covariance: equicorrelated, rho: 0.3, censoring: interval}
      - {n: 250, p: 150, s: 6, censored_fraction: 0.8}
      - {n: 150, p: 120, s: 15, pattern: decaying, signal: 2, noise: skewed, censoring: both, limit: -1}
    methods: [horseshoe, adaptive]

  # The narrow studies have 3 to 20 columns, and every method fits an intercept.
  # All but the last test one named effect, that of the first column, x0.
  trial: &narrow
    title: A treatment among four covariates
    generator: "examples/remedies.py:trial"
    grid: {n: 100, effect: [0, 0.6]}
    methods: [mle, adaptive_short, adaptive_unshrunk, calibrated]
    intercept: true
    metrics: [first_selected, "coverage[x0]", "bias[x0]", first_squared_error]
    spread: mcse
    replicates: 100
  confounded:
    <<: *narrow
    title: A treatment with ten small confounders
    generator: "examples/remedies.py:confounded"
    grid: {n: 200, effect: [0, 0.6]}
  curve:
    <<: *narrow
    title: Age and its square
    generator: "examples/remedies.py:curve"
    grid: {n: 150, centre: [0, 55]}
  product:
    <<: *narrow
    title: An uncentred product of treatment and age
    generator: "examples/remedies.py:product"
    grid: {n: 200}
  pair:
    <<: *narrow
    title: Two highly correlated columns with opposite effects
    generator: null
    grid: {n: 100, p: 6, s: 2, signal: 3, covariance: block, block_size: 2, rho: 0.98, censored_fraction: 0.33}
  selection:
    <<: *narrow
    title: Selecting among 10 or 20 columns
    generator: null
    grid:
      - {n: [40, 100], p: 20, s: 3, censored_fraction: 0.33}
      - {n: 150, p: 10, s: 3, censored_fraction: 0.85}
      - {n: 100, p: 20, s: 20, signal: 0.2, censored_fraction: 0.33}
    methods: [mle, adaptive_short, calibrated]
    metrics: [tpr, coverage_nonzero, coverage_zero, l2_beta]
