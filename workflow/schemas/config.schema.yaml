# The one definition of config.yaml: it gives validation, defaults and docs/config.md.
# hstobit.study.config checks each method, study, grid value and data section against its entry in $defs.
# A default under `grid` or `data` must never change: scenario names, and so seeds, leave defaults out.
$schema: https://json-schema.org/draft/2020-12/schema
title: Top level
type: object
additionalProperties: false
required: [methods, studies]
properties:
  seed: {type: integer, minimum: 0, default: 2025, description: The root of all randomness.}
  replicates: {type: integer, minimum: 1, default: 100, description: Data sets per scenario.}
  results_dir: {type: string, minLength: 1, default: results, description: Where everything is written.}
  run: {type: array, items: {type: string}, minItems: 1, description: The studies to run. Absent means all.}
  methods: {type: object, description: "Methods by name; see below."}
  studies: {type: object, description: "Studies by name; see below."}
  batch_seconds:
    {type: number, exclusiveMinimum: 0, default: 60, description: Expected CPU time of a job. It changes no result.}
  max_scenarios: {type: integer, minimum: 1, default: 10000, description: More scenarios than this are refused.}
  max_fits: {type: integer, minimum: 1, default: 5000000, description: More fits than this are refused.}
  max_cells:
    {type: integer, minimum: 1, default: 200000000, description: "A larger n × p, or draws × p, is refused."}

