"""Write replicates.csv, splits.csv and provenance.json."""

from hstobit.study.logs import log_to_file
from hstobit.study.score.collecting import write_fits
from hstobit.study.spec.config import parse_config
from hstobit.workflow.jobs import finished_studies, receipt_of
from hstobit.workflow.steps import run_settings

with log_to_file(snakemake.log[0]):
    config = parse_config(snakemake.config)
    with receipt_of(snakemake, config, run_settings(config)):
        write_fits(config, finished_studies(snakemake, config), snakemake.input.scores)
