# The paper's tables from the paper's own seven steps. Table 1 takes minutes; all of them take about 2 CPU-hours.
#   snakemake --cores 4 --configfile examples/gibbs.yaml
# These are the paper's own studies, so they keep its conventions and have no `intercept: true`.
results_dir: results/gibbs
run: [table1] # all: [table1, table2, table3, table4, table5, trim32]
methods:
  horseshoe: {sampler: gibbs, target_ess: null, label: "Horseshoe (paper's Gibbs)"}
