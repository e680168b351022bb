import json

from hstobit.files.atomic import write_text
from hstobit.study.logs import logged
from hstobit.study.score.collecting import collect
from hstobit.study.score.precision import with_sizes
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.preflight import is_at_hand
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import provenance
from hstobit.study.store.tables import write_table

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config)
    studies = list(filter(is_at_hand, with_sizes(config.studies, snakemake.input.sizes).values()))
    fits = collect(snakemake.input.scores, studies)
    is_split = fits["scenario"].isin([study.scenarios[0].name for study in studies if not study.is_simulated])
    write_table(snakemake.output.simulated, fits[~is_split])
    write_table(snakemake.output.splits, fits[is_split])
    record = provenance(config.settings, studies, Layout(config.results).keys_of(snakemake.input.scores))
    write_text(snakemake.output.provenance, json.dumps(record, indent=1, default=str))
