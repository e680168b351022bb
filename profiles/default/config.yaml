# Snakemake applies this to every run in this folder.
keep-going: true # one crashed job does not stop the others
rerun-incomplete: true # resume after a kill
