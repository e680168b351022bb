# Every stage of the workflow in about a minute:
#   snakemake --cores 4 --configfile examples/small.yaml
results_dir: results/small
replicates: 10
run: [table1, chains]
