"""Write one study's tables, figures and notices."""

from hstobit.report.writers import write_study
from hstobit.study.logs import log_to_file
from hstobit.study.spec.config import parse_config
from hstobit.workflow.jobs import finished_studies, receipt_of
from hstobit.workflow.steps import study_settings

with log_to_file(snakemake.log[0]):
    name = snakemake.params.study
    config = parse_config(snakemake.config, only=[name])
    (study,) = finished_studies(snakemake, config)
    with receipt_of(snakemake, config, study_settings(config, name)):
        write_study(config, study, snakemake.input.scores)
