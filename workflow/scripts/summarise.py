from hstobit.report.writers import write_chain_figures, write_study
from hstobit.study.logs import logged
from hstobit.study.score.precision import with_sizes
from hstobit.study.spec.config import parse_config

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config | {"run": [snakemake.params.study]})
    (study,) = with_sizes(config.studies, snakemake.input.get("sizes", ())).values()
    if study.kind == "chains":
        write_chain_figures(config, study, snakemake.input.chains, snakemake.params.origins)
    else:
        write_study(config, study, snakemake.input.scores)
