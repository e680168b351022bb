# What is each remedy worth, against the paper's horseshoe? docs/choosing.md has the findings.
#   snakemake --cores 4 --configfile examples/remedies.yaml
results_dir: results/remedies
seed: 20261219
replicates: 20
run: [sparse, heavy_tails, not_sparse, real_design, weak]

methods: # `horseshoe` is the paper's. The built-in samplers keep its prior on σ², so each changes one thing.
  zeros: {model: horseshoe, label: Exact zeros, inclusion_prior: [1, 1], target_ess: 100}
  regularised: {model: horseshoe, label: Regularised, slab_scale: 2, target_ess: 100}
  student: {model: horseshoe, label: t noise, df: estimate, target_ess: 100}
  calibrated: &library # the library's defaults, with one chain as the others have, and like them no intercept
    {model: "hstobit:HorseshoeTobit", label: Calibrated σ, fit_intercept: false, n_chains: 1, n_warmup: 500, n_draws: 700}
  spike_slab: {model: spike_slab, label: "Spike (1, p)", target_ess: 100}
  spike_flat: {model: spike_slab, label: "Spike (1, 1)", inclusion_prior: [1, 1], target_ess: 100}
  spike_student: {model: spike_slab, label: "Spike (1, 1), t", inclusion_prior: [1, 1], df: estimate, target_ess: 100}
  spike_library: {<<: *library, model: "hstobit:SpikeSlabTobit", label: "Spike (1, 1), library", inclusion_prior: [1, 1]}
  scad: {model: scad, label: SCAD, intercept: true}
  lasso: {intercept: true}

studies:
  sparse: &study
    title: The paper's designs, with normal noise
    grid:
      - {n: 80, p: 100, s: [10, 50], rho: [0, 0.5], n_test: 1000}
      - {n: 200, p: 300, s: [10, 50], rho: [0, 0.5], n_test: 1000}
      - {n: 500, p: 1000, s: 50, n_test: 1000}
      - {n: 1000, p: 100, s: 10, n_test: 1000}
    methods:
      [horseshoe, zeros, regularised, student, calibrated, spike_slab, spike_flat, spike_student, spike_library, scad, lasso]
    metrics: [l2_beta, l2_y_test, coverage_nonzero, coverage_sigma]
    spread: mcse
  heavy_tails:
    <<: *study
    title: Student t3 noise
    grid:
      - {n: 80, p: 100, s: [10, 50], rho: [0, 0.5], noise: t3, n_test: 1000}
      - {n: 200, p: 300, s: 10, noise: t3, n_test: 1000}
  not_sparse:
    <<: *study
    title: Decaying and dense signals
    grid:
      - {n: 150, p: 300, s: 300, pattern: decaying, signal: 2, n_test: 1000}
      - {n: 300, p: 100, s: 100, pattern: decaying, signal: 2, n_test: 1000}
      - {n: 200, p: 100, s: 100, pattern: alternating, signal: 0.2, n_test: 1000}
  weak:
    <<: *study
    title: Weak signals
    grid:
      - {n: 100, p: 200, s: 10, signal: 0.3, n_test: 1000}
      - {n: 200, p: 300, s: 20, signal: 0.2, n_test: 1000}
      - {n: 200, p: 1000, s: 10, signal: 0.3, n_test: 1000}
    methods: [horseshoe, calibrated, spike_library]
  real_design:
    <<: *study
    title: Images of digits as the design
    generator: "examples/remedies.py:digits"
    grid: {n: 80, s: 6, n_test: 1000}
