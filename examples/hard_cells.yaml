# Why the two hardest cells differ from independent programs at power 1: the power, or the mixing?
#   snakemake --cores 4 --configfile examples/hard_cells.yaml
# There is no `intercept: true`, because these are cells of the paper's tables. Every method is told that it is 0.
results_dir: results/hard_cells
run: [hard_cells]
methods:
  power1: {model: horseshoe, label: "Power 1", power: 1}
  longer: {model: horseshoe, label: "Ten times as long", power: 0.99, n_warmup: 5000, n_draws: 7000}
  gibbs1: {model: horseshoe, label: "Gibbs, power 1", power: 1, sampler: gibbs}
  gibbs1_longer: {model: horseshoe, label: "Gibbs, power 1, ten times as long", power: 1, sampler: gibbs, thin: 10}
studies:
  hard_cells:
    title: The hardest cells, s* = 50, ρ = 0.5
    grid:
      - {n: 200, p: 300, s: 50, rho: 0.5}
      - {n: 80, p: 100, s: 50, rho: 0.5, noise: t3}
    methods: [horseshoe_fixed, horseshoe, longer, power1, gibbs1, gibbs1_longer]
    replicates: 20
