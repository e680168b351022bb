import json

from hstobit.files.atomic import write_text
from hstobit.study.config import parse_config
from hstobit.study.logs import logged
from hstobit.study.provenance import provenance
from hstobit.study.summaries import collect, write_table

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config)
    fits = collect(snakemake.input, list(config.studies.values()))
    simulated = fits["s"].notna()
    write_table(snakemake.output.simulated, fits[simulated])
    write_table(snakemake.output.splits, fits[~simulated])
    write_text(snakemake.output.provenance, json.dumps(provenance(config.settings), indent=1, default=str))
