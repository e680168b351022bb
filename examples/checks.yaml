# How often does `model.check` doubt a right model, and a wrong one? docs/checks.md has the findings.
#   snakemake --cores 4 --configfile examples/checks.yaml
# The studies need no `intercept: true`, because every estimator fits one by default.
results_dir: results/checks
seed: 20261226
replicates: 100
run: [right, wrong, kept_aside]

metrics:
  any_doubt: {function: "examples/checks.py:any_doubt", label: Any doubt}
  noise_checked: {function: "examples/checks.py:noise_checked", label: Noise checked}
  shrinkage: {function: "examples/checks.py:shrinkage", label: shrinkage}
  spread: {function: "examples/checks.py:spread", label: spread}
  curvature: {function: "examples/checks.py:curvature", label: curvature}
  shape: {function: "examples/checks.py:shape", label: shape}
  groups: {function: "examples/checks.py:groups", label: groups}
  influence: {function: "examples/checks.py:influence", label: influence}
  together: {function: "examples/checks.py:together", label: together}

# Each has the library's defaults, except that to save time a sampler runs two shorter chains.
methods:
  checked_adaptive: &sampler
    {model: "examples/checks.py:fit_and_check", label: Adaptive, estimator: AdaptiveTobit, n_chains: 2, n_warmup: 300, n_draws: 400, expected_seconds: 0.3}
  checked_horseshoe: {<<: *sampler, label: Horseshoe, estimator: HorseshoeTobit}
  checked_exempt: {<<: *sampler, label: "Adaptive, x0 unshrunk", unshrunk: [0]}
  counted_adaptive: {<<: *sampler, label: "Adaptive, counts", weights: counts}
  checked_tobit: &quick {model: "examples/checks.py:fit_and_check", label: Tobit, estimator: Tobit, expected_seconds: 0.05}
  checked_student: {<<: *quick, label: "Tobit, t noise", df: estimate}
  counted_tobit: {<<: *quick, label: "Tobit, counts", weights: counts, weight_kind: counts}
  surveyed_tobit: {<<: *quick, label: "Tobit, survey weights", weights: survey}
  checked_lasso: {<<: *quick, label: Lasso, estimator: LassoTobitCV, cv: 3, expected_seconds: 0.2}

studies:
  right:
    title: Right models
    aim: Does a check cry wolf?
    generator: "examples/right_models.py:generate"
    grid:
      - {n: 100, p: 5, censored_share: 0.1, methods: &narrow [checked_adaptive, checked_horseshoe, checked_tobit, checked_lasso]}
      - {n: 100, p: 5, censored_share: 0.5, methods: *narrow}
      - {n: 300, p: 5, censored_share: 0.9, methods: *narrow}
      - {n: 100, p: 20, methods: *narrow}
      - {n: 200, p: 9, columns: mixed, methods: [checked_adaptive, checked_exempt, checked_tobit, surveyed_tobit]}
      - {n: 150, p: 5, kind: [intervals, row_limits], methods: [checked_adaptive, checked_tobit]}
      - {n: 240, p: 6, kind: groups, methods: [checked_adaptive, checked_horseshoe, checked_tobit, surveyed_tobit]}
      - {n: 400, p: 4, columns: binary, kind: intervals, methods: [counted_adaptive, counted_tobit]}
      - {n: 150, p: 5, kind: t, methods: [checked_adaptive, checked_student]}
      - {n: 100, p: 200, censored_share: 0.1, methods: &wide [checked_adaptive, checked_horseshoe, checked_lasso]}
      - {n: 200, p: 300, censored_share: 0.5, columns: binary, methods: *wide}
      - {n: 300, p: 400, censored_share: 0.9, methods: [checked_adaptive, checked_horseshoe]}
      - {n: 160, p: 200, kind: [intervals, groups, t], methods: [checked_adaptive]}
    methods: [checked_adaptive, checked_horseshoe, checked_exempt, counted_adaptive, checked_tobit, checked_student, counted_tobit, surveyed_tobit, checked_lasso]
    metrics: [any_doubt, noise_checked]
    spread: mcse
  wrong: &wrong
    title: Misleading fits that shaped the checks
    aim: Does each fault get its own doubt?
    generator: "examples/wrong_models.py:generate"
    grid:
      - {n: 150, design: age_squared, methods: &adaptive [checked_adaptive]}
      - {n: 200, design: product, methods: *adaptive}
      - {n: 100, design: opposed_pair, methods: *adaptive}
      - {n: 200, design: confounded, methods: [checked_exempt]}
      - {n: 300, design: unequal_arms, methods: &both [checked_adaptive, checked_tobit]}
      - {n: 150, design: age_alone, methods: *both}
      - {n: 320, design: own_slopes, methods: [checked_adaptive, checked_exempt]}
      - {n: 100, design: coded_value, methods: *both}
      - {n: 200, design: rare_effect, methods: *adaptive}
      - {n: 100, design: like_columns, methods: *adaptive}
    methods: [checked_adaptive, checked_exempt, checked_tobit]
    metrics: [shrinkage, spread, curvature, shape, groups, influence, together]
    spread: mcse
  kept_aside:
    <<: *wrong
    title: Misleading fits that were kept aside
    grid:
      - {n: 200, design: year_squared, methods: *adaptive}
      - {n: 200, design: fanning, methods: *both}
      - {n: 200, design: wide_fanning, methods: *adaptive}
      - {n: 200, design: saturating, methods: *both}
      - {n: 200, design: missing_product, methods: *both}
      - {n: 200, design: unlogged, methods: *both}
      - {n: 300, design: heavy_tails, methods: [checked_tobit]}
      - {n: 300, design: own_doses, methods: *adaptive}
      - {n: 200, design: three_codes, methods: *both}
      - {n: 150, design: linked_markers, methods: *adaptive}
    methods: [checked_adaptive, checked_tobit]
