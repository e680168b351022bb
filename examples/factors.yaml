# Four factors, crossed and then varied one at a time, with each kind of figure. It takes about two CPU-minutes:
#   snakemake --cores 4 --configfile examples/factors.yaml
results_dir: results/factors
replicates: 40
run: [crossed, one_at_a_time]

metrics:
  auc: {function: "examples/factors.py:auc", label: AUC of selection, better: higher}

studies:
  crossed:
    title: Four factors, crossed
    grid: {n: [50, 100, 200], p: 30, s: [3, 10], rho: [0, 0.7], noise: [normal, t3]}
    methods: [horseshoe, spike_slab, lasso]
    intercept: true # equal terms: every method fits an intercept, and is scored with it
    metrics: [l2_beta, coverage_nonzero, log_predictive]
    figures:
      error: {kind: curve, metric: l2_beta, x: n, rows: s, columns: noise, where: {rho: 0}, y_scale: log}
      spread: {kind: box, metric: l2_beta, x: noise, columns: s, where: {n: 100, rho: 0}}
      intervals: {kind: zip, term: x0, where: {n: 50, s: 10, rho: 0}}
      overview: {kind: nested_loop, metric: l2_beta}

  one_at_a_time:
    title: Four factors, one at a time
    grid:
      - {n: [50, 100, 200], p: 30, s: 3, signal: 0.4}
      - {n: 400, p: 30, s: 3, signal: 0.4, methods: [horseshoe, spike_slab]}
      - {n: 100, p: 30, s: [10, 20], signal: 0.4}
      - {n: 100, p: 30, s: 3, signal: 0.4, rho: [0.4, 0.8]}
      - {n: 100, p: 30, s: 3, signal: 0.4, noise: [t3, skewed]}
    methods: [horseshoe, spike_slab, lasso]
    intercept: true
    metrics: [l2_beta, auc, coverage_new]
    average: median
