# Your own method beside the built-in ones: one function, and one entry here.
#   snakemake --cores 4 --configfile examples/own_method.yaml
results_dir: results/own_method
run: [own_method]
methods:
  ridge: {model: "examples/ridge.py:fit", label: "Ridge, ignoring censoring", penalty: 20, expected_seconds: 0.01}
studies:
  own_method:
    grid: {n: 100, p: 50, s: 6, covariance: block, rho: 0.6, noise: [normal, laplace]}
    methods: [horseshoe, ridge]
    intercept: true # the built-in methods fit one and are scored with it, as ridge.py is
    replicates: 20
