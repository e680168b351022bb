"""Write the table and the figure that set each published cell beside ours."""

from hstobit.report.writers import write_replication
from hstobit.study.logs import log_to_file
from hstobit.study.spec.config import parse_config
from hstobit.workflow.jobs import receipt_of
from hstobit.workflow.steps import run_settings

with log_to_file(snakemake.log[0]):
    config = parse_config(snakemake.config)
    with receipt_of(snakemake, config, run_settings(config)):
        write_replication(config, snakemake.params.stem, snakemake.input.tables)
