"""Write the run's closing notices, and fail if a method or a metric never succeeded."""

from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.study.logs import log_to_file
from hstobit.study.notices import review_run
from hstobit.study.spec.config import parse_config
from hstobit.workflow.jobs import finished_studies, receipt_of
from hstobit.workflow.steps import run_settings

with log_to_file(snakemake.log[0]):
    config = parse_config(snakemake.config)
    with receipt_of(snakemake, config, run_settings(config)):
        notices, reason_to_fail = review_run(config, finished_studies(snakemake, config))
        if reason_to_fail:
            raise InputError("\n".join([*notices, reason_to_fail]))
        write_text(snakemake.output.notices, "".join(f"{notice}\n" for notice in notices))
