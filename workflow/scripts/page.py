from hstobit.report.outputs import study_outputs
from hstobit.report.page import write_page
from hstobit.study.config import parse_config
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    config, built = parse_config(snakemake.config), set(snakemake.input.studies)
    studies = config.studies.values()
    absent = [study.name for study in studies if study_outputs(config.results, study)["figure"][0] not in built]
    present = [study for study in studies if study.name not in absent]
    write_page(config.results, present, absent, compared=any(study.published_table for study in studies))
