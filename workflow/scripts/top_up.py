"""Work out how many replicates each scenario needs, from the scores so far."""

from pathlib import Path

from hstobit.study.logs import log_to_file
from hstobit.study.score.precision import write_sizes
from hstobit.study.spec.config import parse_config
from hstobit.study.store import steps
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import leaving_receipt
from hstobit.workflow.jobs import finished_studies

with log_to_file(snakemake.log[0]):
    config = parse_config(snakemake.config, only=[snakemake.wildcards.study])
    (study,) = finished_studies(snakemake, config)
    scores = list(snakemake.input.scores)
    step = steps.top_up(config, study, snakemake.wildcards.number, scores)
    with leaving_receipt(Layout(config.results), step):
        write_sizes(Path(snakemake.output.sizes), config.results, study, scores)
