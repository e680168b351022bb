from hstobit.report.writers import write_chain_figures, write_study
from hstobit.study.config import parse_config
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config | {"run": [snakemake.params.study]})
    study = config.studies[snakemake.params.study]
    write = write_chain_figures if study.kind == "chains" else write_study
    write(config.results, study, snakemake.input, list(config.methods))
