"""Write report.html, design.tex and the run's review, and remove obsolete outputs."""

import json
from pathlib import Path

from hstobit.core.atomic import write_text
from hstobit.report.obsolete import remove_obsolete_outputs
from hstobit.report.page import write_page
from hstobit.study.logs import log_to_file
from hstobit.study.notices import review_run
from hstobit.study.spec.config import parse_config
from hstobit.workflow.jobs import finished_studies, receipt_of
from hstobit.workflow.steps import page_settings

with log_to_file(snakemake.log[0]):
    config = parse_config(snakemake.config)
    studies = finished_studies(snakemake, config)
    finished = {study.name for study in studies}
    without_data = [name for name in config.studies if name not in finished]
    replication = snakemake.input.replication
    replication_stem = Path(replication[0]).stem if replication else None
    with receipt_of(snakemake, config, page_settings(config)):
        write_page(config.results, studies, without_data, replication_stem)
        notices, reason_to_fail = review_run(config, studies)
        review = {"notices": notices, "reason_to_fail": reason_to_fail}
        write_text(snakemake.output.review, json.dumps(review))
        remove_obsolete_outputs(config, replication_stem)
