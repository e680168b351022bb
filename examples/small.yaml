# Every stage of the workflow in about a minute:
#   snakemake --cores 4 --configfile examples/small.yaml
# These are the paper's own studies, so they keep its conventions and have no `intercept: true`.
results_dir: results/small
replicates: 10
run: [table1, chains]