$defs:
  study:
    title: A study
    description: "An entry of `studies`, with either `grid` or `data`."
    type: object
    additionalProperties: false
    required: [methods]
    properties:
      methods:
        type: array
        items: {type: string}
        minItems: 1
        uniqueItems: true
        description: Names from `methods`. Paired differences are taken against the first.
      grid: {type: [object, array], description: "A grid, or a list of grids whose scenarios are pooled."}
      data: {type: object, description: "A data file, to be split repeatedly."}
      kind:
        enum: [errors, timing, chains]
        default: errors
        description: >-
          `timing` plots CPU time, one panel per grid. `chains` draws trace and ACF figures
          for the first replicate of one scenario.
      replicates: {type: integer, minimum: 1, description: Overrides the top-level value.}
      title: {type: string, description: The caption. Absent means the study's name.}
      scale: {type: object, description: "Multipliers for the printed columns, such as `{l2_beta: 10}`."}
      plot_x:
        type: string
        description: >-
          A numeric grid key for the figure's x axis, or `rate` for ‖β̂ − β‖² against s·log(p/s)/n with the
          fitted slope. Absent means one row per scenario.
      plot_metrics:
        {type: array, items: {type: string}, minItems: 1, description: The figure's panels. Absent means the paper's four.}
      published_table: {type: integer, minimum: 1, maximum: 6, description: The paper's table to compare with.}

  grid:
    title: A grid
    description: Each key takes one value or a list. Every combination is a scenario.
    type: object
    additionalProperties: false
    required: [n, p, s]
    properties:
      n: {type: integer, minimum: 2, description: Training rows.}
      p: {type: integer, minimum: 1, description: Predictors.}
      s: {type: integer, minimum: 0, description: Non-zero coefficients.}
      rho: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1, default: 0, description: The correlation ρ.}
      noise:
        type: string
        pattern: '^(normal|laplace|skewed|heteroscedastic|t(?=[0-9.]*[1-9])[0-9]+(\.[0-9]+)?)$'
        examples: [normal, laplace, skewed, heteroscedastic, t3]
        default: normal
        description: >-
          `normal`, `laplace`, `skewed` (a centred exponential) and `heteroscedastic` (normal, with sd
          exp(u/2 − 1/4) for the standardised signal u) have variance 1. `t3`, `t2.5` and so on are
          Student t with those degrees of freedom, not rescaled.
      noise_scale: {type: number, exclusiveMinimum: 0, default: 1, description: Multiplies the noise.}
      covariance:
        enum: [ar1, equicorrelated, block]
        default: ar1
        description: "ρ^abs(i − j); ρ between all columns; or ρ within blocks. The last two need ρ ≥ 0."
      block_size: {type: integer, minimum: 1, default: 10, description: "Columns per block, for `block`."}
      signal: {type: number, exclusiveMinimum: 0, default: 1, description: The size of the non-zero coefficients.}
      pattern:
        enum: [halves, positive, alternating, decaying, spread]
        default: halves
        description: >-
          The first s coefficients are half + then half −; all +; +, −, +, …; or alternating with sizes
          1, 1/2, 1/3, …. `spread` spaces `halves` evenly over the p columns.
      censoring: {enum: [left, right], default: left, description: The censored side.}
      limit: {type: number, default: 0, description: The censoring limit.}
      censored_fraction:
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        description: Instead of `limit`, the share of the population that is censored.
      n_test: {type: integer, minimum: 1, default: 30, description: Test rows.}

  data:
    title: A data file
    description: "It is read as `hstobit fit` reads it ([files](files.md)). Each replicate is a random split."
    type: object
    additionalProperties: false
    required: [path]
    properties:
      path: {type: string, minLength: 1, description: "A CSV, TSV, xlsx or R data file."}
      url: {type: string, pattern: '^(https?://.+)?$', description: "Where to download it if `path` is absent; needs `sha256`. Empty means never."}
      sha256: {type: string, pattern: '^[0-9a-f]{64}$', description: The digest that the file must have.}
      n_test: {type: integer, minimum: 1, description: Test rows per split. Absent means 30% of the rows.}
      standardize:
        type: boolean
        default: true
        description: "Scale X and y to sd 1, and centre X at its mean and y at its median, before splitting."
      censor_at: {enum: [median, mean], description: "Centre an uncensored y there, and left-censor it at 0."}
      response: {type: string, description: The response column.}
      lower: {type: string, description: "Instead of `response`, a column of lower bounds."}
      upper: {type: string, description: The column of upper bounds.}
      left: {type: number, description: The left limit.}
      right: {type: number, description: The right limit.}
      censored_column: {type: string, description: A column that flags censored rows.}
      censored_side: {enum: [left, right], description: The side that a true flag means.}
      censored_codes: {type: object, description: "Other flags' meanings, such as `{U: left, J: none}`."}
      log: {type: boolean, default: false, description: Take the natural logarithm of the response.}
      predictors: {type: array, items: {type: string}, description: The predictors. Absent means all other columns.}
      exclude: {type: array, items: {type: string}, description: Columns to leave out.}
      categorical: {type: array, items: {type: string}, description: Columns to dummy-code whatever they hold.}
      encoding: {type: string, description: The text encoding. Absent means detected.}
      delimiter: {type: string, description: The field separator. Absent means detected.}
      decimal: {enum: [".", ","], description: The decimal mark. Absent means detected.}
      sheet: {type: string, description: The worksheet or R object.}

  method:
    title: Any method
    description: "An entry of `methods`. Its other keys are the model's options, or the keyword arguments of your function."
    type: object
    required: [model]
    properties:
      model:
        type: string
        description: "`horseshoe`, `spike_slab`, `lasso`, `scad`, `oracle`, `module:function` or `file.py:function`."
      label: {type: string, description: Its name in tables and figures. Absent means the entry's name.}
      expected_seconds:
        type: number
        exclusiveMinimum: 0
        description: "CPU time of one fit, for batching and cluster requests. Absent means estimated, or 1 for your function."

  horseshoe:
    title: "Options of `model: horseshoe`"
    type: object
    additionalProperties: false
    properties:
      sampler: {enum: [auto, gibbs], default: auto, description: "The fast sweep, or the paper's seven steps."}
      power: &power {type: number, exclusiveMinimum: 0, maximum: 1, default: 1, description: The likelihood's power α.}
      n_warmup: &n_warmup {type: integer, minimum: 0, default: 500, description: Draws discarded.}
      n_draws: &n_draws {type: integer, minimum: 10, default: 700, description: Draws kept.}
      thin: &thin
        {type: integer, minimum: 1, description: "Sweeps per draw. Absent means 1 for `gibbs`, and otherwise 1 to 15 as warm-up finds."}
      sigma: &sigma {type: number, exclusiveMinimum: 0, description: Fixes σ. Absent means sampled.}
      sigma2_prior: &sigma2_prior
        type: array
        items: &positive {type: number, exclusiveMinimum: 0}
        minItems: 2
        maxItems: 2
        default: [1, 1]
        description: (a0, b0) of the inverse-gamma prior on σ².
      intercept: &fit_intercept {type: boolean, default: false, description: Fit an unshrunk intercept.}

  spike_slab:
    title: "Options of `model: spike_slab`"
    type: object
    additionalProperties: false
    properties:
      inclusion_prior:
        {type: array, items: *positive, minItems: 2, maxItems: 2, description: "The beta prior on the inclusion probability. Absent means (1, p)."}
      slab_prior:
        {type: array, items: *positive, minItems: 2, maxItems: 2, default: [1, 1], description: The inverse-gamma prior on the slab's variance.}
      power: *power
      n_warmup: *n_warmup
      n_draws: *n_draws
      thin: *thin
      sigma: *sigma
      sigma2_prior: *sigma2_prior
      intercept: *fit_intercept

  lasso:
    title: "Options of `model: lasso`"
    type: object
    additionalProperties: false
    properties:
      folds: &folds {type: integer, minimum: 2, default: 3, description: Cross-validation folds.}
      intercept: &count_intercept
        type: boolean
        default: false
        description: "Count the intercept in the metrics. It is always fitted; the paper's formulas leave it out."

  scad:
    title: "Options of `model: scad`"
    type: object
    additionalProperties: false
    properties:
      a: {type: number, exclusiveMinimum: 2, default: 3, description: SCAD's concavity.}
      steps: {type: integer, minimum: 1, default: 3, description: Steps of the local linear approximation; the first is the Lasso.}
      folds: *folds
      intercept: *count_intercept

  oracle:
    title: "Options of `model: oracle`"
    description: Maximum likelihood on the true support. It needs simulated data.
    type: object
    additionalProperties: false
    properties:
      intercept: *fit_intercept
