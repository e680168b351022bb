from hstobit.report.writers import write_replication
from hstobit.study.config import parse_config
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config)
    write_replication(config.results, config.studies, snakemake.input)
