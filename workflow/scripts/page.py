from pathlib import Path

from hstobit.report.outputs import study_outputs
from hstobit.report.page import write_page
from hstobit.study.logs import logged
from hstobit.study.score.precision import with_sizes
from hstobit.study.spec.config import parse_config

with logged(snakemake.log[0]):
    config, built = parse_config(snakemake.config), set(snakemake.input.studies)
    studies = with_sizes(config.studies, snakemake.input.sizes).values()
    absent = [study.name for study in studies if study_outputs(config.results, study)["figure"][0] not in built]
    stem = next((Path(file).stem for file in snakemake.input.replication), None)
    write_page(config.results, [study for study in studies if study.name not in absent], absent, stem)
