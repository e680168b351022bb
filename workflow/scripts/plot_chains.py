"""Draw the traces and autocorrelations of one study's chains."""

from hstobit.report.writers import write_chain_figures
from hstobit.study.logs import log_to_file
from hstobit.study.spec.config import parse_config
from hstobit.workflow.jobs import receipt_of
from hstobit.workflow.steps import study_settings

with log_to_file(snakemake.log[0]):
    name = snakemake.params.study
    config = parse_config(snakemake.config, only=[name])
    with receipt_of(snakemake, config, study_settings(config, name)):
        write_chain_figures(config, config.studies[name], snakemake.input.chains)
