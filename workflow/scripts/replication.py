from hstobit.report.writers import write_replication
from hstobit.study.logs import logged
from hstobit.study.spec.config import parse_config

with logged(snakemake.log[0]):
    write_replication(parse_config(snakemake.config), snakemake.params.stem, snakemake.input)
