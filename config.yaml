# The simulation study of Mai (2025), arXiv:2505.08288. docs/config.md lists every key.
# To ask another question, add an entry under `studies`, or copy a file from examples/.
# The studies here keep the paper's conventions: the horseshoe is told that the intercept is 0, and the Lasso is scored
# without the one that it fits. Give a study of your own `intercept: true`, which puts the methods on equal terms.

seed: 2025
replicates: 100
results_dir: results
# run: [table1]  # only these studies

methods:
  # The paper runs 1,200 steps and drops 500. Each draw here is worth at least one of its steps.
  # The tables' chains then run on until they have mixed. The timing and the traces keep the paper's length.
  horseshoe: {model: horseshoe, label: Horseshoe, power: 0.99, n_warmup: 500, n_draws: 700, target_ess: 100}
  horseshoe_fixed: {model: horseshoe, label: "Horseshoe (fixed length)", power: 0.99, n_warmup: 500, n_draws: 700}
  gibbs: {model: horseshoe, label: "Horseshoe (paper's Gibbs)", sampler: gibbs, power: 0.99, n_warmup: 500, n_draws: 700}
  lasso: {model: lasso, label: Lasso, folds: 3}

studies:
  table1:
    title: "Table 1: n = 80, p = 100"
    grid: {n: 80, p: 100, s: [10, 50], rho: [0, 0.5], noise: normal}
    methods: [horseshoe, lasso]
    scale: {l2_beta: 10}
    published_table: 1
  table2:
    title: "Table 2: n = 200, p = 300"
    grid: {n: 200, p: 300, s: [10, 50], rho: [0, 0.5], noise: normal}
    methods: [horseshoe, lasso]
    scale: {l2_beta: 100}
    published_table: 2
  table3:
    title: "Table 3: n = 500, p = 1000"
    grid: {n: 500, p: 1000, s: [10, 50], rho: [0, 0.5], noise: normal}
    methods: [horseshoe, lasso]
    scale: {l2_beta: 1000}
    published_table: 3
  table4:
    title: "Table 4: large samples, p = 100, s* = 10"
    grid: {n: [200, 1000, 5000], p: 100, s: 10, rho: 0, noise: normal}
    methods: [horseshoe, lasso]
    scale: {l2_beta: 1000}
    published_table: 4
  table5:
    title: "Table 5: Student t3 noise, n = 80, p = 100"
    grid: {n: 80, p: 100, s: [10, 50], rho: [0, 0.5], noise: t3}
    methods: [horseshoe, lasso]
    scale: {l2_beta: 10}
    published_table: 5

  trim32:
    title: "Table 6: TRIM32 gene expression, splits of 84 and 36 rats"
    data:
      # Scheetz et al. (2006), as shipped in the R package abess (GPL-3). Downloaded if `path` is absent.
      path: resources/trim32.rda
      url: https://raw.githubusercontent.com/abess-team/abess/f6dbcc0fc21dcc982a6033d4be78b08f38fe1ad2/R-package/data/trim32.rda
      sha256: 8745ddace263f974e147572f7bd5384273c8aa27fafaf37dda1c91833177749f
      response: y
      censor_at: median # as the paper's text says; the author's script uses the mean
      n_test: 36
    methods: [horseshoe, lasso]
    published_table: 6

  timing:
    kind: timing
    title: CPU time of one fit
    grid: # one panel each; the paper does not give its grids
      - {n: [100, 200, 500, 1000, 2000, 5000], p: 100, s: 10}
      - {n: 100, p: [100, 200, 500, 1000, 2000], s: 10}
    methods: [horseshoe_fixed, gibbs, lasso]
    replicates: 10

  chains:
    kind: chains
    title: Traces and autocorrelations, n = 200, p = 300, s* = 10
    grid: {n: 200, p: 300, s: 10, rho: 0}
    methods: [gibbs, horseshoe]
