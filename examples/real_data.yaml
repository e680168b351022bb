# Which model predicts really censored data best? docs/choosing.md has the findings.
#   snakemake --cores 4 --configfile examples/real_data.yaml
# The four files are downloaded to resources/ if they are absent.
# The study needs no `intercept: true`, because each method has an intercept by its entry or by default.
results_dir: results/real_data
seed: 20261222
run: [real_data]
optional: [bglr] # it joins if R and the package BGLR are installed

methods: # each has the library's defaults
  horseshoe_normal: {model: "hstobit:HorseshoeTobit", label: Horseshoe}
  horseshoe_t: {model: "hstobit:HorseshoeTobit", label: "Horseshoe, t noise", df: estimate}
  spike_slab: {model: "hstobit:SpikeSlabTobit", label: Spike-and-slab}
  lasso: {folds: 5, intercept: true}
  scad: {model: scad, label: SCAD, folds: 5, intercept: true}
  bglr: {model: "examples/bglr.R:bayes_c", label: BGLR BayesC, expected_seconds: 3}
  intercept_only: {model: "examples/real_data.py:intercept_only", label: Intercept alone, expected_seconds: 0.01}

studies:
  real_data:
    title: Held-out prediction on real data, by two rounds of five folds
    aim: Does the horseshoe beat the Lasso on data that are really censored, and does the adaptive prior match the best?
    replicates: 10
    data:
      - &file # The CATNAP database, as shipped in the R package vimp (MIT)
        name: VRC01
        path: resources/vrc01.rda
        url: https://raw.githubusercontent.com/cran/vimp/a133b87e0d39dae3998c48807f40872819f80f13/data/vrc01.rda
        sha256: 2f5c3080b29845ba8c6127a7eb2b1318619d631c592028f73b9f78970aaf7631
        loader: examples/real_data.py:vrc01
        folds: 5
        standardize: false # scores are in the response's own units; every method scales the columns for itself
      - <<: *file # Rhee et al. (2006), as shipped in the R package MTPS (GPL-2+)
        name: HIV
        path: resources/HIV.rda
        url: https://raw.githubusercontent.com/cran/MTPS/8860ad0aed517500acdaae2469f827ed4712d0e4/data/HIV.rda
        sha256: abc72018e2a06aa6b3b24600b137a35a6929c1536f88e26853686edec2be8e17
        loader: examples/real_data.py:hiv
      - <<: *file # Boyartchuk et al. (2001), as shipped in the R package qtl (GPL-3)
        name: Listeria
        path: resources/listeria.csv
        url: https://raw.githubusercontent.com/cran/qtl/c982f023bc45d11c51a7261307d023f0e1613bcb/inst/sampledata/listeria.csv
        sha256: 024931da3fc64d101f4cf3ac386e576661618bd74cd7b7341edc1af87cb5e749
        loader: examples/real_data.py:listeria
      - name: TRIM32 # Scheetz et al. (2006), as shipped in the R package abess (GPL-3), and censored as in the paper
        path: resources/trim32.rda
        url: https://raw.githubusercontent.com/abess-team/abess/f6dbcc0fc21dcc982a6033d4be78b08f38fe1ad2/R-package/data/trim32.rda
        sha256: 8745ddace263f974e147572f7bd5384273c8aa27fafaf37dda1c91833177749f
        response: y
        censor_at: median
        folds: 5
    # The oracle needs the truth, and maximum likelihood has no maximum on any of these data.
    methods: [adaptive, horseshoe_normal, horseshoe_t, spike_slab, lasso, scad, bglr, naive_lasso, ols, intercept_only]
    metrics: [log_predictive, l2_y_test]
    spread: mcse
