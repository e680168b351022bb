from pathlib import Path

from hstobit.study.logs import logged
from hstobit.study.score.precision import write_sizes
from hstobit.study.spec.config import parse_config

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config)
    study = config.studies[snakemake.wildcards.study]._replace(counts=snakemake.params.counts)
    write_sizes(Path(snakemake.output[0]), config.results, study, list(snakemake.input))
