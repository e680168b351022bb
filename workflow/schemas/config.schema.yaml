# The keys of config.yaml. This file gives their validation, their defaults and docs/config.md.
#
# hstobit.study.spec checks each section of a config against its entry in $defs. It adds an entry
# for each built-in model, whose options are declared in hstobit/options.py and not here.
#
# A default under `grid` or `data` must never change. Scenario names leave defaults out, and those
# names seed the data.
#
# Two keywords are our own. `errorMessage` says how to mend a bad value, and `shared` lists the keys
# that a section takes from `data`.
$schema: https://json-schema.org/draft/2020-12/schema
title: Top level
type: object
additionalProperties: false
required: [studies]
properties:
  seed:
    type: integer
    minimum: 0
    default: 2025
    description: The root of all randomness.
  replicates:
    type: [integer, object]
    minimum: 1
    default: 100
    description: "Data sets per scenario, or a precision to reach."
  results_dir:
    type: string
    minLength: 1
    default: results
    description: Where everything is written.
  run:
    type: array
    items: {type: string}
    minItems: 1
    description: The studies to run. Absent means all.
  methods:
    type: object
    description: "Methods by name; see below."
  optional:
    type: array
    items: {type: string}
    description: "Methods that are left out, with a notice, where their code cannot be loaded."
  metrics:
    type: object
    description: "Your own measures by name; see below."
  studies:
    type: object
    description: "Studies by name; see below."
  labels:
    type: object
    additionalProperties:
      type: [string, number, "null"]
      errorMessage: write the label as text, in quotation marks if it holds brackets or a colon
    description: >-
      Your words for a measure, a method, a setting or a value, in every table and figure, such as
      `{l2_beta: MSE, n: Sample size, t3: Student}`.
  captions:
    type: boolean
    description: >-
      False draws no caption in a figure. Each caption is also written to `figures/<name>.txt`.
      Absent means true.
  batch_seconds:
    type: number
    exclusiveMinimum: 0
    default: 60
    description: Expected CPU time of a job. It changes no result.
  max_scenarios:
    type: integer
    minimum: 1
    default: 10000
    description: More scenarios than this are refused.
  max_fits:
    type: integer
    minimum: 1
    default: 5000000
    description: More fits than this are refused.
  max_cells:
    type: integer
    minimum: 1
    default: 200000000
    description: "A larger n × p, or draws × p, is refused."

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
        description: >-
          Names from `methods`, or built-in models. Paired differences are taken against the first.
      grid:
        type: [object, array]
        description: "A grid, or a list of grids whose scenarios are pooled."
      generator: &function
        type: string
        pattern: '^.+:[A-Za-z_]\w*$'
        errorMessage: write file.py:function or module:function
        description: >-
          Your `generate(rng, n, **keys)`, as `file.py:function`. The grid then holds `n`, `n_test`
          and its keys.
      data:
        type: [object, array]
        errorMessage: "write the file's keys, as in `{path: my.csv, response: y, left: 0}`"
        description: "A data file, to be split repeatedly; or a list of them, each a scenario."
      intercept:
        type: boolean
        description: >-
          True puts the methods on equal terms: every built-in one fits an intercept and is scored
          with it, unless its own entry says otherwise. Absent means the paper's conventions.
      depends_on:
        type: array
        items: {type: string, minLength: 1}
        description: "Files that its data or its fits depend on, where that cannot be seen."
      kind:
        enum: [errors, timing, chains]
        default: errors
        description: >-
          `timing` plots CPU time, one panel per grid. `chains` draws trace and ACF figures for the
          first replicate of one scenario.
      replicates:
        type: [integer, object]
        minimum: 1
        description: Overrides the top-level value.
      aim:
        type: string
        description: "The question, for the report's account of the design."
      metrics:
        type: array
        items: {type: string}
        minItems: 1
        uniqueItems: true
        description: The measures in its table, figures and findings. Absent means the paper's four.
      spread:
        enum: [sd, mcse]
        default: sd
        description: What the table has in brackets.
      average:
        enum: [mean, median]
        default: mean
        description: >-
          What tables and figures show. Medians come with their Monte Carlo SE; shares and
          per-coefficient measures stay means.
      figures:
        type: object
        description: >-
          Further figures by name; see below. Each is `figures/<study>.<name>.pdf`, `.png` and
          `.txt`.
      title:
        type: string
        description: The caption. Absent means the study's name.
      scale:
        type: object
        description: "Multipliers for the printed columns, such as `{l2_beta: 10}`."
      plot_x:
        type: string
        description: >-
          The figure's x axis: a grid key, a varied option, or `rate` for ‖β̂ − β‖² against
          s·log(p/s)/n with the fitted slope. Absent means a layout that suits the grid.
      plot_metrics:
        type: array
        items: {type: string}
        minItems: 1
        description: The figure's panels. Absent means `metrics`.
      published_table:
        type: integer
        minimum: 1
        maximum: 6
        description: The paper's table to compare with.

  figure:
    title: A figure
    description: >-
      An entry of a study's `figures`. A setting is a grid key, a varied option, `data` (a file's
      name) or `method`.
    type: object
    additionalProperties: false
    properties:
      kind:
        enum: [curve, box, zip, nested_loop]
        default: curve
        description: >-
          Averages with their Monte Carlo intervals; each replicate's value; one coefficient's
          intervals, ranked by their distance from the truth; or every scenario along one axis.
      metric:
        type: [string, array]
        items: {type: string}
        description: "A measure, or a list of them. Absent means those of the table."
      x:
        type: string
        description: >-
          The setting along the x axis, which may be a category. In a nested loop, the innermost.
      rows:
        type: string
        description: A setting with a row of panels for each value.
      columns:
        type: string
        description: "The same for columns. Any setting that is left over gets panels of its own."
      where:
        type: object
        description: "Only these values of those settings, such as `{n: [100, 200]}`."
      x_scale:
        enum: [linear, log]
        description: "Absent means log where the values are spaced so."
      y_scale:
        enum: [linear, log]
        description: "Absent means log where a positive measure spans more than twelvefold."
      term:
        type: string
        description: "For `zip`, the coefficient, such as `x0`. Absent means the first."

  precision:
    title: A precision to reach
    description: >-
      A map in place of a number of `replicates`, with either `relative_mcse` or `mcse`.
    type: object
    additionalProperties: false
    required: [metric]
    properties:
      metric:
        type: string
        description: The measure whose mean must be that precise for every method.
      relative_mcse:
        type: number
        exclusiveMinimum: 0
        description: The largest Monte Carlo SE as a share of the mean.
      mcse:
        type: number
        exclusiveMinimum: 0
        description: "The largest Monte Carlo SE, for a mean that may be near 0."
      least:
        type: integer
        minimum: 2
        default: 20
        description: The pilot's replicates.
      most:
        type: integer
        minimum: 2
        default: 1000
        description: The cap.

  grid:
    title: A grid
    description: >-
      Each key takes one value or a list. Every combination is a scenario. The key `methods` lists
      those of the study's that this grid runs.
    type: object
    additionalProperties: false
    required: [n, s]
    properties:
      n:
        type: integer
        minimum: 2
        description: Training rows.
      p:
        type: integer
        minimum: 1
        description: "Predictors. With `design`, its first p columns; absent means all."
      p_over_n:
        type: number
        exclusiveMinimum: 0
        description: "Instead of `p`, its ratio to n."
      design:
        type: [string, object]
        description: "A file whose rows are drawn as X, in place of normal ones."
      s:
        type: integer
        minimum: 0
        description: Non-zero coefficients.
      rho:
        type: number
        exclusiveMinimum: -1
        exclusiveMaximum: 1
        default: 0
        description: The correlation ρ.
      noise:
        type: string
        pattern: '^(normal|laplace|skewed|heteroscedastic|t(?=[0-9.]*[1-9])[0-9]+(\.[0-9]+)?)$'
        examples: [normal, laplace, skewed, heteroscedastic, t3]
        default: normal
        description: >-
          `normal`, `laplace`, `skewed` (a centred exponential) and `heteroscedastic` (normal, with
          sd exp(u/2 − 1/4) for the standardised signal u) have variance 1. `t3`, `t2.5` and so on
          are Student t with those degrees of freedom, not rescaled.
      noise_scale:
        type: number
        exclusiveMinimum: 0
        default: 1
        description: Multiplies the noise.
      covariance:
        enum: [ar1, equicorrelated, block]
        default: ar1
        description: >-
          ρ^abs(i − j); ρ between all columns; or ρ within blocks. The last two need ρ ≥ 0.
      block_size:
        type: integer
        minimum: 1
        default: 10
        description: "Columns per block, for `block`."
      signal:
        type: number
        exclusiveMinimum: 0
        default: 1
        description: The size of the non-zero coefficients.
      pattern:
        enum: [halves, positive, alternating, decaying, spread]
        default: halves
        description: >-
          The first s coefficients are half + then half −; all +; +, −, +, …; or alternating with
          sizes 1, 1/2, 1/3, …. `spread` spaces `halves` evenly over the p columns.
      censoring:
        enum: [left, right, both, per_row, interval]
        default: left
        description: >-
          One side; both sides; a left limit for each row, drawn from a normal distribution about
          `limit`; or brackets of equal width, one of whose edges is `limit`.
      limit:
        type: number
        default: 0
        description: "The censoring limit; for `both`, the left one."
      upper_limit:
        type: number
        description: "For `both`. Absent means `limit` plus √(Var xβ + noise_scale²)."
      limit_spread:
        type: number
        exclusiveMinimum: 0
        description: "For `per_row`, the limits' sd. Absent means half the latent response's."
      interval_width:
        type: number
        exclusiveMinimum: 0
        description: "For `interval`. Absent means √(Var xβ + noise_scale²)."
      censored_fraction:
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        description: >-
          Instead of `limit`, the share of the population that is censored. `both` splits it evenly,
          and `interval` brackets that share of the rows, chosen at random.
      group_size:
        type: integer
        minimum: 2
        description: >-
          Repeated measures: each so many rows are one subject, with an intercept of its own. The
          first column, `x0`, is then constant within a subject. The test rows are new subjects.
      group_sd:
        type: number
        minimum: 0
        description: "The sd of those intercepts. Absent means 1."
      n_test:
        type: integer
        minimum: 1
        default: 30
        description: Test rows.

  data:
    title: A data file
    description: >-
      It is read as `hstobit fit` reads it ([files](files.md)). Each replicate is a random split, or
      a fold.
    type: object
    additionalProperties: false
    required: [path]
    errorMessage: "write the file's keys, as in `{path: my.csv, response: y, left: 0}`"
    properties:
      path:
        type: string
        minLength: 1
        description: "A CSV, TSV, xlsx, R, Stata, SPSS, SAS or Parquet file."
      url:
        type: string
        pattern: '^(https?://.+)?$'
        errorMessage: write an address that begins with http:// or https://
        description: "Where to download it if `path` is absent; needs `sha256`. Empty means never."
      sha256:
        type: string
        pattern: '^[0-9a-f]{64}$'
        errorMessage: write the file's SHA-256, which has 64 digits and lower-case letters
        description: The digest that the file must have.
      name:
        type: string
        minLength: 1
        description: "What tables and figures call it, in the column `data`."
      loader:
        <<: *function
        description: >-
          Your `loader(path)`, in place of the keys that say how to read the file. It returns a
          generator's dict, and may add `groups`.
      folds:
        type: integer
        minimum: 2
        description: >-
          Replicates are folds: each so many of them test every row once, and further ones
          reshuffle.
      group:
        type: string
        description: >-
          A column whose rows stay together in every split, and are groups for the methods. It is no
          predictor.
      n_test:
        type: integer
        minimum: 1
        description: Test rows per split. Absent means 30% of the rows.
      standardize:
        type: boolean
        default: true
        description: >-
          Scale X and y to sd 1, and centre X at its mean and y at its median, before splitting.
      censor_at:
        enum: [median, mean]
        description: "Centre an uncensored y there, and left-censor it at 0."
      response:
        type: string
        description: The response column.
      lower:
        type: string
        description: "Instead of `response`, a column of lower bounds."
      upper:
        type: string
        description: The column of upper bounds.
      left:
        type: [number, string]
        anyOf: [{type: number}, {enum: [none]}]
        description: "The left limit. `none` says that the response has no such limit."
      right:
        type: [number, string]
        anyOf: [{type: number}, {enum: [none]}]
        description: "The right limit. `none` says that the response has no such limit."
      censored_column:
        type: string
        description: A column that flags censored rows.
      event_column:
        type: string
        description: >-
          Survival data: true, 1, or 2 of 1/2, is an observed row; the others are right-censored.
      censored_side:
        enum: [left, right]
        description: The side that a true flag means.
      censored_codes:
        type: object
        description: "The meanings of other flags or words, such as `{U: left, J: none}`."
      limit_column:
        type: string
        description: "A column with each row's limit."
      limits:
        type: object
        additionalProperties:
          type: [number, string]
          pattern: '^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$'
          errorMessage: write the limit as a number
        description: "A limit for each word, such as `{LOD: 0.4, LOQ: 1}`."
      blank_censored:
        type: boolean
        description: An empty response lies beyond its limit.
      log:
        type: boolean
        default: false
        description: Take the natural logarithm of the response.
      predictors:
        type: array
        items: {type: string}
        description: The predictors. Absent means all other columns.
      exclude:
        type: array
        items: {type: string}
        description: Columns to leave out.
      categorical:
        type: array
        items: {type: string}
        description: Columns to dummy-code whatever they hold.
      reference:
        type: object
        description: "Reference levels, such as `{arm: placebo}`."
      where:
        type: object
        description: "The rows to keep, such as `{analyte: lead, year: [2020, 2021]}`."
      missing:
        type: array
        items: {type: [string, number]}
        description: Further codes for a missing cell.
      not_missing:
        type: array
        items: {type: string}
        description: Texts such as NA that are levels.
      skip_rows:
        type: [array, integer, string]
        description: "The file's rows that are not data, such as `[2, 5-7]`, or `none`. Absent means detected, and `auto` in the list adds those."
      date_order:
        enum: [dmy, mdy, ymd]
        description: Of dates such as 03/04/21. Absent means detected.
      encoding:
        type: string
        description: The text encoding. Absent means detected.
      delimiter:
        type: string
        description: The field separator. Absent means detected.
      decimal:
        enum: [".", ","]
        description: The decimal mark. Absent means detected.
      sheet:
        type: string
        description: The worksheet or R object.

  design:
    title: A real design
    description: >-
      The grid key `design` takes a path, or a map of these keys, which mean what they do for a data
      file:
    shared: [path, sha256, predictors, exclude, categorical, reference, where, missing, not_missing,
      skip_rows, date_order, encoding, delimiter, decimal, sheet]
    properties: {}

  metric:
    title: Your own metric
    description: An entry of `metrics`. It becomes a column of replicates.csv.
    type: object
    additionalProperties: false
    required: [function]
    properties:
      function:
        <<: *function
        description: "Your `metric(fit, data)`, as `file.py:function`."
      label:
        type: string
        description: Its heading. Absent means the entry's name.
      better:
        type: [string, number]
        anyOf: [{enum: [lower, higher]}, {type: number}]
        errorMessage: write lower, higher or the ideal value
        description: >-
          `lower`, `higher` or the ideal value. Absent means that no method is called better.

  method:
    title: Any method
    description: >-
      An entry of `methods`. Its other keys are the model's options, your function's keyword
      arguments, or the regressor's parameters.
    type: object
    required: [model]
    errorMessage: "write the method's keys, as in `{model: horseshoe}`"
    properties:
      model:
        type: string
        description: >-
          A built-in model (below), `file.py:function`, `module:function`, `module:Regressor` or
          `file.R:function`.
      label:
        type: string
        description: Its name in tables and figures. Absent means the entry's name.
      expected_seconds:
        type: number
        exclusiveMinimum: 0
        description: >-
          CPU time of one fit, for batching and cluster requests. Absent means estimated, or 1 for
          your function.
      timeout_seconds:
        type: number
        exclusiveMinimum: 0
        description: A fit that lasts longer by the clock is stopped and recorded as failed.
      depends_on:
        type: array
        items: {type: string, minLength: 1}
        description: "Files that its fits depend on, where that cannot be seen."
      keep_draws:
        type: integer
        minimum: 1
        description: >-
          So many draws of each fit are stored for metrics, as `fit.draws` and `fit.sigma_draws`.
      vary:
        description: "Options with a list of values each. Every combination is a method."
