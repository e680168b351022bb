# A study of your own: a generator, a metric, a varied option, a scikit-learn method and a target precision.
#   snakemake --cores 4 --configfile examples/follow_up.yaml
results_dir: results/follow_up
run: [outliers]
metrics:
  max_error: {function: "examples/follow_up.py:max_error", label: Largest error, better: lower}
methods:
  tempered: {model: horseshoe, label: Horseshoe, vary: {power: [0.6, 0.8, 1]}}
  elastic_net: {model: "sklearn.linear_model:ElasticNetCV", label: Elastic net, cv: 3, expected_seconds: 0.05}
studies:
  outliers:
    title: Tempering against outliers
    aim: Does a fractional power protect the horseshoe from outliers, and what does it cost where there are none?
    generator: "examples/follow_up.py:generate"
    grid: {n: 150, p: 50, outliers: [0, 0.05]}
    methods: [tempered, elastic_net]
    intercept: true # the elastic net fits one, so the horseshoe must too
    metrics: [l2_beta, max_error, bias, coverage_nonzero]
    spread: mcse
    plot_x: power
    replicates: {metric: l2_beta, relative_mcse: 0.07, least: 20, most: 150}
